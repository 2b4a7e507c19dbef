//! Backward reachability with quantified cubes, and predicate abstraction of the loop counters.
//!
//! A cube describes states that may lead to the error by their array cells at existentially
//! quantified indices, the *ghosts*. Once the cubes are closed under pre-images and contain no
//! initial state, their negation is a universally quantified invariant.

mod predicates;
mod preimage;

use std::collections::BTreeSet;

use horn::{LocationId, Sort, Term, Terms, TransitionId, Var};
use predicates::Predicates;
use preimage::Preimage;
use smt::{Context, Decide, Undecided};

use crate::guess::{Counters, Evidence, guesses};
use crate::knowledge::{Conjuncts, Loops, Workspace, walks_over_arrays};
use crate::options::{EngineKind, Options};
use crate::prove::houdini;
use crate::search::{Answer, Progress, Search, SearchKind};

pub const BACKWARD: SearchKind = SearchKind {
    name: "backward reachability",
    engine: EngineKind::Pdr,
    applies: |terms, system, Options { tuning, .. }| {
        walks_over_arrays(terms, system, tuning.arrays.ghosts, &tuning.arrays)
    },
    start: |ws| Box::new(Backward::new(ws)),
};

/// A cube whose pre-image under a transition is yet to be covered. Tasks within a loop come before
/// those that enter it, by which time later cubes have subsumed most early ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    rank: usize,
    enters_loop: bool,
    /// The position among the target's cubes; `None` is the error.
    cube: Option<usize>,
    transition: TransitionId,
}

/// What is known of one location.
struct Region {
    /// Each is a conjunction; `false` once the others cover it.
    cubes: Vec<Term>,
    predicates: Predicates,
}

/// The cubes so far.
struct Backward {
    loops: Loops,
    ghosts: Vec<Var>,
    /// The lemmas of each location, set once Houdini has tested the guesses about the counters.
    lemmas: Option<Conjuncts>,
    regions: Vec<Region>,
    pending: BTreeSet<Task>,
    /// Whether this is the second attempt, whose cubes also relate counters to other variables.
    is_fine: bool,
}

impl Backward {
    pub fn new(ws: &mut Workspace) -> Backward {
        Backward {
            loops: Loops::new(&ws.cx.terms, ws.system),
            ghosts: (0..ws.tuning.arrays.ghosts).map(|_| ws.cx.terms.var("k", Sort::Int)).collect(),
            lemmas: None,
            regions: Vec::new(),
            pending: BTreeSet::new(),
            is_fine: false,
        }
    }

    /// Starts from the errors, without a cube.
    fn begin(&mut self, ws: &mut Workspace, loops: &Loops) {
        let locations = ws.system.location_ids();
        let region = |location| Region {
            cubes: Vec::new(),
            predicates: Predicates::new(ws, location, loops.counters(location), self.is_fine),
        };
        self.regions = locations.map(region).collect();
        let error =
            |id: &TransitionId| Task { rank: 0, enters_loop: false, cube: None, transition: *id };
        self.pending = ws.system.incoming(None).iter().map(error).collect();
    }

    /// The states of `location` that the lemmas allow and no cube has.
    fn uncovered(&self, terms: &mut Terms, lemmas: &Conjuncts, location: LocationId) -> Term {
        let covered = terms.or(self.regions[location.index()].cubes.iter().copied());
        let outside = terms.not(covered);
        terms.and(lemmas[location.index()].iter().copied().chain([outside]))
    }

    /// Adds the cube of `literals` without those that only keep it out of other cubes, and drops
    /// the cubes that are part of it.
    fn add(
        &mut self,
        cx: &mut Context,
        location: LocationId,
        known: Term,
        uncovered: Term,
        mut literals: Vec<Term>,
    ) -> Result<(), Undecided> {
        let narrow = cx.terms.and(literals.iter().copied());
        cx.with_solver(|cx, solver| {
            let outside = cx.terms.not(narrow);
            solver.assert(cx, uncovered);
            solver.assert(cx, outside);
            for literal in literals.clone() {
                let mut others = literals.clone();
                others.retain(|other| *other != literal);
                if !solver.check(cx, &others)? {
                    literals = others;
                }
            }
            Ok(())
        })?;
        let cube = cx.terms.and(literals);
        let cubes = &mut self.regions[location.index()].cubes;
        let mut kept = cubes.clone();
        cx.with_solver(|cx, solver| {
            let outside = cx.terms.not(cube);
            solver.assert(cx, known);
            solver.assert(cx, outside);
            for earlier in kept.iter_mut().filter(|earlier| **earlier != Term::FALSE) {
                if !solver.check(cx, &[*earlier])? {
                    *earlier = Term::FALSE;
                }
            }
            Ok(())
        })?;
        *cubes = kept;
        cubes.push(cube);
        Ok(())
    }

