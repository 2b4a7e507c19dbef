//! From the IR to actions: functions, blocks, and the instructions that move values.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::calls::Interface;
use super::order::open_orders;
use super::plan::Plan;
use super::survey::Survey;
use super::{
    Access, Action, Context, Expr, Failure, Frame, Kind, Label, Loop, Move, Name, Object, ObjectId,
    Operator, Origin, Pointer, ProcedureId, Program, Role, Scalar, Storage,
};
use crate::error::Error;
use crate::interval::Interval;
use crate::ir::{
    Block, Function, Instruction, Local, Metadata, Operation, SymbolId, Type, Typed, Unit,
};
use crate::settings::{Check, Settings};

/// A result, or what to call the construct that has no encoding.
pub type Lowered<T> = Result<T, String>;

/// The locals of the copy of a function that is being lowered.
#[derive(Default)]
pub struct Locals<'a> {
    pub survey: Rc<Survey<'a>>,
    /// Each value as the scalars in it.
    pub values: FxHashMap<Local, Vec<Scalar>>,
    /// The variable of a local that needs no memory, or through which a `phi` gets its value.
    slots: FxHashMap<Local, Vec<Scalar>>,
    /// How each other local is allocated.
    allocations: FxHashMap<Local, Access>,
    labels: FxHashMap<Local, Label>,
    /// What is released when the function returns.
    pub stack: Vec<Pointer>,
    /// Where the arguments after the named ones are.
    pub more: Option<Pointer>,
}

impl<'a> Locals<'a> {
    pub fn new(survey: Rc<Survey<'a>>, more: Option<Pointer>) -> Locals<'a> {
        Locals { survey, more, ..Locals::default() }
    }
}

pub struct Lowering<'a> {
    pub unit: &'a Unit,
    pub settings: &'a Settings,
    pub plan: Plan<'a>,
    pub program: Program,
    pub procedure: ProcedureId,
    pub at: Context,
    pub locals: Locals<'a>,
    surveys: FxHashMap<SymbolId, Rc<Survey<'a>>>,
    /// In the order of the procedures after the first.
    pub interfaces: Vec<Interface>,
    pub globals: indexmap::IndexMap<SymbolId, ObjectId>,
    /// The operands of the latest comparison.
    pub compared: Vec<Expr>,
}

pub fn lower(unit: &Unit, settings: &Settings) -> Result<Program, Error> {
    let name = settings.entry.as_deref().unwrap_or("main");
    let entry = unit.named(name).and_then(|it| Some((it, unit.function(it)?)));
    let (entry, function) =
        entry.ok_or_else(|| Error::invalid(format!("the program has no function {name}")))?;
    let (program, procedure, at, locals, surveys, interfaces, globals, compared) =
        Default::default();
    let plan = Plan::new(unit, entry);
    let mut this = Lowering {
        unit,
        settings,
        plan,
        program,
        procedure,
        at,
        locals,
        surveys,
        interfaces,
        globals,
        compared,
    };
    this.program.objects.resize(3, Object::default());
    this.program.frames.push(Frame {
        function: "".into(),
        caller: None,
        is_library: false,
        is_assertion: false,
    });
    this.start(entry, function);
    this.program.open_orders = open_orders(unit, &this.surveys.keys().copied().collect());
    Ok(this.program)
}

impl<'a> Lowering<'a> {
    pub fn emit(&mut self, action: Action) {
        self.program.code.push(action);
    }

    pub fn access(&mut self, access: Access) {
        self.emit(Action::Access(access, self.at));
    }

    pub fn check(&mut self, condition: Expr, kind: Kind, what: impl Into<String>) {
        self.program.check(condition, Failure::new(kind, what, self.at));
    }

    /// Unless `condition` holds, the behaviour is undefined.
    pub fn require(&mut self, condition: Expr, check: Check, what: &str) {
        match self.settings.has(check) {
            true => self.check(condition, Kind::Check(check), what),
            false => self.emit(Action::Assume(condition)),
        }
    }

