//! Bounded model checking (BMC) asks Z3 for a run of a given length, with or without accelerated
//! cycles (Frohn and Giesl, *Integrating Loop Acceleration into Bounded Model Checking*).

mod pieces;
mod unrolling;

use pieces::{PieceUse, Pieces};
use rand::prelude::*;
use smt::{Arithmetic, Procedure, Undecided};
use unrolling::{Unrolling, Visit};

use super::interface::{Checkpoint, Progress, Search, SearchKind, refuted};
use crate::knowledge::Workspace;
use crate::options::EngineKind;
use crate::simulate::{Policy, Run, Simulator};

pub const PLAIN: SearchKind = SearchKind {
    name: "bmc",
    engine: EngineKind::Refute,
    applies: |_, _, _| true,
    start: |ws| Box::new(Bmc::new(ws, Tactic::Plain)),
};

pub const ACCELERATED: SearchKind = SearchKind {
    name: "accelerated bmc",
    engine: EngineKind::Refute,
    applies: |_, system, _| system.is_scalar,
    start: |ws| Box::new(Bmc::new(ws, Tactic::Accelerated)),
};

pub const ON_BITS: SearchKind = SearchKind {
    name: "bmc on bits",
    engine: EngineKind::Refute,
    applies: |terms, system, _| system.is_blastable(terms),
    start: |ws| Box::new(Bmc::new(ws, Tactic::Bits)),
};

#[derive(Clone, Copy, PartialEq)]
enum Tactic {
    Plain,
    Accelerated,
    /// With a SAT solver, which looks only at runs whose numbers are small and whole.
    Bits,
}

/// Bounded model checking, one step deeper each time.
struct Bmc {
    tactic: Tactic,
    pieces: Pieces,
    unrolling: Unrolling,
    /// Finds the cycles, if they are to be accelerated.
    simulator: Option<Simulator>,
    /// How many pieces the unrolling began with.
    unrolled_pieces: usize,
    probes: usize,
    /// At fewer steps than this there is known to be no error.
    safe_depth: usize,
}

impl Bmc {
    fn new(ws: &mut Workspace, tactic: Tactic) -> Bmc {
        let pieces = Pieces::new(&mut ws.cx.terms, ws.system);
        let procedure = match tactic {
            Tactic::Plain | Tactic::Accelerated => Procedure::Z3(Arithmetic::Simplex),
            Tactic::Bits => Procedure::on_bits(ws.system.constant_bits + ws.tuning.bmc.spare_bits),
        };
        Bmc {
            tactic,
            unrolled_pieces: pieces.len(),
            pieces,
            unrolling: Unrolling::new(ws.cx, procedure),
            simulator: (tactic == Tactic::Accelerated)
                .then(|| Simulator::new(&ws.cx.terms, ws.system)),
            probes: 0,
            safe_depth: 0,
        }
    }

    /// Accelerates the cycles that end a path through the unrolling, and those of some runs.
    fn find_cycles(&mut self, ws: &mut Workspace) -> Result<(), Undecided> {
        let Some(simulator) =
            self.simulator.as_mut().filter(|_| !self.pieces.is_full(&ws.tuning.bmc))
        else {
            return Ok(());
        };
        let path: Vec<Visit> = self.unrolling.some_path(ws.cx, ws.rng, &self.pieces)?;
        for start in
            (0..path.len().saturating_sub(1)).rev().take(ws.tuning.runs.longest_symbolic_cycle)
        {
            let body: Vec<PieceUse> =
                path[start + 1..].iter().map(|visit| visit.piece.clone()).collect();
            if self.pieces.accelerate(ws, &path[start].state, &body)?.is_some() {
                break;
            }
        }
        for _ in 0..ws.tuning.bmc.probes {
            let origin = path.last().map(|visit| visit.state.clone()).filter(|_| ws.rng.random());
            self.probes += 1;
            let policy =
                Policy::new(ws.tuning.draws.wide_scales.in_turn(self.probes), ws.tuning, ws.rng);
            let run: Run = simulator.run(ws, origin, ws.tuning.bmc.probe_length, &policy)?;
            run.publish(ws);
            self.pieces.accelerate_run(ws, &run)?;
        }
        Ok(())
    }
}

impl Search for Bmc {
    fn bytes(&self) -> u64 {
        self.unrolling.bytes()
    }

    fn suspend(self: Box<Self>) -> Option<Checkpoint> {
        let Bmc { tactic, safe_depth, simulator: None, .. } = *self else { return None };
        Some(Box::new(move |ws, _| Box::new(Bmc { safe_depth, ..Bmc::new(ws, tactic) })))
    }

    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let is_plain = self.simulator.is_none();
        let depth = self.unrolling.depth();
        if depth < self.safe_depth {
            self.unrolling.skip_errors();
        }
        if let Some(dataset) = self.unrolling.find_error(ws.cx, ws.system, &self.pieces)? {
            return Ok(refuted(
                &mut ws.cx.terms,
                ws.system,
                &dataset,
                if is_plain { "unrolling" } else { "acceleration" },
            ));
        }
        if is_plain {
            self.safe_depth = self.safe_depth.max(depth + 1);
            if ws.system.is_linear {
                ws.known.safe_depth = ws.known.safe_depth.max(depth);
            }
        }
        if self.tactic == Tactic::Plain {
            ws.monitor.lock().unrolled = self.safe_depth - 1;
        }
        if depth > 0 {
            self.find_cycles(ws)?;
        }
        // Only a fresh unrolling can use new cycles in its early steps. The depth required grows
        // with the number of cycles, so that a stream of new ones cannot keep it shallow.
        if self.pieces.len() > self.unrolled_pieces && depth > self.pieces.cycle_count() {
            log::info!(
                "bmc: unrolling again with {} accelerated cycles",
                self.pieces.cycle_count()
            );
            self.unrolling = Unrolling::new(ws.cx, Procedure::Z3(Arithmetic::Simplex));
            self.unrolled_pieces = self.pieces.len();
        } else if !self.unrolling.deepen(ws, &self.pieces) {
            return Ok(Progress::Exhausted);
        } else if self.tactic == Tactic::Plain && depth.is_power_of_two() {
            log::info!("bmc: no error within {depth} steps");
        }
        Ok(Progress::Ongoing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{looping, pairs, verdict};

    #[test]
    fn it_finds_a_shallow_error_and_with_acceleration_a_deep_one() {
        assert_eq!(verdict(&PLAIN, &pairs("(<= y 19)")), "unsafe");
        assert_eq!(verdict(&PLAIN, &pairs("(<= y 20)")), "exhausted");
        let deep = looping("(= x y 0)", "true", "(+ x 1) y", "(distinct x 1000000)");
        assert_eq!(verdict(&ACCELERATED, &deep), "unsafe");
    }
}
