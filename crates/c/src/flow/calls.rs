//! Calls of the program's own functions: inlined, as procedures, and through pointers.

use super::lower::{Locals, Lowered, Lowering};
use super::{
    Access, Action, Bytes, Context, Expr, Frame, Kind, ObjectId, Origin, Pointer, Procedure,
    ProcedureId, Scalar, Storage,
};
use crate::interval::Interval;
use crate::ir::{Argument, Function, Metadata, Operation, SymbolId, Type, Typed, Value};
use crate::settings::Check;

/// The values of a function's parameters. One that takes any number of arguments has one more,
/// which points to the rest.
type Arguments = Vec<Vec<Scalar>>;

/// The shared variables through which a procedure is called.
#[derive(Clone)]
pub struct Interface {
    symbol: SymbolId,
    parameters: Arguments,
    result: Vec<Scalar>,
}

impl<'a> Lowering<'a> {
    /// Lowers the procedure that starts the program in `entry`, and all that it needs.
    pub fn start(&mut self, entry: SymbolId, function: &'a Function) {
        let first = self.add_procedure(entry);
        let is_main = &*self.unit.symbol(entry).name == "main";
        let mut arguments = Vec::new();
        for (Argument { value, .. }, record) in
            function.parameters.iter().zip(self.records(entry, function))
        {
            self.at.location = record;
            let name = record
                .and_then(|it| self.unit.debug.word(it, "name"))
                .unwrap_or("an argument".into());
            let range =
                record.and_then(|it| self.declared_range(it, &value.ty)).unwrap_or(Interval::ALL);
            arguments.push(match value.ty.is_pointer() {
                true if is_main => vec![Scalar::Pointer(self.point(ObjectId::FOREIGN))],
                false if is_main => {
                    self.any(&value.ty, Interval::of_type(31, false), Origin::Outside(name.into()))
                }
                _ => self.any(&value.ty, range, Origin::Outside(name.into())),
            });
        }
        if ["llvm.global_ctors", "llvm.global_dtors"].iter().any(|it| self.unit.named(it).is_some())
        {
            self.at.location = function.subprogram;
            self.check(Expr::FALSE, Kind::Unsupported, "a function that runs before or after main");
        }
        self.enter(entry, function, arguments, &[], None);
        self.emit(Action::Assume(Expr::FALSE));
        while let Some(Interface { symbol, parameters, result }) =
            self.interfaces.get(self.procedure.0).cloned()
        {
            self.procedure.0 += 1;
            self.emit(Action::Label(self.program.procedures[self.procedure.0].entry));
            let function = self.unit.function(symbol).expect("a procedure has a body");
            let arguments = self
                .types(function)
                .iter()
                .zip(parameters)
                .map(|(ty, it)| self.hold(ty, &it))
                .collect();
            self.enter(symbol, function, arguments, &result, None);
            self.emit(Action::Return(self.procedure));
        }
        let code = std::mem::take(&mut self.program.code);
        self.procedure = first;
        self.emit(Action::Label(self.program.procedures[first.0].entry));
        self.initialise_globals();
        self.program.code.extend(code);
    }

    fn add_procedure(&mut self, symbol: SymbolId) -> ProcedureId {
        let procedure =
            Procedure { name: self.unit.symbol(symbol).name.clone(), entry: self.program.label() };
        self.program.procedures.push(procedure);
        ProcedureId(self.program.procedures.len() - 1)
    }

    fn types(&self, function: &Function) -> Vec<Type> {
        let more = function.is_variadic.then(|| Type::pointer(self.settings.model));
        function.parameters.iter().map(|it| it.value.ty.clone()).chain(more).collect()
    }

    /// The source's variable for each parameter.
    fn records(&mut self, symbol: SymbolId, function: &'a Function) -> Vec<Option<Metadata>> {
        let survey = self.survey(symbol, function);
        let record = |parameter: &Argument| {
            let home = function.instructions().find_map(|it| match &it.operation {
                Operation::Store { value, pointer, .. }
                    if value.local() == parameter.value.local() =>
                {
                    pointer.local()
                }
                _ => None,
            });
            survey.records.get(&home?).copied()
        };
        function.parameters.iter().map(record).collect()
    }

    fn enter(
        &mut self,
        symbol: SymbolId,
        function: &'a Function,
        mut arguments: Arguments,
        result: &[Scalar],
        caller: Option<Context>,
    ) {
        let (survey, callee) = (self.survey(symbol, function), self.unit.symbol(symbol));
        let is_assertion = function.parameters.len() == 1
            && function.result == Type::VOID
            && function.instructions().count() < 16;
        self.program.frames.push(Frame {
            function: callee.name.clone(),
            caller,
            is_library: callee.is_library,
            is_assertion,
        });
        let at = Context { frame: self.program.frames.len() - 1, location: function.subprogram };
        let outer = (std::mem::replace(&mut self.at, at), std::mem::take(&mut self.locals));
        let more = arguments
            .split_off(function.parameters.len())
            .concat()
            .pop()
            .and_then(|it| it.pointer());
        self.locals = Locals::new(survey, more);
        for (Argument { value, copied }, mut scalars) in function.parameters.iter().zip(arguments) {
            if let (Some(ty), Some(from)) = (copied, scalars[0].pointer()) {
                let record =
                    value.local().and_then(|it| self.locals.survey.records.get(&it).copied());
                let to = self.temporary(Some(ty), ty.size, record);
                self.access(Access::Transfer {
                    to,
                    bytes: Bytes::From(from),
                    length: ty.size.into(),
                });
                scalars = vec![Scalar::Pointer(to)];
            }
            self.locals.values.extend(value.local().map(|it| (it, scalars)));
        }
        self.body(function, result);
        (self.at, self.locals) = outer;
    }