    pub fn pointer(&mut self) -> Pointer {
        self.program.pointer(Some(self.procedure))
    }

    /// New variables for a value of type `ty`.
    pub fn declare(&mut self, ty: &Type, owner: Option<ProcedureId>) -> Vec<Scalar> {
        let declare = |(_, ty): (i64, &Type)| match ty.is_pointer() {
            true => Scalar::Pointer(self.program.pointer(owner)),
            false => Scalar::Number(self.program.declare(Role::Number, owner).into()),
        };
        ty.scalars().into_iter().map(declare).collect()
    }

    /// Assigns to the variables that [`Lowering::declare`] has made.
    pub fn copy(&mut self, targets: &[Scalar], values: &[Scalar]) {
        for (target, value) in targets.iter().zip(values) {
            match (target.pointer(), value) {
                (Some(to), Scalar::Pointer(from)) => {
                    self.access(Access::Derive { to, from: *from, moves: vec![] })
                }
                (Some(to), Scalar::Number(address)) => {
                    self.access(Access::Recover(to, address.clone()))
                }
                (None, _) => {
                    let (variable, value) = (target.variables()[0], self.as_number(value));
                    self.emit(Action::Assign(
                        variable,
                        value.wrap(self.program.variables[variable.0].range),
                    ));
                }
            }
        }
    }

    /// A copy that later assignments do not change.
    pub fn hold(&mut self, ty: &Type, values: &[Scalar]) -> Vec<Scalar> {
        let held = self.declare(ty, Some(self.procedure));
        self.copy(&held, values);
        held
    }

    /// Gives the variable `target` any value. A pointer from outside may be null.
    pub fn choose(&mut self, target: &Scalar, range: Interval, origin: Origin) {
        let Scalar::Pointer(pointer) = *target else {
            return self.emit(Action::Choose(target.variables()[0], range, origin, self.at));
        };
        if origin == Origin::Uninitialised {
            self.access(Access::Point(pointer, ObjectId::WILD));
            if !self.settings.has(Check::Pointers) {
                let is_null = self.any(&Type::TRUTH, Interval::TRUTH, origin)[0].number();
                let end = self.program.only_if(is_null);
                self.access(Access::Point(pointer, ObjectId::NULL));
                self.emit(end);
            }
            return;
        }
        let ty = Type::pointer(self.settings.model);
        let address = self.any(&Type::BYTE, ty.range(false), origin)[0].number();
        let from = self.point(ObjectId::FOREIGN);
        self.access(Access::Derive {
            to: pointer,
            from,
            moves: vec![Move::By(address.clone(), 1)],
        });
        let end = self.program.only_if(!address);
        self.access(Access::Point(pointer, ObjectId::NULL));
        self.emit(end);
    }

    /// Any value of type `ty`, whose integers are in `range` if that is bounded.
    pub fn any(&mut self, ty: &Type, range: Interval, origin: Origin) -> Vec<Scalar> {
        let scalars = self.declare(ty, Some(self.procedure));
        for (scalar, (_, ty)) in scalars.iter().zip(ty.scalars()) {
            let range = if range == Interval::ALL { ty.range(ty.bits() > 1) } else { range };
            self.choose(scalar, range, origin.clone());
        }
        scalars
    }

    /// Makes `scalar`, of type `ty`, the source's variable `record`.
    pub fn name(&mut self, scalar: &Scalar, ty: &Type, record: Metadata, frame: usize) {
        let declared = self.declared_range(record, ty);
        let name = Name {
            declared: Context { frame, location: Some(record) },
            path: String::new(),
            object: None,
        };
        for variable in
            scalar.variables().into_iter().filter(|_| declared.is_some() || ty.is_pointer())
        {
            self.program.variables[variable.0].name = Some(name.clone());
        }
        self.confine(scalar, ty.range(declared.is_some_and(|it| it.low < 0)));
    }

