//! The part of LLVM's intermediate representation (IR) that Clang writes for C without optimisation.
//!
//! An instruction that is not known here is kept as [`Operation::Unknown`], and a run that reaches it
//! gives `unknown`.

mod cursor;
mod debug;
mod instructions;
mod modules;
mod types;
mod values;

use std::sync::Arc;

pub use debug::{Debug, Metadata, PathStep, Site};
use rustc_hash::FxHashMap;
pub use types::Type;

/// A function or a variable with static storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub usize);

/// A parameter, a result or a block of one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local(pub usize);

#[derive(Clone, Debug)]
pub enum Value {
    Local(Local),
    Symbol(SymbolId),
    /// An integer, or the null pointer.
    Number(i128),
    /// All bytes are 0.
    Zero,
    /// Any value: `undef` and `poison`.
    Undefined,
    /// A floating-point constant other than 0.
    Floating,
    Bytes(Vec<u8>),
    Aggregate(Vec<Typed>),
    Expression(Box<Operation>),
}

#[derive(Clone, Debug)]
pub struct Typed {
    pub ty: Type,
    pub value: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Differs,
    Less,
    AtMost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cast {
    Truncate,
    Extend {
        is_signed: bool,
    },
    ToInteger,
    ToPointer,
    /// The same bits as another type.
    Bits,
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub value: Typed,
    /// If it points to a structure that is passed as a copy, the type of that.
    pub copied: Option<Type>,
}

#[derive(Clone, Debug)]
pub enum Operation {
    Alloca {
        element: Type,
        count: Typed,
    },
    Load {
        pointer: Typed,
        is_volatile: bool,
    },
    Store {
        value: Typed,
        pointer: Typed,
        is_volatile: bool,
    },
    /// `getelementptr`: the address of a part of the `element` that `base` points to.
    Element {
        element: Type,
        base: Typed,
        indices: Vec<Typed>,
        is_signed: bool,
    },
    /// If it `is_signed`, a sum or a product must not overflow.
    Binary {
        operator: Binary,
        is_signed: bool,
        operands: [Typed; 2],
    },
    Compare {
        relation: Relation,
        is_signed: bool,
        operands: [Typed; 2],
    },
    Cast {
        cast: Cast,
        value: Typed,
        to: Type,
    },
    Select([Typed; 3]),
    /// A value for each block from which this one is entered.
    Phi(Vec<(Typed, Local)>),
    Extract {
        aggregate: Typed,
        position: usize,
    },
    /// Any computation with floating-point numbers.
    Floating,
    Call {
        callee: Value,
        arguments: Vec<Argument>,
    },
    /// The declaration of the variable at `pointer` is reached.
    Declare {
        pointer: Typed,
        variable: Metadata,
    },
    /// A label of the source, which is the instruction's location.
    Label,
    /// No access may be moved across it.
    Barrier,
    Jump(Local),
    /// Goes to the block of the first case that has the value, or else to `otherwise`.
    Switch {
        value: Typed,
        cases: Vec<(i128, Local)>,
        otherwise: Local,
    },
    Return(Option<Typed>),
    Unreachable,
    /// With what to call it.
    Unknown(String),
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub result: Option<Local>,
    /// Of the result.
    pub ty: Type,
    pub operation: Operation,
    pub location: Option<Metadata>,
    /// On the jump back to the head of a loop, where that loop is.
    pub loop_mark: Option<Metadata>,
}

pub struct Block {
    pub label: Local,
    pub instructions: Vec<Instruction>,
}

pub struct Function {
    pub parameters: Vec<Argument>,
    pub is_variadic: bool,
    pub result: Type,
    /// In the order of the source.
    pub blocks: Vec<Block>,
    pub subprogram: Option<Metadata>,
}

pub struct Data {
    pub initial: Typed,
    pub is_constant: bool,
    pub variable: Option<Metadata>,
}

pub enum Definition {
    Function(Function),
    Data(Data),
    /// A function that is only declared, or whose heading is not understood.
    UndefinedFunction,
    /// The same of a variable, with its size if that is known.
    UndefinedData(Option<i64>),
}

pub struct Symbol {
    pub name: Arc<str>,
    pub definition: Definition,
    /// Whether another definition may take its place.
    is_weak: bool,
    /// Whether it is defined by the models of the C library.
    pub is_library: bool,
}

/// The files of a program, linked.
#[derive(Default)]
pub struct Unit {
    pub symbols: Vec<Symbol>,
    /// The symbols with external linkage.
    external: FxHashMap<Arc<str>, SymbolId>,
    pub debug: Debug,
}

impl Unit {
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0]
    }

    pub fn function(&self, id: SymbolId) -> Option<&Function> {
        if let Definition::Function(function) = &self.symbol(id).definition {
            Some(function)
        } else {
            None
        }
    }

    /// The name of `value`, if it is a symbol.
    pub fn name(&self, value: &Value) -> Option<&str> {
        if let Value::Symbol(id) = value { Some(&self.symbol(*id).name) } else { None }
    }

    /// The constant that `value` points to the start of.
    pub fn constant(&self, value: &Value) -> Option<&Typed> {
        let Value::Symbol(id) = value else { return None };
        let Definition::Data(data) = &self.symbol(*id).definition else { return None };
        data.is_constant.then_some(&data.initial)
    }

    /// The symbol with this name; one with external linkage if there is a choice.
    pub fn named(&self, name: &str) -> Option<SymbolId> {
        let internal = || self.symbols.iter().position(|it| *it.name == *name).map(SymbolId);
        self.external.get(name).copied().or_else(internal)
    }
}

