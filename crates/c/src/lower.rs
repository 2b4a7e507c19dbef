//! From the syntax tree to the control-flow graph. This is where C gets its meaning.
//!
//! Functions are inlined, except those that `survey` picks to be procedures. A pointer is resolved
//! to the objects that it may point to. Those sets are only complete once the whole program has
//! been seen, so it is lowered again until none grows after it was used.

mod arithmetic;
mod call;
mod declaration;
mod expression;
mod initializer;
mod library;
mod literal;
mod memory;
mod object;
mod place;
mod specifier;
mod statement;
mod survey;
mod types;
mod unroll;

use std::rc::Rc;

use lang_c::ast::TranslationUnit;
use rustc_hash::FxHashMap;

use self::call::Signature;
use self::memory::Value;
use self::object::Objects;
use self::place::{ObjectId, Place};
use self::statement::Jumps;
use self::survey::Survey;
use self::types::{Field, RecordId, Type};
use self::unroll::Unrolling;
use crate::DataModel;
use crate::error::{Refusable, Refusal, invalid};
use crate::expr::Expr;
use crate::graph::{Action, Block, BlockId, Caller, Exit, Procedure, ProcedureId, Program};
use crate::integer::Integer;
use crate::source::MAX_NESTING;

/// What an identifier means.
#[derive(Clone)]
enum Binding {
    Object(Place),
    /// An enumerator, or a parameter that never changes.
    Value(Value),
    Type(Type),
    /// With its result type.
    Function(Rc<Type>),
    /// It was declared with something unsupported, which only matters if it is used.
    Refused(Refusal),
}

#[derive(Default)]
struct Scope {
    names: FxHashMap<String, Binding>,
    tags: FxHashMap<String, Type>,
}

/// The function whose text is being lowered.
#[derive(Default)]
struct Frame {
    function: Option<String>,
    caller: Option<Caller>,
    scopes: Vec<Scope>,
    /// The innermost entry of [`Program::names`].
    visible: Option<usize>,
    jumps: Jumps,
}

struct Lowering<'a> {
    text: &'a str,
    model: DataModel,
    survey: &'a Survey<'a>,
    program: Program,
    objects: Objects,
    records: FxHashMap<RecordId, Rc<[Field]>>,
    /// The file scope.
    file: Frame,
    /// The function's frame, unless a declaration at file scope is being lowered.
    frame: Frame,
    /// Static locals, by the offset of their declarator.
    statics: FxHashMap<usize, Place>,
    signatures: Vec<Signature<'a>>,
    procedure: ProcedureId,
    current: BlockId,
    /// The last block of the code that initialises what is static.
    startup: BlockId,
    ranks: usize,
    depth: usize,
    /// The operands of `&&`, `||` and `?:` that have no side effects are lowered without branches.
    /// This is the condition under which the one at hand is evaluated.
    context: Expr,
    /// Within `sizeof`.
    is_unevaluated: bool,
    unrolling: Unrolling,
    /// It stands only if no later pass finds the pointer a target.
    dangling: Option<Refusal>,
}

pub fn lower(unit: &TranslationUnit, text: &str, model: DataModel) -> Refusable<Program> {
    let survey = Survey::new(unit, text)?;
    let mut unrolling = Unrolling::of(unit);
    let mut objects = Objects::default();
    let mut program = Program::default();
    loop {
        let mut lowering = Lowering::new(text, model, &survey, program, objects);
        lowering.unrolling = unrolling;
        lowering.unit(unit)?;
        if lowering.unrolling == Unrolling::Failed {
            unrolling = Unrolling::Off;
            objects = Objects::default();
            program = Program::default();
            continue;
        }
        if !lowering.objects.is_stale {
            lowering.name_aliases();
            return lowering.dangling.map_or(Ok(lowering.program), Err);
        }
        objects = lowering.objects.again();
        program = Program { variables: lowering.program.variables, ..Program::default() };
    }
}