    /// From now on, what is assigned to the number `scalar` is wrapped into `range`.
    pub fn confine(&mut self, scalar: &Scalar, range: Interval) {
        if let Scalar::Number(Expr::Variable(variable)) = scalar {
            self.program.variables[variable.0].range = range;
        }
    }

    /// What follows is done by this function of the C library.
    pub fn enter_library(&mut self, name: &str) {
        self.program.frames.push(Frame {
            function: name.into(),
            caller: Some(self.at),
            is_library: true,
            is_assertion: false,
        });
        self.at.frame = self.program.frames.len() - 1;
    }

    pub fn survey(&mut self, symbol: SymbolId, function: &'a Function) -> Rc<Survey<'a>> {
        self.surveys.entry(symbol).or_insert_with(|| Survey::of(self.unit, function).into()).clone()
    }

    /// Lowers a copy of `function`, which leaves its value in `result`.
    pub fn body(&mut self, function: &'a Function, result: &[Scalar]) {
        let exit = self.program.label();
        self.locals.labels =
            function.blocks.iter().map(|it| (it.label, self.program.label())).collect();
        let errors = self.error_blocks(function);
        let mut passed = FxHashMap::default();
        for block in &function.blocks {
            self.emit(Action::Label(self.locals.labels[&block.label]));
            passed.insert(block.label, block);
            for instruction in &block.instructions {
                self.at.location = instruction.location.or(self.at.location);
                let targets = instruction.operation.targets();
                if targets.len() > 1 && targets.iter().any(|it| errors.contains(it)) {
                    self.check(Expr::TRUE, Kind::Guard, "");
                }
                targets
                    .iter()
                    .filter_map(|it| passed.get(it))
                    .for_each(|it| self.note_loop(it, instruction));
                match self.instruction(instruction, block.label, result, exit) {
                    Ok(value) => {
                        self.locals.values.extend(instruction.result.map(|it| (it, value)))
                    }
                    Err(what) => self.check(Expr::FALSE, Kind::Unsupported, what),
                }
            }
        }
        self.emit(Action::Label(exit));
        for pointer in std::mem::take(&mut self.locals.stack) {
            self.access(Access::Release { pointer, storage: Storage::Stack });
        }
    }

    fn note_loop(&mut self, head: &Block, jump: &Instruction) {
        let start = jump.loop_mark.and_then(|mark| *self.unit.debug.items(mark).get(1)?);
        let label =
            |it: &Instruction| it.location.filter(|_| matches!(it.operation, Operation::Label));
        if let Some(location) = start.or_else(|| head.instructions.iter().find_map(label)) {
            let at = Context { location: Some(location), ..self.at };
            self.program.loops.push(Loop {
                head: self.locals.labels[&head.label],
                at,
                is_label: start.is_none(),
            });
        }
    }

    /// The variables in `slots` for `local`.
    fn slot(&mut self, local: Local, ty: &Type) -> Vec<Scalar> {
        let slot = self
            .locals
            .slots
            .get(&local)
            .cloned()
            .unwrap_or_else(|| self.declare(ty, Some(self.procedure)));
        self.locals.slots.insert(local, slot.clone());
        slot
    }

    /// Goes from `block` to the first of `targets` whose condition holds.
    fn leave(&mut self, block: Local, targets: Vec<(Local, Expr)>) -> Lowered<()> {
        for &(phi, value) in self.locals.survey.clone().phis.get(&block).into_iter().flatten() {
            let (slot, value) = (self.slot(phi, &value.ty), self.scalars(value)?);
            self.copy(&slot, &value);
        }
        for (target, condition) in targets {
            self.emit(Action::Jump(
                *self.locals.labels.get(&target).ok_or("a jump to nowhere")?,
                condition,
            ));
        }
        Ok(())
    }

    fn instruction(
        &mut self,
        instruction: &'a Instruction,
        block: Local,
        result: &[Scalar],
        exit: Label,
    ) -> Lowered<Vec<Scalar>> {
        let Instruction { ty, operation, .. } = instruction;
        let local = instruction.result.ok_or("an instruction without a name");
        let is_signed = local.ok().and_then(|it| self.locals.survey.signs.get(&it).copied());
        let survey = self.locals.survey.clone();
        let subscripted = |local: Option<Local>| survey.tables.get(&local?);
        if let Some(address) = subscripted(local.ok()) {
            let table = (local == Ok(address.table)).then(|| self.declare_table(address));
            return Ok(Vec::from_iter(table.map(|it| Scalar::Number(it.into()))));
        } else if let Operation::Load { pointer, .. } | Operation::Store { pointer, .. } = operation
            && let Some(address) = subscripted(pointer.local())
        {
            return self.subscript(address, operation.operands().into_iter().rev().nth(1));
        }
        match operation {
            Operation::Alloca { element, count } => return self.alloca(local?, element, count),
            Operation::Load { pointer, is_volatile } => {
                return self.read(pointer, ty, is_signed, *is_volatile);
            }
            Operation::Store { value, pointer, is_volatile } => {
                self.write(pointer, value, *is_volatile)?
            }
            Operation::Phi(_) => {
                let slot = self.slot(local?, ty);
                return Ok(self.hold(ty, &slot));
            }
            Operation::Call { callee, arguments } => {
                return self.call(callee, arguments, ty, is_signed);
            }
            Operation::Declare { pointer, variable } => {
                // A parameter, or the length of an array, has its value by now.
                let is_set =
                    ["arg", "flags"].iter().any(|it| self.unit.debug.word(*variable, it).is_some());
                pointer.local().filter(|_| !is_set).into_iter().for_each(|it| self.renew(it));
            }
            Operation::Label | Operation::Barrier => {}
            Operation::Jump(target) => self.leave(block, vec![(*target, Expr::TRUE)])?,
            Operation::Switch { value, cases, otherwise } => {
                let (equal, value) = (Operator::Congruent(value.ty.bits()), self.number(value)?);
                let cases = cases
                    .iter()
                    .map(|(case, to)| (*to, equal.of([value.clone(), Expr::Number(*case)])));
                self.leave(block, cases.chain([(*otherwise, Expr::TRUE)]).collect())?;
            }
            Operation::Return(value) => {
                let value = value.as_ref().map_or(Ok(Vec::new()), |it| self.scalars(it))?;
                self.copy(result, &value);
                self.emit(Action::Jump(exit, Expr::TRUE));
            }
            Operation::Unreachable => self.emit(Action::Assume(Expr::FALSE)),
            Operation::Unknown(what) => return Err(what.clone()),
            Operation::Element { .. }
            | Operation::Binary { .. }
            | Operation::Compare { .. }
            | Operation::Cast { .. }
            | Operation::Select(_)
            | Operation::Extract { .. }
            | Operation::Floating => return self.compute(operation, ty),
        }
        Ok(Vec::new())
    }

    /// The values of the source's variable, if it is an integer, in a local of type `ty`.
    pub fn declared_range(&self, record: Metadata, ty: &Type) -> Option<Interval> {
        let (bits, is_signed) = self.unit.debug.integer(self.unit.debug.link(record, "type")?)?;
        Some(if bits == 1 { Interval::TRUTH } else { ty.range(is_signed) })
    }

    fn alloca(&mut self, local: Local, element: &Type, count: &Typed) -> Lowered<Vec<Scalar>> {
        let record = self.locals.survey.records.get(&local).copied();
        let mut address = Vec::new();
        if self.locals.survey.plain.contains_key(&local) {
            let slot = self.slot(local, element).remove(0);
            record.into_iter().for_each(|it| self.name(&slot, element, it, self.at.frame));
        } else {
            let size = self.number(count)?.wrap(count.ty.range(false)) * element.size;
            let (to, object) = (self.pointer(), self.object(Storage::Stack, Some(element), record));
            self.program.objects[object.0].is_alloca = record.is_none() && *element == Type::BYTE;
            let allocation =
                Access::Allocate { to, object, size, contents: Some(Origin::Uninitialised) };
            self.locals.allocations.insert(local, allocation);
            self.locals.stack.push(to);
            address.push(Scalar::Pointer(to));
        }
        self.renew(local);
        Ok(address)
    }

    /// The local starts a new life, without a value.
    pub fn renew(&mut self, local: Local) {
        let (survey, at) = (self.locals.survey.clone(), self.at);
        let record = survey.records.get(&local).copied();
        self.at.location = record.or(at.location);
        if let Some(ty) = survey.plain.get(&local) {
            let range = record.and_then(|it| self.declared_range(it, ty)).unwrap_or(ty.range(true));
            let slot = self.slot(local, ty).remove(0);
            self.choose(&slot, range, Origin::Uninitialised);
        } else if let Some(allocation) = self.locals.allocations.get(&local) {
            self.access(allocation.clone());
        }
        self.at = at;
    }

    fn read(
        &mut self,
        pointer: &Typed,
        ty: &Type,
        is_signed: Option<bool>,
        is_volatile: bool,
    ) -> Lowered<Vec<Scalar>> {
        let slot = pointer.local().filter(|it| self.locals.survey.plain.contains_key(it));
        self.program.reads_volatile |= is_volatile;
        let is_input = is_volatile && self.settings.volatile_inputs;
        let value = match slot.map(|it| self.slot(it, ty)) {
            Some(slot) => self.hold(ty, &slot),
            None => {
                let (pointer, value) =
                    (self.address(pointer)?, self.declare(ty, Some(self.procedure)));
                let end = self.program.only_if(self.is_memory(pointer, is_volatile));
                for (to, (offset, ty)) in value.iter().zip(ty.scalars()) {
                    let pointer = self.moved(pointer, offset);
                    self.access(Access::Load {
                        to: to.clone(),
                        pointer,
                        size: ty.bytes(),
                        is_signed,
                    });
                }
                self.emit(end);
                value
            }
        };
        if is_input && ty.is_scalar() {
            let range = ty.range(is_signed.unwrap_or(false));
            return Ok(self.any(ty, range, Origin::Outside("a volatile object".into())));
        }
        Ok(value)
    }

    fn write(&mut self, pointer: &Typed, value: &Typed, is_volatile: bool) -> Lowered<()> {
        if let Some(local) = pointer.local().filter(|it| self.locals.survey.plain.contains_key(it))
        {
            let (slot, value) = (self.slot(local, &value.ty), self.scalars(value)?);
            self.copy(&slot, &value);
            return Ok(());
        }
        let pointer = self.address(pointer)?;
        let end = self.program.only_if(self.is_memory(pointer, is_volatile));
        let stored = self.store(pointer, value);
        self.emit(end);
        stored
    }

    /// Whether an access goes to memory, and not to a device at a fixed address.
    fn is_memory(&self, pointer: Pointer, is_volatile: bool) -> Expr {
        let is_fixed = pointer.is(ObjectId::NULL).and(!pointer.is_near_null());
        !Expr::from(is_volatile && self.settings.volatile_inputs).and(is_fixed)
    }

    pub fn store(&mut self, pointer: Pointer, value: &Typed) -> Lowered<()> {
        for (scalar, (offset, ty)) in self.scalars(value)?.into_iter().zip(value.ty.scalars()) {
            let value = match ty.is_pointer() {
                true => scalar,
                false if ty.bits() % 8 == 0 => Scalar::Number(self.as_number(&scalar)),
                false => Scalar::Number(self.as_number(&scalar).wrap(ty.range(false))),
            };
            let pointer = self.moved(pointer, offset);
            self.access(Access::Store { value, pointer, size: ty.bytes() });
        }
        Ok(())
    }
}
