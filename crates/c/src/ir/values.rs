//! Reads operands and constants.

use super::cursor::{Cursor, unescaped};
use super::modules::Reader;
use super::types::Shape;
use super::{Argument, Type, Typed, Value};

/// The attributes of parameters and results that only promise or advise something.
const HARMLESS: &[&str] = &[
    "noundef",
    "signext",
    "zeroext",
    "inreg",
    "noalias",
    "nonnull",
    "returned",
    "writable",
    "immarg",
    "readonly",
    "writeonly",
    "dead_on_unwind",
    "dead_on_return",
    "dereferenceable",
    "dereferenceable_or_null",
    "captures",
    "nocapture",
    "range",
    "sret",
    "elementtype",
];

impl<'a> Reader<'a, '_> {
    pub fn typed(&mut self, cursor: &mut Cursor<'a>) -> Option<Typed> {
        let ty = self.ty(cursor)?;
        self.of_type(cursor, ty)
    }

    pub fn of_type(&mut self, cursor: &mut Cursor<'a>, ty: Type) -> Option<Typed> {
        let value = self.nested(|this| this.value(cursor, &ty))?;
        Some(Typed { ty, value })
    }

    /// Skips attributes. Returns the type in `byval`, if that is among them.
    pub fn attributes(&mut self, cursor: &mut Cursor<'a>) -> Option<Option<Type>> {
        let mut copied = None;
        loop {
            if cursor.eat("align") {
                cursor.word()?;
            } else if cursor.eat("byval(") {
                copied = Some(self.ty(cursor).filter(|_| cursor.eat(")"))?);
            } else if cursor.eat_any(HARMLESS).is_empty() {
                return Some(copied);
            } else if cursor.0.starts_with('(') {
                cursor.skip_parentheses();
            }
        }
    }

    pub fn argument(&mut self, cursor: &mut Cursor<'a>) -> Option<Argument> {
        let ty = self.ty(cursor)?;
        let copied = self.attributes(cursor)?;
        Some(Argument { value: self.of_type(cursor, ty)?, copied })
    }

    fn value(&mut self, cursor: &mut Cursor<'a>, ty: &Type) -> Option<Value> {
        if cursor.is_at("%") {
            return self.local(cursor).map(Value::Local);
        } else if cursor.is_at("@") {
            return Some(Value::Symbol(self.symbol(cursor.name("@")?)));
        } else if cursor.eat("c") {
            return Some(Value::Bytes(unescaped(cursor.word()?)));
        }
        for (open, close) in [("[", "]"), ("{", "}"), ("<{", "}>")] {
            if cursor.eat(open) {
                return cursor.list(close, |cursor| self.typed(cursor)).map(Value::Aggregate);
            }
        }
        let start = *cursor;
        Some(match cursor.word()? {
            "true" => Value::Number(1),
            "false" | "null" => Value::Number(0),
            "zeroinitializer" | "0.000000e+00" => Value::Zero,
            "undef" | "poison" => Value::Undefined,
            word if !word.starts_with(|it: char| it.is_ascii_digit() || it == '-') => {
                *cursor = start;
                Value::Expression(self.operation(cursor, true)?.1.into())
            }
            _ if ty.shape == Shape::Floating => Value::Floating,
            word => {
                Value::Number(word.parse().ok().filter(|it: &i128| it.unsigned_abs() >> 100 == 0)?)
            }
        })
    }
}
