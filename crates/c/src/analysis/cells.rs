//! Gives each cell of a small array a variable of its own, so that its invariants need no quantifier.

use rustc_hash::FxHashMap;

use crate::expr::{Expr, Operator, Variable};
use crate::graph::{Action, Declaration, Exit, ProcedureId, Program};
use crate::integer::Integer;
use crate::interval::Interval;

/// Past this, an access costs more as a choice among cells than as an array's.
const MAX_CELLS: i128 = 16;
/// The same for an array whose indices are all constants, where there is no choice.
const MAX_FIXED_CELLS: i128 = 256;

struct Cell {
    variable: Variable,
    indices: Vec<i128>,
}

type Cells = FxHashMap<Variable, Vec<Cell>>;

impl Cell {
    fn is_at(&self, indices: &[Expr]) -> Expr {
        let matches = indices.iter().zip(&self.indices).map(|(index, &own)| index.equals(own));
        matches.reduce(|a, b| a.apply(Operator::And, &b)).unwrap_or(Expr::constant(1))
    }
}

/// The small arrays that are only accessed within their bounds, and that no procedure is given.
fn candidates(program: &Program) -> Vec<Variable> {
    let has_at_most = |declaration: &Declaration, limit| {
        let count =
            declaration.lengths.iter().try_fold(1, |count: i128, it| count.checked_mul((*it)?));
        !declaration.lengths.is_empty() && count.is_some_and(|count| (1..=limit).contains(&count))
    };
    let mut is_candidate: Vec<bool> =
        program.variables.iter().map(|it| has_at_most(it, MAX_FIXED_CELLS)).collect();
    let mut access = |variable: Variable, indices: &[Expr]| {
        let declaration = program.declaration(variable);
        is_candidate[variable.0] &=
            indices.iter().zip(&declaration.lengths).all(|(index, length)| {
                let is_within = length.is_some_and(|it| {
                    Interval::new(0, it - 1).is_some_and(|it| it.includes(index.range))
                });
                is_within && (index.value().is_some() || has_at_most(declaration, MAX_CELLS))
            });
    };
    let mut passed = Vec::new();
    for block in &program.blocks {
        block.for_each_read(&mut access);
        for action in &block.actions {
            if let Action::Assign { variable, indices, .. } = action {
                access(*variable, indices);
            }
        }
        if let Exit::Call(call) = &block.exit {
            passed.extend(call.arguments.iter().chain(&call.results));
        }
    }
    passed.extend(program.procedures.iter().flat_map(|it| it.inputs.iter().chain(&it.outputs)));
    passed.into_iter().for_each(|variable: &Variable| is_candidate[variable.0] = false);
    (0..is_candidate.len()).filter(|&index| is_candidate[index]).map(Variable).collect()
}

fn declare_cells(program: &mut Program, array: Variable) -> Vec<Cell> {
    let whole = program.declaration(array).clone();
    let mut places = vec![Vec::new()];
    for length in whole.lengths.iter().flatten() {
        let longer = |outer: &Vec<i128>| {
            (0..*length).map(|it| [&outer[..], &[it]].concat()).collect::<Vec<_>>()
        };
        places = places.iter().flat_map(longer).collect();
    }
    let declare = |indices: Vec<i128>| {
        let fill = |name: String, index| name.replacen("[]", &format!("[{index}]"), 1);
        let name = indices.iter().fold(whole.name.clone(), fill);
        program.variables.push(Declaration { name, lengths: Vec::new(), ..whole.clone() });
        Cell { variable: Variable(program.variables.len() - 1), indices }
    };
    places.into_iter().map(declare).collect()
}

fn read_cells(expr: &Expr, cells: &Cells) -> Expr {
    expr.rebuild(&|variable, indices, range| {
        let read = |cell: &Cell| Expr::read(cell.variable, Vec::new(), range);
        let possible = cells.get(&variable).into_iter().flatten().rev();
        let mut possible = possible.filter(|cell| cell.is_at(&indices).value() != Some(0));
        match possible.next() {
            Some(last) => possible
                .fold(read(last), |rest, cell| cell.is_at(&indices).choose(&read(cell), &rest)),
            None => Expr::read(variable, indices.clone(), range),
        }
    })
}

fn write_cells(
    action: Action,
    cells: &Cells,
    program: &mut Program,
    owner: ProcedureId,
) -> Vec<Action> {
    let Some(cells) = action.written().and_then(|array| cells.get(&array)) else {
        return vec![action];
    };
    let variables = cells.iter().map(|cell| cell.variable);
    match action {
        Action::Fill { value, .. } => {
            variables.map(|variable| Action::Fill { variable, value }).collect()
        }
        Action::Havoc { origin, .. } => {
            variables.map(|variable| Action::Havoc { variable, origin: origin.clone() }).collect()
        }
        Action::Assume(_) => vec![action],
        Action::Assign { variable, indices, value } => {
            let mut actions = Vec::new();
            let integer = program.declaration(variable).integer;
            let mut hold = |value: &Expr, integer| {
                let variable = program.temporary(integer, owner);
                actions.push(Action::Assign {
                    variable,
                    indices: Vec::new(),
                    value: value.clone(),
                });
                Expr::read(variable, Vec::new(), value.range)
            };
            let new = hold(&value, integer);
            let indices: Vec<Expr> = indices.iter().map(|it| hold(it, Integer::INT)).collect();
            for cell in cells.iter().filter(|cell| cell.is_at(&indices).value() != Some(0)) {
                let value =
                    cell.is_at(&indices).choose(&new, &program.read(cell.variable, Vec::new()));
                actions.push(Action::Assign {
                    variable: cell.variable,
                    indices: Vec::new(),
                    value,
                });
            }
            actions
        }
    }
}

/// Returns whether there were any.
pub fn split_small_arrays(program: &mut Program) -> bool {
    let cells: Cells =
        candidates(program).into_iter().map(|it| (it, declare_cells(program, it))).collect();
    if cells.is_empty() {
        return false;
    }
    for index in 0..program.blocks.len() {
        let owner = program.blocks[index].procedure;
        let actions = std::mem::take(&mut program.blocks[index].actions).into_iter();
        let actions = actions.map(|action| action.map(|expr| read_cells(expr, &cells)));
        let actions =
            actions.flat_map(|action| write_cells(action, &cells, program, owner)).collect();
        program.blocks[index].actions = actions;
        if let Exit::Branch { condition, .. } = &mut program.blocks[index].exit {
            *condition = read_cells(condition, &cells);
        }
    }
    true
}
