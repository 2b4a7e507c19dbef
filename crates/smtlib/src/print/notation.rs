//! A call or a number as a list of pieces of text, in prefix or infix notation.

use std::borrow::Cow;

use horn::{Number, Sort};

use super::layout::Shape;

pub enum Item {
    Text(Cow<'static, str>),
    /// With the binding strength that its position demands, in infix notation.
    Shape(Shape, u8),
}

pub fn number(value: &Number, sort: Sort) -> String {
    let point = if sort == Sort::Real { ".0" } else { "" };
    match value.is_integer() {
        _ if value.is_negative() => format!("(- {})", number(&value.abs(), sort)),
        true => format!("{value}{point}"),
        false => format!("(/ {}.0 {}.0)", value.numerator(), value.denominator()),
    }
}

fn text(piece: &'static str) -> Item {
    Item::Text(piece.into())
}

/// `name(a, b)`, and `a[b]` for a read.
pub fn applied(name: String, parts: Vec<Shape>) -> Vec<Item> {
    if let ("select", [array, index]) = (&*name, &parts[..]) {
        return vec![
            Item::Shape(array.clone(), 7),
            text("["),
            Item::Shape(index.clone(), 0),
            text("]"),
        ];
    }
    let parts = parts.into_iter().flat_map(|part| [text(", "), Item::Shape(part, 0)]).skip(1);
    [Item::Text(name.into()), text("(")].into_iter().chain(parts).chain([text(")")]).collect()
}

pub fn prefix(name: Cow<'static, str>, parts: Vec<Shape>) -> Vec<Item> {
    let parts = parts.into_iter().flat_map(|part| [text(" "), Item::Shape(part, 0)]);
    [text("("), Item::Text(name)].into_iter().chain(parts).chain([text(")")]).collect()
}

pub fn infix(name: &'static str, parts: Vec<Shape>, demanded: u8) -> Vec<Item> {
    let (before, between, strength) = match name {
        "ite" => ("if ", " then ", 0),
        "or" => ("", " ∨ ", 1),
        "and" => ("", " ∧ ", 2),
        "not" => ("¬", "", 6),
        "<=" => ("", " ≤ ", 3),
        ">=" => ("", " ≥ ", 3),
        "<" => ("", " < ", 3),
        ">" => ("", " > ", 3),
        "=" => ("", " = ", 3),
        "-" if parts.len() == 1 => ("-", "", 5),
        "-" => ("", " - ", 4),
        "+" => ("", " + ", 4),
        "*" => ("", "·", 5),
        "/" => ("", " / ", 5),
        "div" => ("", " div ", 5),
        _ => ("", " mod ", 5),
    };
    let mut items = vec![text(if strength < demanded { "(" } else { "" }), text(before)];
    for (position, part) in parts.into_iter().enumerate() {
        items.push(text(match position {
            0 => "",
            2 if name == "ite" => " else ",
            _ => between,
        }));
        let is_left_of_minus = position == 0 && between == " - ";
        items.push(Item::Shape(part, strength + u8::from(!is_left_of_minus)));
    }
    items.push(text(if strength < demanded { ")" } else { "" }));
    items
}
