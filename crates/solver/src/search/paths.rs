//! Symbolic execution, backwards from the error and one path at a time.
//!
//! A contract's loop chooses among dozens of transactions, and a few of them in a row reach the
//! error. Unrolling puts all choices into one query, which products make too hard. Here each query
//! is about a single path. When a path cannot begin in an initial state, unsatisfiable cores tell
//! which variables are to blame, and the steps that change those are tried first.

mod path;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use horn::{Linearization, Term, Transition, TransitionId};
use path::{Goal, Instance, Path};
use smt::{Arithmetic, Decide, Solver, Undecided};

use super::interface::{Progress, Search, SearchKind, refuted};
use crate::knowledge::Workspace;
use crate::options::EngineKind;

pub const PATHS: SearchKind = SearchKind {
    name: "paths",
    engine: EngineKind::Refute,
    applies: |_, _, _| true,
    start: |ws| Box::new(Paths::new(ws)),
};

/// The work that is charged for each term made, and the bytes for each pending step.
const TERM_WORK: u64 = 15;
const PENDING_BYTES: u64 = 256;

/// A transition that may extend a path.
struct Pending {
    path: Rc<Path>,
    transition: TransitionId,
    /// The cost of the steps up to and including this one.
    cost: u64,
    /// Z3's budget for the path, once it is complete.
    budget: u32,
}

/// Why a goal is not an initial state.
#[derive(Default)]
struct Blame {
    /// The positions of the variables in some core.
    positions: Vec<usize>,
    /// How many cores there are, of which no two share a variable.
    cores: u64,
}

struct Paths {
    pending: Vec<Option<Pending>>,
    /// Positions in `pending`, by their estimated total cost. Of equal ones the latest is first.
    queue: BinaryHeap<(Reverse<u64>, usize)>,
    /// The better of Z3's arithmetics at products.
    solver: Solver,
    tuning: tuning::Paths,
}

impl Search for Paths {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let next = self.queue.pop().and_then(|(_, position)| self.pending[position].take());
        let Some(step) = next else { return Ok(Progress::Exhausted) };
        let before = ws.cx.terms.count();
        let path = step.path.extended(&mut ws.cx.terms, ws.system, step.transition);
        ws.cx.spend(TERM_WORK * (ws.cx.terms.count() - before) as u64);
        if path.condition == Term::FALSE {
            return Ok(Progress::Ongoing);
        } else if path.goals.is_empty() {
            return Ok(self.finish(ws, &path, step));
        }
        ws.cx.set_budget(Some(self.tuning.budget));
        if let Some(blame) = self.examine(ws, &path) {
            self.branch(ws, Rc::new(path), step.cost, &blame);
        }
        Ok(Progress::Ongoing)
    }

    fn bytes(&self) -> u64 {
        PENDING_BYTES * self.pending.len() as u64
    }
}

impl Paths {
    fn new(ws: &mut Workspace) -> Paths {
        let solver = Solver::new(ws.cx, Arithmetic::Lp);
        let tuning = ws.tuning.paths;
        let mut paths = Paths { pending: Vec::new(), queue: BinaryHeap::new(), solver, tuning };
        paths.branch(ws, Rc::new(Path::EMPTY), 0, &Blame::default());
        paths
    }

    fn push(&mut self, step: Pending, estimate: u64) {
        self.queue.push((Reverse(step.cost + estimate), self.pending.len()));
        self.pending.push(Some(step));
    }

    /// Queues each transition that could derive the last goal of `path`.
    fn branch(&mut self, ws: &Workspace, path: Rc<Path>, cost: u64, blame: &Blame) {
        for id in ws.system.incoming(path.goals.last().map(|goal| goal.location)).iter().rev() {
            let transition = ws.system.transition(*id);
            let own = match changes(transition, &blame.positions) {
                None => 0,
                Some(true) => self.tuning.useful_cost,
                Some(false) => self.tuning.idle_cost,
            };
            let cost = cost + own + transition.sources.len() as u64;
            let step =
                Pending { path: path.clone(), transition: *id, cost, budget: self.tuning.budget };
            self.push(step, self.tuning.core_cost * blame.cores);
        }
    }

