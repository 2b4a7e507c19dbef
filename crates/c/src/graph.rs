//! The control-flow graph of a whole program, over integers and arrays of integers.

use crate::expr::{Expr, Variable};
use crate::integer::Integer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProcedureId(pub usize);

impl ProcedureId {
    /// It initialises what is static, and then does what `main` does.
    pub const START: ProcedureId = ProcedureId(0);
}

/// What is known of a variable.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// As C has it, with `[]` for each index: `rows[].width`.
    pub name: String,
    /// The function in whose text it is declared.
    pub function: Option<String>,
    /// The variable that it is a cell of, or itself.
    pub whole: Variable,
    pub integer: Integer,
    /// The length of each dimension, if it is a constant.
    pub lengths: Vec<Option<i128>>,
    /// The procedure that has one of these for each of its calls.
    pub owner: ProcedureId,
    /// Whether C has an expression for it. A temporary or a part of a pointer has none.
    pub is_named: bool,
}

/// Where a value comes from that the program does not compute.
#[derive(Clone, Debug)]
pub enum Origin {
    /// A call of an input function. `receiver` is what it is assigned to, as written.
    Input {
        function: String,
        receiver: Option<String>,
        at: usize,
        closing: usize,
    },
    Uninitialised {
        at: usize,
    },
}

#[derive(Clone, Debug)]
pub enum Action {
    Assign {
        variable: Variable,
        indices: Vec<Expr>,
        value: Expr,
    },
    /// Every cell gets the value.
    Fill {
        variable: Variable,
        value: i128,
    },
    /// Every cell gets any value of its type.
    Havoc {
        variable: Variable,
        origin: Origin,
    },
    Assume(Expr),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub procedure: ProcedureId,
    /// For each of its inputs.
    pub arguments: Vec<Variable>,
    /// For each of its outputs.
    pub results: Vec<Variable>,
    pub next: BlockId,
}

/// A call of an inlined function.
#[derive(Clone, Debug)]
pub struct Caller {
    pub callee: String,
    pub at: usize,
}

/// A place where the program is wrong.
#[derive(Clone, Debug)]
pub struct Failure {
    pub what: String,
    pub at: usize,
    /// The call of the function that it is in.
    pub caller: Option<Caller>,
}

#[derive(Clone, Debug)]
pub enum Exit {
    Goto(BlockId),
    Branch {
        condition: Expr,
        then: BlockId,
        otherwise: BlockId,
    },
    Call(Call),
    Return,
    Fail(Failure),
    /// The run ends without an error.
    Stop,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub procedure: ProcedureId,
    /// Its place in the order of the text, in which a loop's body comes before what follows it.
    pub rank: usize,
    pub actions: Vec<Action>,
    pub exit: Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Order {
    rank: usize,
    pub block: BlockId,
}

/// A function that is not inlined.
#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    pub entry: BlockId,
    pub inputs: Vec<Variable>,
    pub outputs: Vec<Variable>,
}

/// A name in scope, linked to the one declared before it.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub variables: Vec<Variable>,
    /// If it is a pointer that only ever points into one array.
    pub alias: Option<Alias>,
    pub previous: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Alias {
    pub array: Variable,
    /// The index of the cell that is pointed to.
    pub offset: Variable,
}

/// A loop statement or a label. Inlining makes several of one.
#[derive(Clone, Debug)]
pub struct Loop {
    pub head: BlockId,
    pub at: usize,
    pub function: String,
    pub is_label: bool,
    /// It is one round of a loop that is written out.
    pub is_copy: bool,
    /// The innermost entry of [`Program::names`].
    pub scope: Option<usize>,
}

/// A function that the program calls without defining it, and that no library defines.
#[derive(Clone, Debug, PartialEq)]
pub enum External {
    Input(Integer),
    Assume,
    Assert,
    Error,
}

#[derive(Default)]
pub struct Program {
    pub variables: Vec<Declaration>,
    pub blocks: Vec<Block>,
    pub procedures: Vec<Procedure>,
    pub loops: Vec<Loop>,
    pub names: Vec<Name>,
    pub externals: std::collections::BTreeMap<String, External>,
}

impl Action {
    pub fn written(&self) -> Option<Variable> {
        match self {
            Action::Assign { variable, .. }
            | Action::Fill { variable, .. }
            | Action::Havoc { variable, .. } => Some(*variable),
            Action::Assume(_) => None,
        }
    }

    pub fn for_each_read(&self, visit: &mut impl FnMut(Variable, &[Expr])) {
        match self {
            Action::Assign { indices, value, .. } => {
                indices.iter().chain([value]).for_each(|it| it.for_each_read(visit));
            }
            Action::Assume(condition) => condition.for_each_read(visit),
            Action::Fill { .. } | Action::Havoc { .. } => {}
        }
    }

    pub fn map(&self, change: impl Fn(&Expr) -> Expr) -> Action {
        match self {
            Action::Assign { variable, indices, value } => Action::Assign {
                variable: *variable,
                indices: indices.iter().map(&change).collect(),
                value: change(value),
            },
            Action::Assume(condition) => Action::Assume(change(condition)),
            Action::Fill { .. } | Action::Havoc { .. } => self.clone(),
        }
    }
}

impl Block {
    pub fn successors(&self) -> Vec<BlockId> {
        match &self.exit {
            Exit::Goto(next) | Exit::Call(Call { next, .. }) => vec![*next],
            Exit::Branch { then, otherwise, .. } => vec![*then, *otherwise],
            Exit::Return | Exit::Fail(_) | Exit::Stop => Vec::new(),
        }
    }

    /// The variables that its expressions read.
    pub fn for_each_read(&self, visit: &mut impl FnMut(Variable, &[Expr])) {
        self.actions.iter().for_each(|action| action.for_each_read(visit));
        if let Exit::Branch { condition, .. } = &self.exit {
            condition.for_each_read(visit);
        }
    }

    pub fn written(&self) -> impl Iterator<Item = Variable> {
        let results = match &self.exit {
            Exit::Call(call) => &call.results[..],
            _ => &[],
        };
        self.actions.iter().filter_map(Action::written).chain(results.iter().copied())
    }
}

impl Program {
    pub fn declaration(&self, variable: Variable) -> &Declaration {
        &self.variables[variable.0]
    }

    /// Adds a variable that C has no name for.
    pub fn temporary(&mut self, integer: Integer, owner: ProcedureId) -> Variable {
        let whole = Variable(self.variables.len());
        self.variables.push(Declaration {
            name: "tmp".into(),
            function: None,
            whole,
            integer,
            lengths: Vec::new(),
            owner,
            is_named: false,
        });
        whole
    }

    pub fn read(&self, variable: Variable, indices: Vec<Expr>) -> Expr {
        Expr::read(variable, indices, self.declaration(variable).integer.range())
    }

    /// Every cycle has an edge that does not go forwards in this order.
    pub fn order(&self, block: BlockId) -> Order {
        Order { rank: self.blocks[block.0].rank, block }
    }

    /// For each block, whether an edge leads back to it.
    pub fn loop_heads(&self) -> Vec<bool> {
        let is_head = |(index, sources): (usize, &Vec<BlockId>)| {
            sources.iter().any(|&source| self.order(source) >= self.order(BlockId(index)))
        };
        self.predecessors().iter().enumerate().map(is_head).collect()
    }

    pub fn predecessors(&self) -> Vec<Vec<BlockId>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for (index, block) in self.blocks.iter().enumerate() {
            block.successors().iter().for_each(|next| predecessors[next.0].push(BlockId(index)));
        }
        predecessors
    }
}
