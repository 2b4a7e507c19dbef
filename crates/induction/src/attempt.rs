//! One attempt with bounded effort. It tests the program on random inputs, and then tries a proof
//! with each [`Theme`] of conjectures in turn.

use std::rc::Rc;

use anneal::Selection;
use horn::{
    Clause, ClauseId, DatatypeId, Derivation, Helper, Model, Sort, System, Term, Terms, Value,
    Witness,
};
use indexmap::IndexSet;
use rand::prelude::*;
use rustc_hash::FxHashMap;
use smt::Context;
use tuning::Tuning;

use crate::conjectures::{Conjecture, Explorer, Theme};
use crate::folds::{self, Fold, may_have_fold};
use crate::functions::Functions;
use crate::interpreter::{Facts, Interpreter};
use crate::modes;
use crate::program::Program;
use crate::proof::Prover;
use crate::theory::Theory;

/// How often the claims that are stuck are tried again, once no new equation is left.
const LAST_ROUNDS: usize = 3;

/// Whether `system` is small, has a recursive datatype, and uses only datatypes, Int and Bool.
pub fn applies(terms: &Terms, system: &System, tuning: &tuning::Induction) -> bool {
    let signature = terms.signature();
    let is_recursive =
        |sort: &Sort| matches!(sort, Sort::Datatype(id) if signature.datatype(*id).is_recursive);
    let is_small = |clause: &Clause| terms.subterms(clause.roots()).len() <= tuning.clause_terms;
    if !signature.datatypes().iter().any(|datatype| datatype.is_recursive) {
        return false;
    }
    let parameters = system.predicates.iter().flat_map(|predicate| &predicate.parameters);
    let variables = system.clauses.iter().flat_map(|clause| &clause.variables).chain(parameters);
    let sorts: indexmap::IndexSet<Sort> = variables.map(|var| terms.sort(var.term())).collect();
    let sorts: Vec<Sort> = sorts.into_iter().flat_map(|sort| signature.all_parts(sort)).collect();
    sorts.iter().any(is_recursive)
        && sorts.iter().all(|sort| matches!(sort, Sort::Bool | Sort::Int | Sort::Datatype(_)))
        && system.functions.is_empty()
        && system.predicates.len() <= tuning.predicates
        && system.predicates.iter().all(|predicate| predicate.parameters.len() <= tuning.arity)
        && system.clauses.len() <= tuning.clauses
        && system.clauses.iter().all(is_small)
}

/// How much an attempt does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Each theme once.
    Quick,
    /// The same with more runs, more unfolding and more work, and then all themes together.
    Deep,
    /// It proves theorems about the program's functions, and tries the queries with those.
    Theory,
}

/// An attempt, which can be put aside between steps.
pub struct Induction {
    effort: Effort,
    seed: u64,
    /// The moves that may go into a fold, if any may.
    selection: Option<Selection>,
    /// `None` once it has nothing more to try.
    stage: Option<Stage>,
}

enum Stage {
    /// The program has no outputs or rules yet.
    Runs(Program),
    Proofs(Box<Proofs>),
    Theorems(Box<Theorems>),
}

/// An attempt whose runs have found no error.
struct Proofs {
    explorer: Explorer,
    prover: Prover,
    themes: std::array::IntoIter<Theme, { Theme::ALL.len() }>,
    /// The conjectures of all the themes tried so far.
    conjectures: Vec<Conjecture>,
}

/// An attempt that explores the theory of the functions.
struct Theorems {
    proofs: Proofs,
    theory: Theory,
    /// What the queries say of the functions.
    claims: Vec<Term>,
    /// How many theorems there were when the queries were last tried, and the work after that.
    tried: (usize, u64),
    /// How many more rounds there are once the equations have ended.
    last_rounds: usize,
}

impl Induction {
    /// [`applies`] must hold of `system`.
    pub fn new(
        system: &System,
        tuning: &Tuning,
        effort: Effort,
        selection: Option<Selection>,
        seed: u64,
    ) -> Induction {
        Induction {
            effort,
            seed,
            selection,
            stage: Some(Stage::Runs(Program::new(system, tuning))),
        }
    }

