//! The functions that are not inlined.

use super::parameters;
use crate::error::{Refusable, unsupported};
use crate::graph::{Call, Exit, Procedure, ProcedureId};
use crate::lower::memory::Value;
use crate::lower::place::{ObjectId, Place};
use crate::lower::survey::Function;
use crate::lower::{Binding, Frame, Lowering};

/// A procedure whose body is lowered after `main`. Its number is one more than its position.
pub struct Signature<'a> {
    function: &'a Function<'a>,
    parameters: Vec<Place>,
    result: Place,
    /// With its parameters bound.
    frame: Frame,
}

impl<'a> Lowering<'a> {
    /// Refuses to let another procedure at an object of which recursion makes several.
    pub(in crate::lower) fn require_single(&self, object: ObjectId, at: usize) -> Refusable<()> {
        let position = self.objects[object].owner.0.checked_sub(1);
        match position
            .and_then(|it| self.signatures.get(it))
            .is_some_and(|it| it.function.may_recur)
        {
            true => unsupported(at, "passing on the address of a recursive function's local"),
            false => Ok(()),
        }
    }

    /// Gives the pointers within one object the targets of those in another of its type.
    fn pass_targets(&mut self, from: &Place, to: &Place, at: usize) -> Refusable<()> {
        for (from, to) in self.objects.parts(from.root()).zip(self.objects.parts(to.root())) {
            let targets = self.objects.read_targets(from);
            targets.iter().try_for_each(|&target| self.require_single(target, at))?;
            self.objects.add_targets(to, &targets);
        }
        Ok(())
    }

    fn declare_procedure(&mut self, function: &'a Function<'a>, at: usize) -> Refusable<()> {
        let id = ProcedureId(self.program.procedures.len());
        let procedure = std::mem::replace(&mut self.procedure, id);
        let frame = self.new_frame(function, None);
        let outer = std::mem::replace(&mut self.frame, frame);
        let current = self.current;
        let entry = self.block();
        self.enter(entry);
        let mut places = Vec::new();
        for parameter in parameters(function.definition) {
            let ty = self.parameter_type(&parameter)?;
            let place = self.allocate(parameter.name, &ty, parameter.at)?;
            self.bind(parameter.name.unwrap_or_default(), Binding::Object(place.clone()));
            places.push(place);
        }
        if self.current != entry {
            return unsupported(at, "a parameter whose length has side effects");
        }
        let result = self.allocate(None, &self.result_of(function), at)?;
        let inputs = places.iter().flat_map(|place| self.variables(place)).collect();
        let outputs = self.variables(&result);
        self.program.procedures.push(Procedure {
            name: function.name.into(),
            entry,
            inputs,
            outputs,
        });
        let frame = std::mem::replace(&mut self.frame, outer);
        self.signatures.push(Signature { function, parameters: places, result, frame });
        self.current = current;
        self.procedure = procedure;
        Ok(())
    }

    pub(super) fn call_procedure(
        &mut self,
        function: &'a Function<'a>,
        values: Vec<Value>,
        at: usize,
    ) -> Refusable<Value> {
        let known = self.signatures.iter().position(|it| it.function.name == function.name);
        let position = known.unwrap_or(self.signatures.len());
        if known.is_none() {
            self.declare_procedure(function, at)?;
        }
        let mut arguments = Vec::new();
        for (parameter, value) in self.signatures[position].parameters.clone().iter().zip(values) {
            if matches!(value, Value::Void) && self.frame.function.is_none() {
                return unsupported(at, "the command line of a recursive main");
            }
            let argument = self.allocate(None, &parameter.ty, at)?;
            let value = self.convert(value, &parameter.ty, at)?;
            self.clear(&argument);
            self.store(&argument, value, at)?;
            self.pass_targets(&argument, parameter, at)?;
            arguments.extend(self.variables(&argument));
        }
        let returned = self.signatures[position].result.clone();
        let result = self.allocate(None, &returned.ty, at)?;
        self.pass_targets(&returned, &result, at)?;
        let next = self.block();
        let results = self.variables(&result);
        self.close(
            Exit::Call(Call { procedure: ProcedureId(position + 1), arguments, results, next }),
            next,
        );
        self.load(&result, at)
    }

    /// Lowers the body of each procedure that is called, directly or not.
    pub(in crate::lower) fn procedures(&mut self) -> Refusable<()> {
        let mut done = 0;
        while let Some(signature) = self.signatures.get_mut(done) {
            let function = signature.function;
            let result = signature.result.clone();
            self.frame = std::mem::take(&mut signature.frame);
            done += 1;
            self.procedure = ProcedureId(done);
            self.enter(self.program.procedures[done].entry);
            self.function_body(function, &result)?;
            self.leave(Exit::Return);
        }
        Ok(())
    }
}
