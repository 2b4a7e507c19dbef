//! Forward symbolic reachability: computes the exact reachable states as a union of images. It ends
//! if all runs are short, as when a loop halves a bounded number, whatever the invariant's shape.

use horn::{Term, Transition};
use smt::Undecided;

use super::interface::{Answer, Progress, Search, SearchKind};
use crate::knowledge::{IndexedSystem, Workspace, exact_image, image};
use crate::options::EngineKind;

pub const REACHABILITY: SearchKind = SearchKind {
    name: "reachability",
    engine: EngineKind::Pdr,
    applies: |_, system, _| system.is_linear,
    start: |ws| Box::new(Reachability::new(ws.system)),
};

/// A cube of reachable states that a transition has yet to be applied to.
struct Task {
    transition: horn::TransitionId,
    cube: Term,
}

struct Reachability {
    reached: Vec<Vec<Term>>,
    pending: std::collections::VecDeque<Task>,
    count: usize,
}

impl Reachability {
    pub fn new(system: &IndexedSystem) -> Reachability {
        let starts = system.starts();
        Reachability {
            reached: vec![Vec::new(); system.locations.len()],
            pending: starts.map(|transition| Task { transition, cube: Term::TRUE }).collect(),
            count: 0,
        }
    }
}

impl Search for Reachability {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let Some(&Task { transition, cube }) = self.pending.front() else {
            let invariant =
                self.reached.iter().map(|cubes| ws.cx.terms.or(cubes.iter().copied())).collect();
            return Ok(Progress::Found { answer: Answer::Safe(invariant), step: "images" });
        };
        let transition: &Transition = ws.system.transition(transition);
        let terms = &mut ws.cx.terms;
        let known = transition
            .target
            .map_or(Term::FALSE, |target| terms.or(self.reached[target.index()].iter().copied()));
        let known = ws.system.pullback(transition).apply(terms, known);
        let is_new = terms.not(known);
        let query = terms.and([cube, transition.guard, is_new]);
        ws.cx.spend(20 * self.count as u64);
        let Some(mut model) = ws.cx.solve(query, &transition.variables())? else {
            self.pending.pop_front();
            return Ok(Progress::Ongoing);
        };
        // An error is for the other searches to find.
        let Some(target) = transition.target else { return Ok(Progress::Exhausted) };
        if self.count >= ws.tuning.finite.images {
            return Ok(Progress::Outgrown);
        }
        let exact = exact_image(ws, transition, cube);
        let image = exact.unwrap_or_else(|| image(ws, transition, cube, &mut model));
        self.count += 1;
        self.reached[target.index()].push(image);
        self.pending.extend(
            ws.system.outgoing(target).iter().map(|id| Task { transition: *id, cube: image }),
        );
        Ok(Progress::Ongoing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{pairs, verdict};

    #[test]
    fn it_proves_short_runs_safe_and_leaves_errors_to_others() {
        assert_eq!(verdict(&REACHABILITY, &pairs("(<= y 20)")), "safe");
        assert_eq!(verdict(&REACHABILITY, &pairs("(<= y 19)")), "exhausted");
    }
}