    /// Whether it has nothing more to try.
    pub fn is_over(&self) -> bool {
        self.stage.is_none()
    }

    /// Makes the runs, or tries one proof. A witness is yet to be checked.
    pub fn step(&mut self, cx: &mut Context) -> Option<Witness> {
        match self.stage.take()? {
            Stage::Runs(program) => self.run(cx, &program).map(Witness::Derivation),
            Stage::Proofs(proofs) => self.prove(cx, proofs).map(Witness::Model),
            Stage::Theorems(theorems) => self.explore(cx, theorems).map(Witness::Model),
        }
    }

    fn run(&mut self, cx: &mut Context, bare: &Program) -> Option<Derivation<ClauseId>> {
        let tuning::Induction { tests, samples, unfoldings, work, .. } = &bare.tuning.induction;
        let number = usize::from(self.effort == Effort::Deep);
        let [tests, samples] = [tests, samples].map(|it| it.in_turn(number));
        let depth = unfoldings.in_turn(number);
        let work = work.in_turn(usize::from(self.effort != Effort::Quick));
        let rng = &mut SmallRng::seed_from_u64(self.seed ^ depth as u64);
        let program = Rc::new(modes::infer(cx, bare, rng));
        let mut interpreter = Interpreter::new(&program);
        if let Some(failure) = interpreter.test(cx, tests, rng) {
            return Some(interpreter.derivation(&mut cx.terms, &failure));
        } else if program.is_mostly_deterministic() {
            let mut facts = interpreter.sample(cx, samples, rng);
            for id in program.predicates() {
                let (name, at) = (&program.system.predicate(id).name, id.index());
                log::debug!(
                    "induction: {name} has the output {:?}, and {} facts",
                    program.modes[at],
                    facts[at].len()
                );
            }
            let functions = Functions::of(&mut cx.terms, &program, &facts);
            let folds = self.folds(cx, &program, &mut facts, rng);
            let explorer =
                Explorer::new(&mut cx.terms, program.clone(), functions, folds, &facts, rng);
            let proofs = Proofs {
                explorer,
                prover: Prover::new(&mut cx.terms, program, depth, work),
                themes: Theme::ALL.into_iter(),
                conjectures: Vec::new(),
            };
            self.stage = Some(match self.effort {
                Effort::Quick | Effort::Deep => Stage::Proofs(Box::new(proofs)),
                Effort::Theory => {
                    Stage::Theorems(Box::new(Theorems::new(cx, proofs, *bare.tuning, rng)))
                }
            });
        }
        None
    }

    /// The deep attempt seeks a fold for each datatype. The facts with too large numbers then go.
    fn folds(
        &self,
        cx: &mut Context,
        program: &Program,
        facts: &mut Facts,
        rng: &mut SmallRng,
    ) -> FxHashMap<DatatypeId, Fold> {
        let terms = &cx.terms;
        let ids = (0..terms.signature().datatypes().len()).map(DatatypeId::new);
        let ids = ids
            .filter(|id| self.effort == Effort::Deep && may_have_fold(terms, Sort::Datatype(*id)));
        let search = |id| {
            Some((
                id,
                folds::search(terms, program, facts, id, self.selection, rng, &mut cx.usage.work)?,
            ))
        };
        let folds: FxHashMap<DatatypeId, Fold> = ids.filter_map(search).collect();
        let is_large = |value: &Value| match value {
            Value::Data(data) => {
                let id = terms.signature().constructor(data.constructor).datatype;
                folds.contains_key(&id) && value.size() > folds::LARGEST
            }
            Value::Number(_) | Value::Array(_) => false,
        };
        facts.iter_mut().for_each(|own| own.retain(|fact| !fact.iter().any(is_large)));
        folds
    }