impl<'a> Lowering<'a> {
    fn new(
        text: &'a str,
        model: DataModel,
        survey: &'a Survey<'a>,
        program: Program,
        objects: Objects,
    ) -> Self {
        Lowering {
            text,
            model,
            survey,
            program,
            objects,
            records: FxHashMap::default(),
            file: Frame::default(),
            frame: Frame { scopes: vec![Scope::default()], ..Frame::default() },
            statics: FxHashMap::default(),
            signatures: Vec::new(),
            procedure: ProcedureId::START,
            current: BlockId(0),
            startup: BlockId(0),
            ranks: 0,
            depth: 0,
            context: Expr::constant(1),
            is_unevaluated: false,
            unrolling: Unrolling::Off,
            dangling: None,
        }
    }

    fn unit(&mut self, unit: &TranslationUnit) -> Refusable<()> {
        let entry = self.block();
        let start =
            Procedure { name: "main".into(), entry, inputs: Vec::new(), outputs: Vec::new() };
        self.program.procedures.push(start);
        self.enter(entry);
        self.file_scope(unit)?;
        self.file = std::mem::take(&mut self.frame);
        self.note_externals();

        self.startup = self.current;
        let main = self.block();
        self.enter(main);
        self.call_main()?;
        self.procedures()?;
        self.program.blocks[self.startup.0].exit = Exit::Goto(main);
        Ok(())
    }

    fn lookup(&self, name: &str) -> Option<&Binding> {
        self.scopes().find_map(|scope| scope.names.get(name))
    }

    /// From the innermost.
    fn scopes(&self) -> impl Iterator<Item = &Scope> {
        self.file.scopes.iter().chain(&self.frame.scopes).rev()
    }

    fn scope(&mut self) -> &mut Scope {
        self.frame.scopes.last_mut().expect("a declaration is within a scope")
    }

    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let visible = self.frame.visible;
        self.frame.scopes.push(Scope::default());
        let result = work(self);
        self.frame.scopes.pop();
        self.frame.visible = visible;
        result
    }

    /// Bounds the recursion, which inlining takes deeper than the text goes.
    fn nested<T>(
        &mut self,
        at: usize,
        work: impl FnOnce(&mut Self) -> Refusable<T>,
    ) -> Refusable<T> {
        if self.depth > 2 * MAX_NESTING {
            return invalid(at, "the program is nested too deeply");
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn block(&mut self) -> BlockId {
        let block =
            Block { procedure: self.procedure, rank: 0, actions: Vec::new(), exit: Exit::Stop };
        self.program.blocks.push(block);
        BlockId(self.program.blocks.len() - 1)
    }

    fn enter(&mut self, block: BlockId) {
        self.ranks += 1;
        self.program.blocks[block.0].rank = self.ranks;
        self.current = block;
    }

    /// Ends the current block, and goes on in `next`.
    fn close(&mut self, exit: Exit, next: BlockId) {
        self.program.blocks[self.current.0].exit = exit;
        self.enter(next);
    }

    /// Ends the current block. What follows is unreachable until a label.
    fn leave(&mut self, exit: Exit) {
        let next = self.block();
        self.close(exit, next);
    }

    fn fall_into(&mut self, next: BlockId) {
        self.close(Exit::Goto(next), next);
    }

    fn emit(&mut self, action: Action) {
        self.program.blocks[self.current.0].actions.push(action);
    }

    /// The value that `value` has now, whatever is assigned later.
    fn hold(&mut self, integer: Integer, value: &Expr) -> Expr {
        if value.value().is_some() {
            return value.clone();
        }
        let variable = self.program.temporary(integer, self.procedure);
        self.emit(Action::Assign { variable, indices: Vec::new(), value: value.clone() });
        Expr::read(variable, Vec::new(), value.range)
    }

    fn sole_target(&self, pointer: ObjectId) -> Option<ObjectId> {
        let targets = &self.objects[pointer].targets;
        targets.first().copied().filter(|_| targets.len() == 1)
    }
}