    fn invariant(&self, ws: &mut Workspace, lemmas: &Conjuncts) -> Answer {
        let mut invariant = Vec::new();
        for location in ws.system.location_ids() {
            let uncovered = self.uncovered(&mut ws.cx.terms, lemmas, location);
            let matrix = smt::tidy(ws.cx, uncovered, &mut { ws.tuning.arrays.tidy_queries });
            let terms = &mut ws.cx.terms;
            let with_ghosts = terms.dependents([matrix], |var| self.ghosts.contains(&var));
            let (general, plain): (Vec<Term>, Vec<Term>) =
                terms.conjuncts(matrix).into_iter().partition(|part| with_ghosts.contains(part));
            let general = terms.and(general);
            let ghosts =
                self.ghosts.iter().copied().filter(|var| with_ghosts.contains(&var.term()));
            let general = terms.forall(ghosts.collect(), general);
            let general = terms.with_fresh_binders(general);
            invariant.push(terms.and(plain.into_iter().chain([general])));
        }
        Answer::Safe(invariant)
    }

    /// Adds one cube for `task`, or finds that it needs no more.
    fn work_on(
        &mut self,
        ws: &mut Workspace,
        loops: &Loops,
        lemmas: &Conjuncts,
        task: Task,
    ) -> Result<Progress, Undecided> {
        let transition = ws.system.transition(task.transition);
        let after = transition.target.map(|target| &self.regions[target.index()]);
        let cube = after.zip(task.cube).map_or(Term::TRUE, |(region, at)| region.cubes[at]);
        let preimage =
            Preimage::new(&mut ws.cx.terms, ws.system, loops, &self.ghosts, transition, cube);
        let source = transition.sources.first().map(|source| source.location);
        let uncovered =
            source.map_or(Term::TRUE, |source| self.uncovered(&mut ws.cx.terms, lemmas, source));
        let news = ws.cx.terms.and([preimage.formula, uncovered]);
        let variables = [&transition.variables()[..], &self.ghosts].concat();
        let Some(mut model) = ws.cx.solve(news, &variables)? else {
            self.pending.remove(&task);
            return Ok(Progress::Ongoing);
        };
        let Some(source) =
            source.filter(|at| self.regions[at.index()].cubes.len() < ws.tuning.arrays.cubes)
        else {
            if std::mem::replace(&mut self.is_fine, true) {
                return Ok(Progress::Outgrown);
            }
            self.begin(ws, loops);
            return Ok(Progress::Ongoing);
        };
        let mut case = preimage.case(&mut ws.cx.terms, ws.system, &mut model);
        let news = match after.filter(|_| loops.is_within_loop(transition)) {
            Some(region) => preimage.carried(&mut ws.cx.terms, ws.system, &region.predicates.list),
            None => {
                let terms = &mut ws.cx.terms;
                let mut parts = preimage.at_exit(terms, &case, &mut model);
                let with_ghosts = terms.dependents(parts.clone(), |var| self.ghosts.contains(&var));
                parts.retain(|part| self.is_fine || with_ghosts.contains(part));
                parts
            }
        };
        let known = &lemmas[source.index()];
        let terms = &ws.cx.terms;
        case.extend(
            known.iter().filter(|it| terms.is_linear(**it) && terms.comparison(**it).is_some()),
        );
        let mut literals = preimage.projection(ws, &case, &mut model);
        let predicates = &mut self.regions[source.index()].predicates;
        if transition.target != Some(source) {
            predicates.extend(&ws.cx.terms, news);
        }
        predicates.add_positions(&mut ws.cx.terms, &literals);
        let used = ws.cx.terms.variables(literals.iter().copied());
        let idle: Vec<Var> = self.ghosts.iter().copied().filter(|it| !used.contains(it)).collect();
        literals.extend(predicates.implied(
            ws.cx,
            &[&case[..], known].concat(),
            &idle,
            &mut model,
        )?);
        let known = ws.cx.terms.and(known.iter().copied());
        self.add(ws.cx, source, known, uncovered, literals)?;
        let cube = Some(self.regions[source.index()].cubes.len() - 1);
        self.pending.extend(ws.system.incoming(Some(source)).iter().map(|id| Task {
            rank: loops.rank(source),
            enters_loop: !loops.is_within_loop(ws.system.transition(*id)),
            cube,
            transition: *id,
        }));
        Ok(Progress::Ongoing)
    }
}

impl Search for Backward {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let loops = self.loops.clone();
        let Some(lemmas) = self.lemmas.clone() else {
            let guesses = guesses(ws, &[&Counters(&loops)], &mut Evidence::none(ws.system));
            houdini(ws, guesses)?;
            let lemmas = ws.system.location_ids().map(|location| {
                let all = ws.cx.terms.and(ws.known.lemmas(location).iter().copied());
                let merged = ws.cx.terms.propagate(all);
                ws.cx.terms.conjuncts(merged)
            });
            self.lemmas = Some(lemmas.collect());
            self.begin(ws, &loops);
            return Ok(Progress::Ongoing);
        };
        match self.pending.first() {
            Some(task) => self.work_on(ws, &loops, &lemmas, *task),
            None => Ok(Progress::Found { answer: self.invariant(ws, &lemmas), step: "preimages" }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{filling, pairs, verdict};

    #[test]
    fn it_proves_a_claim_about_all_cells() {
        assert_eq!(verdict(&BACKWARD, &filling(500, "(= (select a k) 7)")), "safe");
        assert_eq!(
            verdict(&BACKWARD, &filling(500, "(=> (= k 321) (= (select a k) 8))")),
            "exhausted"
        );
        assert_eq!(verdict(&BACKWARD, &pairs("(<= y 20)")), "does not apply");
    }
}