    fn prove(&mut self, cx: &mut Context, mut proofs: Box<Proofs>) -> Option<Model> {
        let Proofs { explorer, prover, themes, conjectures } = &mut *proofs;
        let Some(theme) = themes.next() else {
            // All themes at once are too costly for the quick attempt.
            return (self.effort == Effort::Deep)
                .then(|| prover.prove(cx, explorer.helpers(), conjectures))?;
        };
        let model = explorer.conjectures(cx, theme).and_then(|own| {
            log::info!("induction: {} conjectures on {theme:?}", own.len());
            conjectures.extend_from_slice(&own);
            match theme {
                Theme::Polynomials => prove_polynomials(cx, prover, explorer.helpers(), &own),
                _ => prover.prove(cx, explorer.helpers(), &own),
            }
        });
        self.stage = Some(Stage::Proofs(proofs));
        model
    }

    /// Proves one claim, or finds more, or tries the queries if there are new theorems.
    fn explore(&mut self, cx: &mut Context, mut state: Box<Theorems>) -> Option<Model> {
        let Theorems { proofs, theory, claims, tried, last_rounds } = &mut *state;
        let Proofs { explorer, prover, conjectures, .. } = proofs;
        let mut model = None;
        if theory.is_busy() {
            theory.prove_next(cx, explorer.helpers());
        } else if let theorems = theory.theorems()
            && theorems.len() > tried.0
            && (cx.usage.work > tried.1 || *last_rounds < LAST_ROUNDS)
        {
            let (count, before) = (theorems.len(), cx.usage.work);
            prover.theorems = theorems;
            model = prover.prove(cx, explorer.helpers(), conjectures);
            model = model.map(|it| {
                with_theorems(&mut cx.terms, explorer.helpers(), it, theory.closure(&prover.cited))
            });
            // The queries get at most a third of the work.
            *tried = (count, cx.usage.work + 2 * (cx.usage.work - before));
        } else if !theory.enumerate(cx, explorer.functions()) {
            *last_rounds = last_rounds.checked_sub(1)?;
            theory.reconsider(claims.iter().copied());
        }
        self.stage = Some(Stage::Theorems(state));
        model
    }
}

/// Their queries are costly. So calls are not split into cases, and the first try is without the
/// disjunctions of several comparisons, many of which hold of the samples by chance.
fn prove_polynomials(
    cx: &mut Context,
    prover: &mut Prover,
    helpers: &[Helper],
    all: &[Conjecture],
) -> Option<Model> {
    let terms = &mut cx.terms;
    let mut plain = all.to_vec();
    plain.retain(|it| {
        let options = terms.disjuncts(it.formula).into_iter();
        options.filter(|it| terms.as_test(terms.unsigned(*it).0).is_none()).count() < 2
    });
    let usual = std::mem::replace(&mut prover.depth, 1);
    let model = [&plain, all].into_iter().find_map(|list| prover.prove(cx, helpers, list));
    prover.depth = usual;
    model
}

impl Theorems {
    fn new(cx: &mut Context, mut proofs: Proofs, tuning: Tuning, rng: &mut SmallRng) -> Theorems {
        let Proofs { explorer, conjectures, .. } = &mut proofs;
        let themes = [Theme::Sizes, Theme::Goals];
        let all: IndexSet<_> =
            themes.into_iter().filter_map(|it| explorer.conjectures(cx, it)).flatten().collect();
        conjectures.extend(all);
        let claims = explorer.claims(&mut cx.terms);
        let theory = Theory::new(&mut cx.terms, explorer.functions(), tuning, rng.clone());
        Theorems { proofs, theory, claims, tried: (0, 0), last_rounds: LAST_ROUNDS }
    }
}

/// `model` with `theorems` in one of its definitions, where the checker will look for them.
fn with_theorems(
    terms: &mut Terms,
    helpers: &[Helper],
    mut model: Model,
    theorems: Vec<Term>,
) -> Model {
    if let Some(definition) = model.definitions.iter_mut().find(|it| **it != Term::FALSE) {
        *definition = terms.and(theorems.into_iter().chain([*definition]));
    }
    model.helpers = terms.called(helpers, &model.definitions).into_iter().cloned().collect();
    model
}
