//! An incremental SAT solver that is given the clauses of a gate when a query first needs them.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};

use crate::gates::{Bit, Gate, Gates};

/// The work of a conflict, of putting in a gate, and of a query, in units of about 0.1 µs.
const CONFLICT_WORK: u64 = 100;
const GATE_WORK: u64 = 6;
const QUERY_WORK: u64 = 20;
/// About what a variable and a clause take.
const VARIABLE_BYTES: u64 = 200;
const CLAUSE_BYTES: u64 = 80;

/// Ends a query when it has had its conflicts, or is told to.
struct Allowance {
    conflicts: u64,
    is_stopped: Box<dyn Fn() -> bool>,
}

impl Callbacks for Allowance {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.conflicts = self.conflicts.saturating_sub((kind == ClauseKind::Learnt).into());
    }

    fn stop(&self) -> bool {
        self.conflicts == 0 || (self.is_stopped)()
    }
}

/// Clauses over the bits of one table of gates.
pub struct Sat {
    solver: batsat::Solver<Allowance>,
    /// By the positions of the gates that it has been given.
    literals: Vec<Option<Lit>>,
    /// What [`Sat::take_work`] has returned in all.
    reported: u64,
    queries: u64,
}

impl Default for Sat {
    fn default() -> Sat {
        let solver = batsat::Solver::new(
            SolverOpts::default(),
            Allowance { conflicts: 0, is_stopped: Box::new(|| false) },
        );
        Sat { solver, literals: Vec::new(), reported: 0, queries: 0 }
    }
}

impl Sat {
    fn known(&self, bit: Bit) -> Option<Lit> {
        Some((*self.literals.get(bit.gate())?)? ^ bit.is_negated())
    }

    /// The literal of `bit`, with the clauses of all gates below it.
    fn literal(&mut self, gates: &Gates, bit: Bit) -> Lit {
        if let Some(literal) = self.known(bit) {
            return literal;
        }
        self.literals.resize(gates.count(), None);
        let mut pending = vec![(bit.gate(), false)];
        while let Some((position, is_ready)) = pending.pop() {
            if self.literals[position].is_some() {
                continue;
            } else if is_ready {
                self.literals[position] = Some(self.define(gates.gate(position)));
            } else {
                pending.push((position, true));
                pending.extend(gates.gate(position).operands().iter().map(|it| (it.gate(), false)));
            }
        }
        self.known(bit).expect("it has just been defined")
    }

    /// Tseitin's clauses for a gate whose operands have literals.
    fn define(&mut self, gate: &Gate) -> Lit {
        let own = Lit::new(self.solver.new_var_default(), true);
        let operands: Vec<Lit> = gate.operands().iter().filter_map(|it| self.known(*it)).collect();
        let mut clause = Vec::new();
        let mut add = |literals: &[Lit]| {
            literals.clone_into(&mut clause);
            self.solver.add_clause_reuse(&mut clause);
        };
        match gate {
            Gate::False => add(&[!own]),
            Gate::Free(_) => {}
            Gate::And(_) => {
                operands.iter().for_each(|it| add(&[!own, *it]));
                add(&operands.iter().map(|it| !*it).chain([own]).collect::<Vec<_>>());
            }
            Gate::Xor(_) => {
                let [a, b] = [operands[0], operands[1]];
                [[!own, a, b], [!own, !a, !b], [own, !a, b], [own, a, !b]]
                    .iter()
                    .for_each(|it| add(it));
            }
            Gate::Ite(_) => {
                let [c, a, b] = [operands[0], operands[1], operands[2]];
                for (own, a, b) in [(own, a, b), (!own, !a, !b)] {
                    [[!c, !a, own], [c, !b, own], [!a, !b, own]].iter().for_each(|it| add(it));
                }
            }
        }
        own
    }

    /// Demands that `bit` holds. The conjunctions and disjunctions at its top become plain clauses.
    pub fn assert(&mut self, gates: &Gates, bit: Bit) {
        let mut conjuncts = vec![bit];
        while let Some(conjunct) = conjuncts.pop() {
            let disjuncts = match gates.gate(conjunct.gate()) {
                Gate::And(parts) if !conjunct.is_negated() => {
                    conjuncts.extend(parts);
                    continue;
                }
                Gate::And(parts) => parts.iter().map(|part| !*part).collect(),
                Gate::False | Gate::Free(_) | Gate::Xor(_) | Gate::Ite(_) => vec![conjunct],
            };
            let mut clause = disjuncts.into_iter().map(|it| self.literal(gates, it)).collect();
            self.solver.add_clause_reuse(&mut clause);
        }
    }

    /// Whether the clauses and `assumptions` have a model. `None` if that takes more than about
    /// `work`, after which a new call goes on with what has been learnt.
    pub fn solve(
        &mut self,
        gates: &Gates,
        assumptions: &[Bit],
        work: u64,
        is_stopped: impl Fn() -> bool + 'static,
    ) -> Option<bool> {
        let literals: Vec<Lit> = assumptions.iter().map(|bit| self.literal(gates, *bit)).collect();
        let conflict_work = CONFLICT_WORK + u64::from(self.solver.num_vars()) / 16;
        *self.solver.cb_mut() =
            Allowance { conflicts: work.div_ceil(conflict_work), is_stopped: Box::new(is_stopped) };
        self.queries += 1;
        let answer = self.solver.solve_limited(&literals);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    /// The value of `bit` in the last model. An input that no query has needed is false there.
    pub fn holds(&self, bit: Bit) -> bool {
        self.known(bit).map_or(bit.is_negated(), |it| self.solver.value_lit(it) == lbool::TRUE)
    }

    /// Whether the last query, which had no model, needed the assumption `bit` for that.
    pub fn is_in_core(&self, bit: Bit) -> bool {
        self.known(bit).is_some_and(|it| self.solver.unsat_core_contains_lit(!it))
    }

    /// The work since the last call, in units of about 0.1 µs.
    pub fn take_work(&mut self) -> u64 {
        let solver = &self.solver;
        let total = solver.num_propagations()
            + CONFLICT_WORK * solver.num_conflicts()
            + GATE_WORK * u64::from(solver.num_vars())
            + QUERY_WORK * self.queries;
        total - std::mem::replace(&mut self.reported, total)
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> u64 {
        VARIABLE_BYTES * u64::from(self.solver.num_vars())
            + CLAUSE_BYTES * self.solver.num_clauses()
    }
}