    fn temporary(&mut self, ty: Option<&Type>, size: i64, record: Option<Metadata>) -> Pointer {
        let (to, object) = (self.pointer(), self.object(Storage::Stack, ty, record));
        self.access(Access::Allocate {
            to,
            object,
            size: size.into(),
            contents: Some(Origin::Uninitialised),
        });
        self.locals.stack.push(to);
        to
    }

    /// Lays out the arguments after the named ones, as they would lie on the stack.
    fn pack(&mut self, arguments: &[Argument]) -> Lowered<Vec<Scalar>> {
        let word = self.settings.model.pointer_bytes();
        let room = |it: &Argument| {
            (it.copied.as_ref().unwrap_or(&it.value.ty).size + word - 1) / word * word
        };
        let start = self.temporary(None, arguments.iter().map(room).sum(), None);
        let mut to = start;
        for argument in arguments {
            if let Some(ty) = &argument.copied {
                let bytes = Bytes::From(self.address(&argument.value)?);
                self.access(Access::Transfer { to, bytes, length: ty.size.into() });
            } else {
                self.store(to, &argument.value)?;
            }
            to = self.moved(to, room(argument));
        }
        Ok(vec![Scalar::Pointer(start)])
    }

    pub fn call(
        &mut self,
        callee: &Value,
        arguments: &[Argument],
        ty: &Type,
        is_signed: Option<bool>,
    ) -> Lowered<Vec<Scalar>> {
        if let Value::Symbol(symbol) = callee {
            return self.call_symbol(*symbol, arguments, ty, is_signed);
        }
        let pointer =
            self.address(&Typed { ty: Type::pointer(self.settings.model), value: callee.clone() })?;
        let (result, end) = (self.declare(ty, Some(self.procedure)), self.program.label());
        for candidate in self.plan.candidates(arguments, ty) {
            let (object, next) = (self.global(candidate), self.program.label());
            self.access(Access::Dispatch(pointer, object, next));
            match self.call_symbol(candidate, arguments, ty, is_signed) {
                Ok(value) => self.copy(&result, &value),
                Err(what) => self.check(Expr::FALSE, Kind::Unsupported, what),
            }
            self.program.code.extend([Action::Jump(end, Expr::TRUE), Action::Label(next)]);
        }
        self.require(!pointer.is_null(), Check::Pointers, "a call through a null pointer");
        self.require(
            !pointer.is(ObjectId::WILD),
            Check::Pointers,
            "a call through a pointer that was never set",
        );
        self.check(
            Expr::FALSE,
            Kind::Unsupported,
            "a call through a pointer to no function of that type",
        );
        self.emit(Action::Label(end));
        Ok(result)
    }

    fn call_symbol(
        &mut self,
        symbol: SymbolId,
        arguments: &[Argument],
        ty: &Type,
        is_signed: Option<bool>,
    ) -> Lowered<Vec<Scalar>> {
        let name = &self.unit.symbol(symbol).name;
        let Some(function) = self.unit.function(symbol).filter(|_| !self.is_error(name)) else {
            let operands: Vec<&Typed> = arguments.iter().map(|it| &it.value).collect();
            return self.builtin(name, &operands, ty, is_signed);
        };
        let Some((named, more)) =
            arguments.split_at_checked(function.parameters.len()).filter(|it| function.takes(it.0))
        else {
            return Err(format!("a call of {name} that does not fit its parameters"));
        };
        let mut values =
            named.iter().map(|it| self.scalars(&it.value)).collect::<Lowered<Arguments>>()?;
        if function.is_variadic {
            values.push(self.pack(more)?);
        }
        let result = self.invoke(symbol, function, values);
        Ok(match function.result.serves_as(ty) {
            true => result,
            false => self.any(ty, Interval::ALL, Origin::Blur("a result of another type")),
        })
    }

    pub fn invoke(
        &mut self,
        symbol: SymbolId,
        function: &'a Function,
        arguments: Arguments,
    ) -> Vec<Scalar> {
        if !self.plan.procedures.contains(&symbol) {
            let result = self.declare(&function.result, Some(self.procedure));
            self.enter(symbol, function, arguments, &result, Some(self.at));
            return result;
        }
        let known = self.interfaces.iter().position(|it| it.symbol == symbol);
        let index = known.unwrap_or_else(|| self.add_interface(symbol, function));
        let Interface { parameters, result, .. } = self.interfaces[index].clone();
        self.copy(&parameters.concat(), &arguments.concat());
        let after = self.program.label();
        self.program
            .code
            .extend([Action::Call(ProcedureId(index + 1), self.at), Action::Label(after)]);
        self.hold(&function.result, &result)
    }

    fn add_interface(&mut self, symbol: SymbolId, function: &'a Function) -> usize {
        let types = self.types(function);
        let parameters: Arguments = types.iter().map(|ty| self.declare(ty, None)).collect();
        for ((scalars, ty), record) in
            parameters.iter().zip(&types).zip(self.records(symbol, function))
        {
            record.into_iter().for_each(|it| self.name(&scalars[0], ty, it, 0));
        }
        let result = self.declare(&function.result, None);
        let debug = &self.unit.debug;
        let declared =
            function.subprogram.and_then(|it| debug.link(debug.link(it, "type")?, "types"));
        let is_signed =
            declared.and_then(|it| debug.integer(debug.items(it)[0]?)).is_some_and(|it| it.1);
        for (scalar, (_, ty)) in result.iter().zip(function.result.scalars()) {
            self.confine(scalar, ty.range(is_signed));
        }
        self.interfaces.push(Interface { symbol, parameters, result });
        self.add_procedure(symbol).0 - 1
    }
}
