//! Shared facts on their way between threads. Each thread has its own terms, and so has the exchange.

use horn::{LoopSystem, Substitution, Terms};

use crate::shared::{SharedFact, SharedFacts, Workspace};

/// Its lemmas are inductive together, since each thread posts all of its own between two steps.
pub struct Exchange {
    pub terms: Terms,
    facts: SharedFacts,
}

/// How far one thread and the exchange have read each other, and the terms copied so far.
pub struct Subscription {
    posted: (usize, Substitution),
    fetched: (usize, Substitution),
}

impl Subscription {
    pub fn new(system: &LoopSystem) -> Subscription {
        let variables = system.locations.iter().flat_map(|location| &location.variables);
        let same: Substitution = variables.map(|var| (*var, var.term())).collect();
        Subscription { posted: (0, same.clone()), fetched: (0, same) }
    }
}

impl Exchange {
    /// `terms` must have the system in it.
    pub fn new(terms: Terms) -> Exchange {
        Exchange { terms, facts: SharedFacts::default() }
    }

    /// Gives each side what the other has found since the last time.
    pub fn synchronize(
        &mut self,
        ws: &mut Workspace,
        Subscription { posted, fetched }: &mut Subscription,
    ) {
        let news = self.facts.read(&mut fetched.0).iter();
        let news: Vec<SharedFact> =
            news.map(|fact| copy(fact, &self.terms, &mut ws.cx.terms, &mut fetched.1)).collect();
        for fact in ws.facts.read(&mut posted.0) {
            self.facts.add(copy(fact, &ws.cx.terms, &mut self.terms, &mut posted.1));
        }
        for fact in news {
            match fact {
                SharedFact::Lemma(location, lemma) => ws.learn(location, lemma),
                other => _ = ws.facts.add(other),
            }
        }
        self.facts.read(&mut fetched.0);
        ws.facts.read(&mut posted.0);
    }
}

fn copy(fact: &SharedFact, from: &Terms, to: &mut Terms, images: &mut Substitution) -> SharedFact {
    match fact {
        SharedFact::Lemma(location, lemma) => {
            SharedFact::Lemma(*location, to.import(from, *lemma, images))
        }
        SharedFact::Blocked(location, cube) => {
            SharedFact::Blocked(*location, to.import(from, *cube, images))
        }
        SharedFact::Reached(_) | SharedFact::Bad(_) => fact.clone(),
    }
}
