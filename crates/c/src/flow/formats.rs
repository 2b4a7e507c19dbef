//! The family of `printf`. What it writes is not modelled, but how much it writes is.

use super::lower::{Lowered, Lowering};
use super::{Access, Expr, Origin, Scalar};
use crate::interval::Interval;
use crate::ir::{Type, Typed, Value};
use crate::settings::Check;

/// The position of the format among the arguments of the function `name`.
pub fn format_position(name: &str) -> Option<usize> {
    match name.strip_prefix('v').unwrap_or(name) {
        "printf" => Some(0),
        "fprintf" | "dprintf" | "sprintf" => Some(1),
        "snprintf" => Some(2),
        _ => None,
    }
}

impl Lowering<'_> {
    /// The result of the call, if `name` is of the family.
    pub fn format(&mut self, name: &str, operands: &[&Typed]) -> Lowered<Option<Expr>> {
        let Some(position) = format_position(name).filter(|it| *it < operands.len()) else {
            return Ok(None);
        };
        let (at, has_buffer) = (self.at, name.trim_start_matches('v').starts_with('s'));
        self.enter_library(name);
        let length = match self.unit.constant(&operands[position].value).map(|it| &it.value) {
            Some(Value::Bytes(text)) if !name.starts_with('v') => {
                self.length(text, &operands[position + 1..], has_buffer)?
            }
            _ => self.some_length(),
        };
        if has_buffer {
            let room = if position == 2 { self.unsigned(operands[1])? } else { length.clone() + 1 };
            let arguments =
                [self.scalar(operands[0])?, Scalar::Number(room), Scalar::Number(length.clone())];
            self.library("__dlia2_write_text", &arguments)?;
        }
        self.at = at;
        Ok(Some(length))
    }

    fn library(&mut self, name: &str, arguments: &[Scalar]) -> Lowered<Vec<Scalar>> {
        let found = self.unit.named(name).and_then(|it| Some((it, self.unit.function(it)?)));
        let (symbol, function) = found.ok_or("this use of printf")?;
        Ok(self.invoke(symbol, function, arguments.iter().map(|it| vec![it.clone()]).collect()))
    }

    fn some_length(&mut self) -> Expr {
        let origin = Origin::Blur("the length of a formatted text");
        self.any(&Type::BYTE, Interval::of_type(24, false), origin)[0].number()
    }

    /// How many bytes the format `text` makes of `operands`.
    fn length(&mut self, text: &[u8], operands: &[&Typed], has_buffer: bool) -> Lowered<Expr> {
        let reads =
            has_buffer || self.settings.has(Check::Bounds) || self.settings.has(Check::Pointers);
        let text: String = text
            .iter()
            .take_while(|it| **it != 0)
            .map(|it| if it.is_ascii() { *it as char } else { '?' })
            .collect();
        let (mut rest, mut operands, mut length) = (&text[..], operands.iter(), Expr::FALSE);
        while let Some((plain, after)) = rest.split_once('%') {
            length = length + plain.len() as i64;
            let end =
                after.find(|it| !"-+ #'0123456789.*hljztL".contains(it)).ok_or("this format")?;
            let (options, conversion) = (&after[..end], after.as_bytes()[end]);
            rest = &after[end + 1..];
            if conversion == b'%' {
                length = length + 1;
                continue;
            }
            let operand = operands
                .nth(options.matches('*').count())
                .ok_or("a format with too few arguments")?;
            let own = match conversion {
                b'n' => {
                    let (value, pointer) = (Scalar::Number(length.clone()), self.address(operand)?);
                    options.is_empty().then_some(()).ok_or("this format")?;
                    self.access(Access::Store { value, pointer, size: 4 });
                    Expr::FALSE
                }
                b'c' => Expr::TRUE,
                b's' if reads
                    && options
                        .trim_matches(|it| it == '-' || char::is_ascii_digit(&it))
                        .is_empty() =>
                {
                    let string = Scalar::Pointer(self.address(operand)?);
                    self.library("__dlia2_read_text", &[string])?[0].number()
                }
                b'd' | b'i' | b'u' | b'x' | b'X' | b'o' => {
                    digits(&self.number(operand)?, &operand.ty, conversion)
                }
                _ => self.some_length(),
            };
            let width =
                options.trim_start_matches(['-', '0']).trim_end_matches(['l', 'j', 'z', 't']);
            let padded = match format!("0{width}").parse::<u32>().map(i64::from) {
                Ok(width) => own.less(width).choose(width, &own),
                Err(_) => self.some_length(),
            };
            length = self.hold(&Type::BYTE, &[Scalar::Number(length + padded)])[0].number();
        }
        Ok(length + rest.len() as i64)
    }
}

/// The length of an integer in print.
fn digits(value: &Expr, ty: &Type, conversion: u8) -> Expr {
    let radix: i128 = if conversion == b'o' {
        8
    } else if conversion | 32 == b'x' {
        16
    } else {
        10
    };
    let value = value.wrap(ty.range(b"di".contains(&conversion)));
    let size = value.less(0).choose(value.clone() * -1, &value);
    let powers = (1..).map(|it| radix.pow(it)).take_while(|it| it >> ty.bits() == 0);
    powers.fold(value.less(0) + 1, |count, it| count + !size.less(Expr::Number(it)))
}
