//! The functions that a program may call without defining them.

use lang_c::ast::{CallExpression, Expression};
use lang_c::span::Node;

use super::Lowering;
use super::arithmetic::condition;
use super::memory::Value;
use super::place::{ObjectId, Place};
use super::survey::has_effects;
use super::types::Type;
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::{Expr, Operator};
use crate::graph::{Action, Exit, External, Failure, Origin};
use crate::integer::Integer;

/// A call of one of these is the error, whatever its body does.
pub fn is_error(name: &str) -> bool {
    matches!(name, "reach_error" | "__VERIFIER_error")
}

/// What follows the prefix, if it is the name of an input function.
fn input_suffix(name: &str) -> Option<&str> {
    let prefixes = ["__VERIFIER_nondet_", "nondet_", "unknown_", "nondet", "unknown"];
    prefixes.iter().find_map(|prefix| name.strip_prefix(prefix))
}

impl Lowering<'_> {
    /// The type that an input function's name promises.
    fn suffix_type(&self, suffix: &str) -> Option<Type> {
        let signed = |word: &str| match word {
            "char" | "schar" | "s8" => Some(Integer::CHAR),
            "short" | "s16" => Some(Integer::SHORT),
            "int" | "s32" => Some(Integer::INT),
            "long" => Some(self.model.long()),
            "longlong" | "long_long" | "loff_t" | "s64" => Some(Integer::LONG_LONG),
            _ => None,
        };
        let integer = match suffix {
            "float" | "double" => return Some(Type::Opaque(super::specifier::FLOATING_POINT)),
            "pointer" | "pchar" | "charp" => return Some(Type::Opaque("an arbitrary pointer")),
            "int128" | "uint128" => return Some(Type::Opaque("an integer of 128 bits")),
            "bool" | "_Bool" => Integer::BOOL,
            "u8" => Integer::CHAR.unsigned(),
            "u16" => Integer::SHORT.unsigned(),
            "u32" | "unsigned" => Integer::INT.unsigned(),
            "u64" | "sector_t" => Integer::LONG_LONG.unsigned(),
            "size_t" | "pthread_t" => self.model.size(),
            _ => {
                let rest = suffix.strip_prefix("unsigned_").or(suffix.strip_prefix('u'));
                signed(suffix).or_else(|| Some(signed(rest?)?.unsigned()))?
            }
        };
        Some(Type::Integer(integer))
    }

    /// The type that an input function returns.
    fn input_type(&self, name: &str, suffix: &str) -> Type {
        let declared = self.result_type(name).map(|it| Type::clone(&it));
        declared.or_else(|| self.suffix_type(suffix)).unwrap_or(Type::INT)
    }

    fn external(&self, name: &str) -> Option<External> {
        match name {
            _ if is_error(name) => Some(External::Error),
            "assert" | "sassert" | "__VERIFIER_assert" => Some(External::Assert),
            "assume" | "__VERIFIER_assume" | "__CPROVER_assume" | "assume_abort_if_not" => {
                Some(External::Assume)
            }
            _ => match self.input_type(name, input_suffix(name)?) {
                Type::Integer(integer) => Some(External::Input(integer)),
                _ => None,
            },
        }
    }

    /// Lists what a harness must define, also for the calls that never run.
    pub(super) fn note_externals(&mut self) {
        for name in self.survey.calls.keys().filter(|it| !self.survey.functions.contains_key(*it)) {
            self.program.externals.extend(self.external(name).map(|it| (name.to_string(), it)));
        }
    }

    fn fail(&mut self, what: String, at: usize) {
        self.leave(Exit::Fail(Failure { what, at, caller: self.frame.caller.clone() }));
    }

    pub(super) fn library(
        &mut self,
        name: &str,
        call: &Node<CallExpression>,
        is_used: bool,
    ) -> Refusable<Value> {
        let at = call.span.start;
        let arguments = &call.node.arguments[..];
        match (name, self.external(name), arguments) {
            (_, Some(External::Assert), [claim]) => {
                let fork = self.fork();
                let end = self.block();
                self.branch(claim, fork)?;
                self.close(Exit::Goto(end), fork.otherwise);
                self.fail("the assertion fails".into(), at);
                self.fall_into(end);
            }
            (_, Some(External::Assume), [claim]) => {
                let claim = condition(&self.value(claim)?, at)?;
                self.emit(Action::Assume(claim));
            }
            (_, Some(External::Assert | External::Assume), _) => {
                return invalid(at, format!("{name} takes one argument"));
            }
            (_, Some(External::Error), _) => {
                self.discard(arguments)?;
                self.fail(format!("{name}() is called"), at);
            }
            ("__assert_fail" | "__assert_rtn" | "__assert", ..) => {
                self.fail("the assertion fails".into(), at)
            }
            (
                "abort" | "exit" | "_Exit" | "_exit" | "__builtin_trap" | "__builtin_unreachable",
                ..,
            ) => {
                self.discard(arguments)?;
                self.leave(Exit::Stop);
            }
            ("printf" | "puts" | "putchar" | "fprintf" | "fflush", ..) if !is_used => {
                self.discard(arguments)?
            }
            ("__builtin_expect", _, [value, _]) => {
                let value = self.value(value)?;
                return self.convert(value, &Type::Integer(self.model.long()), at);
            }
            ("abs", _, [value]) => return self.magnitude(value, Integer::INT),
            ("labs", _, [value]) => return self.magnitude(value, self.model.long()),
            ("llabs", _, [value]) => return self.magnitude(value, Integer::LONG_LONG),
            ("memset", ..) => return self.memset(arguments, at),
            ("malloc" | "calloc" | "realloc" | "free" | "alloca" | "__builtin_alloca", ..) => {
                return unsupported(at, format!("the heap ({name})"));
            }
            _ => return self.input(name, call),
        }
        Ok(Value::Void)
    }

    fn discard(&mut self, arguments: &[Node<Expression>]) -> Refusable<()> {
        arguments.iter().rev().filter(|it| has_effects(it)).try_for_each(|it| self.effects(it))
    }

    fn input(&mut self, name: &str, call: &Node<CallExpression>) -> Refusable<Value> {
        let at = call.span.start;
        let Some(suffix) = input_suffix(name) else {
            return unsupported(
                at,
                format!("a call of {name}, which the program does not define,"),
            );
        };
        let returned = self.input_type(name, suffix);
        let integer = match self.suffix_type(suffix).unwrap_or(returned.clone()) {
            Type::Integer(integer) => integer,
            Type::Opaque(construct) => return unsupported(at, construct),
            _ => return unsupported(at, "an input that is not an integer"),
        };
        self.discard(&call.node.arguments)?;
        self.program.externals.extend(self.external(name).map(|it| (name.to_owned(), it)));
        let variable = self.program.temporary(integer, self.procedure);
        let origin =
            Origin::Input { function: name.into(), receiver: None, at, closing: call.span.end - 1 };
        self.emit(Action::Havoc { variable, origin });
        self.convert(Value::number(integer, self.program.read(variable, Vec::new())), &returned, at)
    }

    fn magnitude(&mut self, argument: &Node<Expression>, integer: Integer) -> Refusable<Value> {
        let value = self.number(argument)?.expr.convert(integer);
        let value = self.hold(integer, &value);
        let zero = Expr::constant(0);
        let opposite = zero.apply(Operator::Subtract, &value).checked(integer);
        Ok(Value::number(integer, value.apply(Operator::Less, &zero).choose(&opposite, &value)))
    }

    /// The variable that a pointer points to the start of, if it has this many bytes.
    fn whole_object(&self, pointee: &Place, bytes: &Expr, at: usize) -> Option<ObjectId> {
        let address = &pointee.address;
        let target = *address.targets.first().filter(|_| address.targets.len() == 1)?;
        let is_element = &self.objects[target].is_element;
        let arrays = is_element.iter().take_while(|it| **it).count();
        let is_start = address.coordinates.iter().all(|it| it.value() == Some(0));
        let root =
            (is_start && arrays + 1 == is_element.len()).then(|| ObjectId(target.0 - arrays))?;
        (self.size(&self.objects[root].ty, at).ok()?.value()? == bytes.value()?).then_some(root)
    }

    fn memset(&mut self, arguments: &[Node<Expression>], at: usize) -> Refusable<Value> {
        let refusal = || unsupported(at, "memset, other than of a whole variable with a constant,");
        let values = self.arguments(arguments)?;
        let [Value::Pointer(pointee), Value::Number(byte), Value::Number(bytes)] = &values[..]
        else {
            return invalid(at, "memset takes a pointer and two integers");
        };
        let Some((object, byte)) =
            self.whole_object(pointee, &bytes.expr, at).zip(byte.expr.value())
        else {
            return refusal();
        };
        for part in self.objects.parts(object) {
            let value = match self.objects[part].ty {
                Type::Integer(Integer::BOOL) | Type::Pointer(_) if byte != 0 => return refusal(),
                Type::Integer(integer) => integer.wrap((byte & 0xff) * 0x0101_0101_0101_0101),
                _ => 0,
            };
            for variable in self.objects[part].variables.clone() {
                self.emit(Action::Fill { variable, value });
            }
        }
        Ok(Value::Pointer(Place { ty: Type::Void, address: pointee.address.clone() }))
    }
}
