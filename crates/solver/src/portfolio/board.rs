//! Findings on their way between threads. Each thread has its own terms, and so has the board.

use horn::{LoopSystem, Substitution, Terms};

use crate::shared::{Finding, Findings, Workspace};

/// Its lemmas are inductive together, since each thread posts all of its own between two steps.
pub struct Board {
    pub terms: Terms,
    findings: Findings,
}

/// How far one thread and the board have read each other, and the terms copied so far.
pub struct Link {
    posted: (usize, Substitution),
    fetched: (usize, Substitution),
}

impl Link {
    pub fn new(system: &LoopSystem) -> Link {
        let variables = system.locations.iter().flat_map(|location| &location.variables);
        let same: Substitution = variables.map(|var| (*var, var.term())).collect();
        Link { posted: (0, same.clone()), fetched: (0, same) }
    }
}

impl Board {
    /// `terms` must have the system in it.
    pub fn new(terms: Terms) -> Board {
        Board { terms, findings: Findings::default() }
    }

    /// Gives each side what the other has found since the last time.
    pub fn exchange(&mut self, ws: &mut Workspace, Link { posted, fetched }: &mut Link) {
        let news = self.findings.read(&mut fetched.0).iter();
        let news: Vec<Finding> = news
            .map(|finding| copy(finding, &self.terms, &mut ws.cx.terms, &mut fetched.1))
            .collect();
        for finding in ws.findings.read(&mut posted.0) {
            self.findings.add(copy(finding, &ws.cx.terms, &mut self.terms, &mut posted.1));
        }
        for finding in news {
            match finding {
                Finding::Lemma(location, lemma) => ws.learn(location, lemma),
                other => _ = ws.findings.add(other),
            }
        }
        self.findings.read(&mut fetched.0);
        ws.findings.read(&mut posted.0);
    }
}

fn copy(finding: &Finding, from: &Terms, to: &mut Terms, images: &mut Substitution) -> Finding {
    match finding {
        Finding::Lemma(location, lemma) => {
            Finding::Lemma(*location, to.import(from, *lemma, images))
        }
        Finding::Blocked(location, cube) => {
            Finding::Blocked(*location, to.import(from, *cube, images))
        }
        Finding::Reached(_) | Finding::Doomed(_) => finding.clone(),
    }
}
