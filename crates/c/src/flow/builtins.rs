//! Calls of the functions that have no body: conventions, allocation, and the compiler's own.

use rustc_hash::FxHashSet;

use super::lower::{Lowered, Lowering};
use super::operators::FLOATING;
use super::{
    Access, Action, Bytes, Convention, Expr, Failure, Kind, ObjectId, Origin, Role, Scalar,
    Storage, input_range,
};
use crate::interval::Interval;
use crate::ir::{Function, Local, Operation, Type, Typed, Value};
use crate::settings::{Check, Errors};

/// What a failed `assert` calls.
const ASSERTION_HANDLERS: &[&str] = &["__assert_fail", "__assert_rtn", "__assert", "__assert_func"];
/// The functions of `math.h` that only compute a number, without the suffix of their type.
const MATHEMATICS: &str = "acos asin atan atan2 cbrt ceil copysign cos cosh exp exp2 fabs floor fma fmax fmin fmod \
    fmuladd hypot is ldexp log log10 log2 lrint lround maxnum minnum pow rint round sin sinh sqrt tan tanh trunc";

impl Lowering<'_> {
    pub fn is_error(&self, name: &str) -> bool {
        match &self.settings.errors {
            Errors::Assertions => Convention::of(name) == Some(Convention::Error),
            Errors::CallOf(function) => function == name,
            Errors::Nothing => false,
        }
    }

    /// The blocks of `function` that call an error, or go straight to one that does.
    pub fn error_blocks(&self, function: &Function) -> FxHashSet<Local> {
        let is_error = |operation: &Operation| {
            let Operation::Call { callee, .. } = operation else { return false };
            self.unit
                .name(callee)
                .is_some_and(|it| self.is_error(it) || ASSERTION_HANDLERS.contains(&it))
        };
        let mut errors = FxHashSet::default();
        for block in function.blocks.iter().rev() {
            let leads_there = |operation: &Operation| matches!(operation, Operation::Jump(to) if errors.contains(to));
            if block
                .instructions
                .iter()
                .any(|it| is_error(&it.operation) || leads_there(&it.operation))
            {
                errors.insert(block.label);
            }
        }
        errors
    }

    fn assert(&mut self, claim: Expr) {
        match self.settings.errors {
            Errors::Assertions => self.check(claim, Kind::Assertion, "the assertion fails"),
            Errors::CallOf(_) | Errors::Nothing => self.emit(Action::Assume(claim)),
        }
    }

    pub fn builtin(
        &mut self,
        name: &str,
        operands: &[&Typed],
        ty: &Type,
        is_signed: Option<bool>,
    ) -> Lowered<Vec<Scalar>> {
        let stem = name.strip_prefix("llvm.").map_or(name, |it| it.split('.').next().unwrap_or(it));
        match (Convention::of(name), stem, operands) {
            _ if self.is_error(name) => {
                self.check(Expr::FALSE, Kind::Assertion, format!("{name}() is called"))
            }
            _ if ASSERTION_HANDLERS.contains(&name) => self.assert(Expr::FALSE),
            (Some(Convention::Assert), _, [claim, ..]) => {
                self.check(Expr::TRUE, Kind::Guard, "");
                self.truth(claim).map(|it| self.assert(it))?
            }
            (_, "assume", [claim]) | (Some(Convention::Assume), _, [claim]) => {
                self.truth(claim).map(|it| self.emit(Action::Assume(it)))?
            }
            (Some(Convention::Assert | Convention::Assume), ..) => {
                return Err(format!("this call of {name}"));
            }
            // This is how a function returns a large structure.
            (Some(Convention::Input), _, [result])
                if *ty == Type::VOID && result.ty.is_pointer() =>
            {
                let pointer = self.address(result)?;
                self.access(Access::Havoc(
                    pointer,
                    Origin::Outside(format!("what {name}() returns").into()),
                ));
            }
            (Some(Convention::Input), ..) => return Ok(self.input(name, ty, is_signed)),
            (Some(Convention::Remark), ..) | (_, "va_end" | "stackrestore" | "prefetch", _) => {}
            (Some(Convention::Error), ..)
            | (_, "abort" | "exit" | "_Exit" | "_exit" | "trap", _) => {
                self.emit(Action::Assume(Expr::FALSE))
            }
            (_, "stacksave", _) => return Ok(vec![Scalar::Pointer(self.point(ObjectId::NULL))]),
            (_, "expect" | "threadlocal", [value, ..]) => return self.scalars(value),
            (_, "lifetime", [.., pointer]) if name.contains(".start") => {
                self.renew(pointer.local().ok_or(name)?)
            }
            (_, "lifetime", [.., pointer])
                if pointer
                    .local()
                    .is_some_and(|it| !self.locals.survey.plain.contains_key(&it)) =>
            {
                self.release(pointer, Storage::Stack)?
            }
            (_, "lifetime", _) => {}
            (_, "malloc", [size]) if ty.is_scalar() => return self.allocate(name, &[size]),
            (_, "calloc", [count, size]) if ty.is_scalar() => {
                return self.allocate(name, &[count, size]);
            }
            (_, "free", [pointer]) => self.release(pointer, Storage::Heap)?,
            (_, "memcpy" | "memmove" | "memset", [to, with, length, ..]) => {
                return self.transfer(name, to, with, length);
            }
            (_, "va_start", [list]) => self.start_arguments(list)?,
            (_, "va_copy", [to, from]) => {
                let size = if to.ty.size == 4 { 4 } else { 24 };
                self.transfer(
                    name,
                    to,
                    from,
                    &Typed { ty: Type::BYTE, value: Value::Number(size) },
                )?;
            }
            (_, "__dlia2_size", [pointer]) => {
                let (size, pointer) = (
                    self.program.declare(Role::Number, Some(self.procedure)),
                    self.address(pointer)?,
                );
                self.access(Access::Measure(size, pointer));
                return Ok(vec![Scalar::Number(Expr::from(size) - pointer.offset)]);
            }
            _ if name.starts_with("__ubsan_handle_") => self.sanitizer(name)?,
            _ if name != "__dlia2_any" => return self.other(name, stem, operands, ty, is_signed),
            _ => {}
        }
        Ok(self.any(ty, Interval::ALL, Origin::Blur("a result of the C library")))
    }

    fn other(
        &mut self,
        name: &str,
        stem: &str,
        operands: &[&Typed],
        ty: &Type,
        is_signed: Option<bool>,
    ) -> Lowered<Vec<Scalar>> {
        let is_mathematical =
            |it: &str| [Some(stem), stem.strip_suffix(['f', 'l'])].contains(&Some(it));
        if MATHEMATICS.split(' ').any(is_mathematical)
            && operands.iter().any(|it| it.ty.is_floating())
        {
            Ok(self.any(ty, Interval::ALL, FLOATING))
        } else if name.starts_with("llvm.") {
            let values =
                self.intrinsic(stem, operands)?.ok_or(format!("the compiler's function {name}"))?;
            Ok(self.hold(ty, &values.into_iter().map(Scalar::Number).collect::<Vec<_>>()))
        } else if let Some(length) = self.format(name, operands)? {
            Ok(self.hold(ty, &[Scalar::Number(length)]))
        } else if self.settings.havocs_undefined {
            self.program.havocked.push(name.into());
            for operand in operands.iter().filter(|it| it.ty.is_pointer()) {
                let pointer = self.address(operand)?;
                self.access(Access::Havoc(
                    pointer,
                    Origin::Outside(format!("what {name}() writes").into()),
                ));
            }
            Ok(self.input(name, ty, is_signed))
        } else {
            Err(format!("a call of {name}, which the program does not define,"))
        }
    }

    fn input(&mut self, name: &str, ty: &Type, is_signed: Option<bool>) -> Vec<Scalar> {
        let promised = input_range(name, self.settings.model)
            .filter(|it| ty.is_scalar() && it.count() <= 1 << ty.bits());
        let used = is_signed.map_or(Interval::ALL, |it| ty.range(it && ty.bits() > 1));
        self.any(ty, promised.unwrap_or(used), Origin::Input(name.into()))
    }

    /// The compiler's functions on integers.
    fn intrinsic(&mut self, stem: &str, operands: &[&Typed]) -> Lowered<Option<Vec<Expr>>> {
        let [first, ..] = operands else { return Ok(None) };
        let (bits, value) = (first.ty.bits(), self.unsigned(first)?);
        let power = |exponent: u32| 1_i128 << exponent;
        let sum = |count: u32, summand: &dyn Fn(u32) -> Expr| {
            (0..count).fold(Expr::FALSE, |sum, it| sum + summand(it))
        };
        Ok(Some(vec![match (stem, operands) {
            ("ctlz", _) => (0..bits).rev().fold(Expr::FALSE, |rest, it| {
                value.less(Expr::Number(power(it))).choose(i64::from(bits - it), rest)
            }),
            ("cttz", _) => sum(bits, &|it| !value.modulo(power(it + 1))),
            ("ctpop", _) => sum(bits, &|it| value.floor(power(it)).modulo(2)),
            ("bswap", _) => sum(bits / 8, &|it| {
                value.floor(power(8 * it)).modulo(256) * Expr::Number(power(bits - 8 - 8 * it))
            }),
            ("sadd" | "ssub" | "smul" | "uadd" | "usub" | "umul", [a, b]) => {
                let range = a.ty.range(stem.starts_with('s'));
                let (a, b) = (self.number(a)?.wrap(range), self.number(b)?.wrap(range));
                let exact = if stem.ends_with("add") {
                    a + b
                } else if stem.ends_with("sub") {
                    a - b
                } else {
                    a * b
                };
                return Ok(Some(vec![exact.clone(), !exact.is_in(range)]));
            }
            _ => return Ok(None),
        }]))
    }

    /// A check that the compiler has put in has failed.
    fn sanitizer(&mut self, name: &str) -> Lowered<()> {
        let (check, what) = match name.split('_').nth(4).unwrap_or_default() {
            "add" => (Check::Overflow, "a signed sum overflows"),
            "sub" => (Check::Overflow, "a signed difference overflows"),
            "mul" => (Check::Overflow, "a signed product overflows"),
            "negate" => (Check::Overflow, "the least value is negated"),
            "divrem" if !name.ends_with("abort") => (Check::Division, "a division by zero"),
            "divrem" => (Check::Overflow, "the least value is divided by -1"),
            "shift" => (Check::Shifts, "a shift has a count that is out of range, or overflows"),
            "out" => (Check::Bounds, "{source} has the index {}, but its array has {} elements"),
            _ => return Err(format!("the compiler's check {name}")),
        };
        let values = if check == Check::Bounds { self.compared.clone() } else { Vec::new() };
        self.program.check(
            Expr::FALSE,
            Failure { values, ..Failure::new(Kind::Check(check), what, self.at) },
        );
        Ok(())
    }

    fn allocate(&mut self, name: &str, factors: &[&&Typed]) -> Lowered<Vec<Scalar>> {
        let size = factors
            .iter()
            .try_fold(Expr::TRUE, |size, it| self.unsigned(it).map(|it| it * size))?;
        let mut succeeds = size.is_in(factors[0].ty.range(false));
        if self.settings.malloc_may_fail {
            succeeds = self.any(&Type::TRUTH, Interval::TRUTH, Origin::Allocation)[0]
                .number()
                .and(succeeds);
        }
        let (to, object) = (self.point(ObjectId::NULL), self.object(Storage::Heap, None, None));
        let end = self.program.only_if(succeeds);
        self.access(Access::Allocate {
            to,
            object,
            size,
            contents: (name == "malloc").then_some(Origin::Uninitialised),
        });
        self.emit(end);
        Ok(vec![Scalar::Pointer(to)])
    }

    fn release(&mut self, pointer: &Typed, storage: Storage) -> Lowered<()> {
        self.address(pointer).map(|pointer| self.access(Access::Release { pointer, storage }))
    }

    fn transfer(
        &mut self,
        name: &str,
        to: &Typed,
        with: &Typed,
        length: &Typed,
    ) -> Lowered<Vec<Scalar>> {
        let (to, length) = (self.address(to)?, self.unsigned(length)?);
        // This is how an initialiser of a local is compiled. Its parts are stored one by one.
        let constant = self.unit.constant(&with.value).filter(|it| length == it.ty.size.into());
        let bytes = match constant {
            Some(_) => Bytes::Each(Expr::FALSE),
            None if with.ty.is_pointer() => Bytes::From(self.address(with)?),
            None => Bytes::Each(self.number(with)?.modulo(256)),
        };
        let at = self.at;
        if !name.starts_with("llvm.") {
            self.enter_library(name);
        }
        self.access(Access::Transfer { to, bytes, length });
        self.at = at;
        constant.map_or(Ok(()), |it| self.initialise(to, it)).map(|()| vec![Scalar::Pointer(to)])
    }

    /// On x86-64 the list says that the registers are used up, so that every argument is in memory.
    fn start_arguments(&mut self, list: &Typed) -> Lowered<()> {
        let (mut pointer, size) = (self.address(list)?, list.ty.size);
        for used in [48, 304].into_iter().filter(|_| size == 8) {
            self.access(Access::Store { value: Scalar::Number(used.into()), pointer, size: 4 });
            pointer = self.moved(pointer, 4);
        }
        let value = Scalar::Pointer(self.locals.more.ok_or("va_start outside a call")?);
        self.access(Access::Store { value, pointer, size });
        Ok(())
    }
}