    /// What keeps the last goal of `path` from being initial; `None` if the path cannot be taken.
    fn examine(&self, ws: &mut Workspace, path: &Path) -> Option<Blame> {
        let Goal { location, values } = path.goals.last()?;
        let query = path.query(ws);
        let mut incoming = ws.system.incoming(Some(*location)).iter();
        let is_loop = |id: &TransitionId| changes(ws.system.transition(*id), &[]).is_some();
        let entry = incoming.clone().find(|id| !is_loop(id)).filter(|_| incoming.any(is_loop));
        let terms = &mut ws.cx.terms;
        let mut assumptions = Vec::new();
        if let Some(Instance { guard, update, .. }) =
            entry.map(|it| Instance::new(terms, ws.system, *it))
        {
            assumptions.extend(values.iter().zip(update).map(|(a, b)| terms.eq(*a, b)));
            assumptions.push(guard);
        }
        let most = self.tuning.cores;
        // Products are abstracted, so a path may be kept that cannot be taken.
        let mut products = Linearization::default();
        assumptions.iter_mut().for_each(|it| *it = products.apply(terms, *it));
        let parts = [products.apply(terms, query), products.axioms(terms)];
        ws.cx.with_solver(|cx, solver| {
            parts.into_iter().for_each(|part| solver.assert(cx, part));
            let mut blame = Blame::default();
            while blame.cores < most {
                let core = match solver.check(cx, &assumptions) {
                    Ok(true) => break,
                    Ok(false) => Some(solver.core()).filter(|core| !core.is_empty())?,
                    Err(Undecided) if blame.cores == 0 => assumptions.clone(),
                    Err(Undecided) => break,
                };
                blame.cores += 1;
                for (position, assumption) in assumptions.iter_mut().enumerate() {
                    if core.contains(assumption) && *assumption != Term::TRUE {
                        *assumption = Term::TRUE;
                        blame.positions.push(position);
                    }
                }
                if assumptions.iter().all(|assumption| *assumption == Term::TRUE) {
                    break;
                }
            }
            Some(blame)
        })
    }

    /// Asks for values for a complete path. If linear queries do not decide, Z3 gets the products later.
    fn finish(&mut self, ws: &mut Workspace, path: &Path, step: Pending) -> Progress {
        ws.cx.set_budget(Some(step.budget));
        let variables = ws.cx.terms.variables([path.condition]);
        let model = if step.budget == self.tuning.budget {
            smt::solve_by_linear_cases(ws.cx, path.condition, &variables)
        } else {
            self.solver.scoped(|solver| {
                solver.assert(ws.cx, path.condition);
                solver.solve(ws.cx, &[], &variables)
            })
        };
        match model {
            Ok(Some(mut model)) => {
                let dataset = path.dataset(&ws.cx.terms, ws.system, &mut model);
                return refuted(&mut ws.cx.terms, ws.system, &dataset, "paths");
            }
            Ok(None) => {}
            Err(Undecided) => {
                let cost = step.cost + self.tuning.useful_cost;
                self.push(Pending { cost, budget: step.budget.saturating_mul(4), ..step }, 0);
            }
        }
        Progress::Ongoing
    }
}

/// Whether `transition` may change a variable at one of `positions`; `None` if it is no loop.
fn changes(transition: &Transition, positions: &[usize]) -> Option<bool> {
    let own = transition.sources.iter().find(|it| Some(it.location) == transition.target)?;
    let pairs = own.variables.iter().zip(&transition.update).enumerate();
    Some(
        pairs.into_iter().any(|(at, (var, value))| var.term() != *value && positions.contains(&at)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::verdict;

    /// Interest needs a rate, a stake and a payment, in any order but with the payment last.
    fn interest(claim: &str) -> String {
        let all = "((r Int) (s Int) (p Int) (n Int) (z Int))";
        let step = |next: &str| {
            format!("(assert (forall {all} (=> (at r s p n) (< 0 z 100) (at {next}))))")
        };
        let steps = ["z s p n", "r (+ s z) p n", "r s (+ p (* r s)) n", "r s p (+ n z)"].map(step);
        format!(
            "(declare-fun at (Int Int Int Int) Bool) (assert (at 0 0 0 0)) {}
             (assert (forall {all} (=> (at r s p n) {claim})))",
            steps.join(" ")
        )
    }

    #[test]
    fn it_finds_the_steps_that_an_error_needs() {
        assert_eq!(verdict(&PATHS, &interest("(distinct p 91)")), "unsafe");
    }

    #[test]
    fn it_ends_when_no_path_is_left() {
        assert_eq!(verdict(&PATHS, &interest("(=> (< p 0) (< p 1))")), "exhausted");
    }
}
