//! Gives each array of bytes some variables that say where it has a 0.
//!
//! A walk along a string stays in its array because there is a 0 further on. An invariant cannot say
//! "there is", but it can compare the walk's position with one of these variables. They change no run.

use rustc_hash::FxHashMap;

use crate::flow::{Action, Expr, Operator, Program, Role, Variable};
use crate::interval::Interval;

/// For each array: the 0 that was written last, the furthest one, and where only zeros follow.
pub struct Terminators(FxHashMap<Variable, [Variable; 3]>);

/// No such position is known.
const NONE: Expr = Expr::Number(-1);

impl Terminators {
    pub fn declare(program: &mut Program) -> Terminators {
        let mut all = FxHashMap::default();
        for (position, it) in program.variables.clone().into_iter().enumerate() {
            if it.dimensions == 1 && Interval::new(-128, 255).contains(it.range) {
                all.insert(
                    Variable(position),
                    [(); 3].map(|()| program.declare(Role::Number, it.owner)),
                );
            }
        }
        Terminators(all)
    }

    /// Whether `action` puts the constant 0 in an array of bytes.
    pub fn is_written_by(&self, action: &Action) -> bool {
        let Action::Assign(array, Expr::Apply(_, operands)) = action else { return false };
        self.0.contains_key(array) && operands.last() == Some(&Expr::FALSE)
    }

    /// `code`, which has no groups, with the positions kept up to date and used at each read.
    pub fn track(&self, code: Vec<Action>) -> Vec<Action> {
        let mut tracked = Vec::new();
        for action in code {
            if let Action::Assign(_, value) = &action {
                self.explain_reads(value, &mut tracked);
            }
            for (array, own) in action.written().iter().filter_map(|it| self.0.get_key_value(it)) {
                let positions = match &action {
                    Action::Assign(assigned, value) if assigned == array => self.positions(value),
                    _ => [NONE; 3],
                };
                tracked.extend(own.iter().zip(positions).map(|(it, at)| Action::Assign(*it, at)));
            }
            tracked.push(action);
        }
        tracked
    }

    /// Each of the three follows from its own value before.
    fn positions(&self, array: &Expr) -> [Expr; 3] {
        match array {
            Expr::Variable(it) => self.0.get(it).map_or([NONE; 3], |own| own.map(Expr::from)),
            Expr::Apply(Operator::Fill, element) => [NONE, NONE, element[0].choose(NONE, 0)],
            Expr::Apply(Operator::Store, operands) => {
                let ([last, furthest, tail], at, byte) =
                    (self.positions(&operands[0]), &operands[1], &operands[2]);
                let spared = |known: &Expr| at.equals(known).choose(NONE, known);
                let is_in_tail = Expr::FALSE.at_most(&tail).and(tail.at_most(at));
                [
                    byte.choose(spared(&last), at),
                    byte.choose(spared(&furthest), furthest.less(at).choose(at, &furthest)),
                    byte.and(is_in_tail).choose(at.clone() + 1, &tail),
                ]
            }
            Expr::Number(_) | Expr::Apply(..) => [NONE; 3],
        }
    }

    fn explain_reads(&self, expr: &Expr, code: &mut Vec<Action>) {
        let Expr::Apply(operator, operands) = expr else { return };
        operands.iter().for_each(|it| self.explain_reads(it, code));
        if let (
            Operator::Select,
            [Expr::Variable(array), at @ (Expr::Variable(_) | Expr::Number(_))],
        ) = (operator, &operands[..])
            && let Some(own) = self.0.get(array)
        {
            let [last, furthest, tail] = own.map(Expr::from);
            for (known, covers) in [
                (&last, at.equals(&last)),
                (&furthest, at.equals(&furthest)),
                (&tail, tail.at_most(at)),
            ] {
                code.push(Action::Assume(
                    !Expr::FALSE.at_most(known).and(covers).and(expr.clone()),
                ));
            }
        }
    }
}
