//! A whole program as one list of simple actions, with labels and jumps.
//!
//! The list is in the order of the source, with calls inlined. So a loop is a jump backwards, and
//! its body lies between the label and that jump.

mod access;
mod builtins;
mod calls;
mod conventions;
mod expr;
mod formats;
mod globals;
mod lower;
mod operators;
mod order;
mod plan;
mod survey;
mod tables;

use std::sync::Arc;

pub use access::{Access, Bytes, Move, Object, ObjectId, Pointer, Scalar, Storage};
pub use conventions::{Convention, input_range};
pub use expr::{Bitwise, Expr, Operator, Variable};
pub use formats::format_position;
pub use lower::lower;
pub use order::reverse_arguments;

use crate::interval::Interval;
use crate::ir::Metadata;
use crate::settings::Check;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub usize);

/// A function that is not inlined. The first one starts the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProcedureId(pub usize);

pub struct Procedure {
    pub name: Arc<str>,
    pub entry: Label,
}

/// One copy of a function's body.
pub struct Frame {
    pub function: Arc<str>,
    /// The call, if it is inlined there.
    pub caller: Option<Context>,
    pub is_library: bool,
    /// Whether the function is as short as one that only tests its argument. A failure in it is
    /// then listed at its call.
    pub is_assertion: bool,
}

/// Where an action comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Context {
    /// An index in [`Program::frames`].
    pub frame: usize,
    pub location: Option<Metadata>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Number,
    /// The two halves of a pointer.
    Object,
    Offset,
}

/// What the source calls a variable.
#[derive(Clone, Debug)]
pub struct Name {
    /// The source's variable, of which this may be a part.
    pub declared: Context,
    /// The way to that part, with `[]` for each index: `[].width`.
    pub path: String,
    pub object: Option<ObjectId>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    /// No value lies outside it.
    pub range: Interval,
    pub dimensions: usize,
    /// Whether it is an array, or one of the variables that stand for the elements of a short one.
    pub is_element: bool,
    pub role: Role,
    /// The procedure that has one of these for each of its calls. Without one it is shared.
    pub owner: Option<ProcedureId>,
    pub name: Option<Name>,
}

/// Where a value comes from that the program does not compute.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// A call of this input function.
    Input(Arc<str>),
    /// Another input, with what to call it.
    Outside(Arc<str>),
    /// Whether an allocation succeeds.
    Allocation,
    Uninitialised,
    /// It stands for a value that we do not model, with what to call that. It has all the values
    /// that the real one has, and more: so a proof holds, but a failing run may not exist.
    Blur(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Assertion,
    Check(Check),
    /// The run goes on in a way that we do not model.
    Unsupported,
    /// No failure: it marks the test that leads to one.
    Guard,
}

#[derive(Debug)]
pub struct Failure {
    pub kind: Kind,
    /// With `{}` for each of `values`.
    pub what: String,
    pub values: Vec<Expr>,
    pub at: Context,
}

#[derive(Clone, Debug)]
pub enum Action {
    Assign(Variable, Expr),
    /// The variable, or each of its cells, gets any value in the range.
    Choose(Variable, Interval, Origin, Context),
    /// The run ends without an error unless this holds.
    Assume(Expr),
    /// The run fails unless this holds.
    Check(Expr, Arc<Failure>),
    Label(Label),
    /// Goes there if the condition holds.
    Jump(Label, Expr),
    /// Arguments and results pass through shared variables. A label follows it.
    Call(ProcedureId, Context),
    Return(ProcedureId),
    /// The module `memory` replaces these two.
    Access(Access, Context),
    /// Actions that always come to their end, and can be left out if their results are not used.
    Group(Vec<Action>),
}

/// A loop statement, or a label that is jumped back to. Inlining makes several of one.
pub struct Loop {
    pub head: Label,
    pub at: Context,
    pub is_label: bool,
}

#[derive(Default)]
pub struct Program {
    pub code: Vec<Action>,
    pub variables: Vec<Declaration>,
    pub label_count: usize,
    pub procedures: Vec<Procedure>,
    pub frames: Vec<Frame>,
    pub objects: Vec<Object>,
    pub loops: Vec<Loop>,
    /// The functions without a body that are taken to do anything.
    pub havocked: Vec<Arc<str>>,
    pub reads_volatile: bool,
    /// Where the result may depend on the order of evaluation.
    pub open_orders: Vec<Metadata>,
}

impl Program {
    pub fn declare(&mut self, role: Role, owner: Option<ProcedureId>) -> Variable {
        let range = Interval::ALL;
        self.variables.push(Declaration {
            range,
            dimensions: 0,
            is_element: false,
            role,
            owner,
            name: None,
        });
        Variable(self.variables.len() - 1)
    }

    pub fn pointer(&mut self, owner: Option<ProcedureId>) -> Pointer {
        let object = self.declare(Role::Object, owner);
        Pointer { object, offset: self.declare(Role::Offset, owner) }
    }

    pub fn label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count - 1)
    }

    /// Starts what is only done if `condition` holds. That ends with the label that is returned.
    pub fn only_if(&mut self, condition: Expr) -> Action {
        let end = self.label();
        self.code.push(Action::Jump(end, !condition));
        Action::Label(end)
    }

    pub fn check(&mut self, condition: Expr, failure: Failure) {
        self.code.push(Action::Check(condition, failure.into()));
    }

    /// The position of each label in `code`.
    pub fn positions(&self, code: &[Action]) -> Vec<usize> {
        let mut positions = vec![usize::MAX; self.label_count];
        for (position, action) in code.iter().enumerate() {
            if let Action::Label(label) = action {
                positions[label.0] = position;
            }
        }
        positions
    }

    /// Where the program itself is, and the function of the library that it has called there.
    pub fn outside_library(&self, mut at: Context) -> (Context, Option<&str>) {
        let mut function = None;
        while let Frame { is_library: true, caller: Some(caller), function: name, .. } =
            &self.frames[at.frame]
        {
            (at, function) = (*caller, Some(&**name));
        }
        (at, function)
    }
}

impl Action {
    /// The variables that it sets.
    pub fn written(&self) -> Vec<Variable> {
        match self {
            Action::Assign(variable, _) | Action::Choose(variable, ..) => vec![*variable],
            Action::Access(access, _) => access.variables().into_iter().next().unwrap_or_default(),
            Action::Group(actions) => actions.iter().flat_map(Action::written).collect(),
            Action::Assume(_)
            | Action::Check(..)
            | Action::Label(_)
            | Action::Jump(..)
            | Action::Call(..)
            | Action::Return(_) => Vec::new(),
        }
    }
}

impl Failure {
    pub fn new(kind: Kind, what: impl Into<String>, at: Context) -> Failure {
        Failure { kind, what: what.into(), values: Vec::new(), at }
    }
}
