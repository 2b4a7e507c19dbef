//! Picks the cut points: the labels that get a predicate. The code between them is a region.

use super::Unrolling;
use crate::analysis::Liveness;
use crate::flow::{Action, Expr, Label, Program};

/// A region ends after so many branches. Each way out of it repeats the conditions before that, so
/// one counts as several.
const BRANCHES: usize = 2_000;
const EXIT: usize = 40;

pub struct Cuts {
    /// These three are indexed by labels.
    pub is_cut: Vec<bool>,
    pub positions: Vec<usize>,
    /// The position of the last jump back to it, if it heads a loop.
    pub ends: Vec<Option<usize>>,
    /// Whether a call is followed into its procedure.
    pub follows_calls: bool,
}

impl Cuts {
    /// Unless `limits` allow some rounds, every loop and every call is cut.
    pub fn new(program: &Program, code: &[Action], liveness: &Liveness, limits: Unrolling) -> Cuts {
        let unrolls = limits.rounds > 0;
        let (positions, mut ends) = (program.positions(code), vec![None; program.label_count]);
        for (position, action) in code.iter().enumerate() {
            if let Action::Jump(label, _) = action
                && positions[label.0] < position
            {
                ends[label.0] = Some(position);
            }
        }
        let is_cut = ends.iter().map(|it| it.is_some() && !unrolls).collect();
        let mut cuts = Cuts { is_cut, positions, ends, follows_calls: unrolls };
        program.procedures.iter().for_each(|it| cuts.is_cut[it.entry.0] = true);
        cuts.separate(
            code,
            liveness,
            if unrolls || limits.splits_states { usize::MAX } else { BRANCHES },
        );
        cuts
    }

    /// Gives up on unrolling the loop at `head`, or else on following calls.
    pub fn add(&mut self, code: &[Action], liveness: &Liveness, head: Option<Label>) {
        if !std::mem::take(&mut self.follows_calls)
            || !code.iter().any(|it| matches!(it, Action::Call(..)))
        {
            head.into_iter().for_each(|it| self.is_cut[it.0] = true);
        }
        self.separate(code, liveness, usize::MAX);
    }

    /// Cuts wherever two regions meet, so that no action is in two.
    fn separate(&mut self, code: &[Action], liveness: &Liveness, most: usize) {
        // The first time shows which jumps are ways out, so that the second can count them.
        for _ in 0..2 {
            while !self.follows_calls && self.scan(code, liveness, most) {}
        }
    }

    /// Returns whether it has cut at a label that it had passed.
    fn scan(&mut self, code: &[Action], liveness: &Liveness, most: usize) -> bool {
        let (mut regions, mut branches) =
            (vec![None; self.is_cut.len()], vec![0; self.is_cut.len()]);
        let (mut region, mut is_stale, mut follows_call) = (None::<Label>, false, false);
        for (position, action) in code.iter().enumerate() {
            if let (Action::Label(label) | Action::Jump(label, _), Some(own)) = (action, region)
                && liveness.at[label.0].is_some()
            {
                let is_passed = self.positions[label.0] < position;
                let first: Option<Label> =
                    if is_passed { regions[label.0] } else { regions[label.0].or(region) };
                let is_full = !is_passed && branches[own.0] >= most;
                let must_cut = first != region || is_full || follows_call;
                branches[own.0] +=
                    if self.is_cut[label.0] && regions[label.0] != region || follows_call {
                        EXIT
                    } else {
                        0
                    };
                is_stale |= is_passed && must_cut && !self.is_cut[label.0];
                (regions[label.0], self.is_cut[label.0]) =
                    (first, self.is_cut[label.0] || must_cut);
            }
            follows_call = matches!(action, Action::Call(..));
            match action {
                Action::Label(label) => {
                    region = if self.is_cut[label.0] { Some(*label) } else { regions[label.0] }
                }
                Action::Jump(_, Expr::Number(1))
                | Action::Assume(Expr::Number(0))
                | Action::Check(Expr::Number(0), _)
                | Action::Return(_) => region = None,
                Action::Jump(..) => region.into_iter().for_each(|it| branches[it.0] += 1),
                _ => {}
            }
        }
        is_stale
    }
}