impl Symbol {
    pub fn is_function(&self) -> bool {
        matches!(self.definition, Definition::Function(_) | Definition::UndefinedFunction)
    }
}

impl Typed {
    pub fn local(&self) -> Option<Local> {
        if let Value::Local(local) = self.value { Some(local) } else { None }
    }
}

impl Function {
    /// Whether these can be its named arguments.
    pub fn takes(&self, arguments: &[Argument]) -> bool {
        let fits = |(a, b): (&Argument, &Argument)| {
            a.value.ty.serves_as(&b.value.ty) && a.copied.is_some() == b.copied.is_some()
        };
        arguments.len() == self.parameters.len() && arguments.iter().zip(&self.parameters).all(fits)
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }
}

impl Operation {
    /// The blocks that it may go to.
    pub fn targets(&self) -> Vec<Local> {
        match self {
            Operation::Jump(target) => vec![*target],
            Operation::Switch { cases, otherwise, .. } => {
                cases.iter().map(|it| it.1).chain([*otherwise]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The values that it uses, but for the function that it calls.
    pub fn operands(&self) -> Vec<&Typed> {
        match self {
            Operation::Alloca { count: value, .. }
            | Operation::Load { pointer: value, .. }
            | Operation::Cast { value, .. }
            | Operation::Extract { aggregate: value, .. }
            | Operation::Switch { value, .. }
            | Operation::Return(Some(value)) => vec![value],
            Operation::Store { value, pointer, .. } => vec![value, pointer],
            Operation::Element { base, indices, .. } => [base].into_iter().chain(indices).collect(),
            Operation::Binary { operands, .. } | Operation::Compare { operands, .. } => {
                operands.iter().collect()
            }
            Operation::Select(operands) => operands.iter().collect(),
            Operation::Phi(incoming) => incoming.iter().map(|(value, _)| value).collect(),
            Operation::Call { arguments, .. } => arguments.iter().map(|it| &it.value).collect(),
            Operation::Floating
            | Operation::Declare { .. }
            | Operation::Label
            | Operation::Barrier
            | Operation::Jump(_)
            | Operation::Return(None)
            | Operation::Unreachable
            | Operation::Unknown(_) => Vec::new(),
        }
    }
}

impl Value {
    /// Calls `visit` on each symbol in it.
    pub fn for_each_symbol(&self, visit: &mut impl FnMut(SymbolId)) {
        let parts = match self {
            Value::Symbol(symbol) => return visit(*symbol),
            Value::Aggregate(parts) => parts.iter().collect(),
            Value::Expression(operation) => operation.operands(),
            Value::Local(_)
            | Value::Number(_)
            | Value::Zero
            | Value::Undefined
            | Value::Floating
            | Value::Bytes(_) => return,
        };
        parts.into_iter().for_each(|part| part.value.for_each_symbol(visit));
    }
}
