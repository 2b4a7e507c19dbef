//! Commands that give their names in one list, and what those stand for in another.

use crate::error::SyntaxError;
use crate::tree::{Datatype, Span};

/// `(name arity)`
pub struct Arity {
    pub name: Span,
    pub arity: Span,
}

pub fn require_as_many(names: usize, bodies: usize, span: Span) -> Result<(), SyntaxError> {
    let message = format!("there are {names} names here, and {bodies} definitions");
    if names == bodies { Ok(()) } else { Err(SyntaxError { message, span }) }
}

#[allow(clippy::vec_box, reason = "the parser's stack holds them in boxes")]
pub fn named_datatypes(
    source: &str,
    heads: Vec<Arity>,
    bodies: Vec<Box<Datatype>>,
) -> Result<Vec<Datatype>, SyntaxError> {
    require_as_many(heads.len(), bodies.len(), heads[0].name)?;
    let named = |(Arity { name, arity }, body): (Arity, Box<Datatype>)| {
        let count = body.parameters.len();
        if arity.text(source).parse() == Ok(count) {
            return Ok(Datatype { name, ..*body });
        }
        Err(SyntaxError { message: format!("its definition has {count} parameters"), span: arity })
    };
    heads.into_iter().zip(bodies).map(named).collect()
}
