//! C's types, and how declarators derive them.

use std::rc::Rc;

use lang_c::ast::{ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Expression};
use lang_c::span::Node;

use super::Lowering;
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::{Expr, Operator};
use crate::integer::Integer;

/// The offset of a structure's first declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordId(pub usize);

#[derive(Clone, Debug)]
pub enum Type {
    Void,
    Integer(Integer),
    Pointer(Rc<Type>),
    /// With its length, if that is given.
    Array(Rc<Type>, Option<Expr>),
    Record(RecordId),
    /// With its result type.
    Function(Rc<Type>),
    /// It may be declared but not used. This names the construct.
    Opaque(&'static str),
}

pub struct Field {
    /// An anonymous structure has none.
    pub name: Option<String>,
    pub ty: Type,
}

impl Type {
    pub const INT: Type = Type::Integer(Integer::INT);

    /// Whether an object of one may be accessed as the other.
    pub fn is_like(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Integer(a), Type::Integer(b)) => a.bits == b.bits,
            (Type::Array(a, m), Type::Array(b, n)) => {
                let [m, n] = [m, n].map(|length| length.as_ref().and_then(Expr::value));
                a.is_like(b) && m.zip(n).is_none_or(|(m, n)| m == n)
            }
            (Type::Record(a), Type::Record(b)) => a == b,
            (Type::Pointer(_), Type::Pointer(_)) | (Type::Opaque(_), Type::Opaque(_)) => true,
            _ => false,
        }
    }

    /// The type of a parameter that is declared with this.
    pub fn adjusted(self) -> Type {
        match self {
            Type::Array(element, _) => Type::Pointer(element),
            Type::Function(_) => Type::Pointer(Rc::new(self)),
            _ => self,
        }
    }
}

impl Lowering<'_> {
    /// The lengths of variable-length arrays are evaluated here.
    pub(super) fn derive(
        &mut self,
        base: Type,
        declarator: Option<&Node<Declarator>>,
    ) -> Refusable<Type> {
        let Some(Node { node: declarator, .. }) = declarator else { return Ok(base) };
        let mut ty = self.with_attributes(base, &declarator.extensions);
        let is_prefix = |it: &&Node<DerivedDeclarator>| {
            matches!(it.node, DerivedDeclarator::Pointer(_) | DerivedDeclarator::Block(_))
        };
        let suffixes = declarator.derived.iter().rev().filter(|it| !is_prefix(it));
        for derived in declarator.derived.iter().filter(is_prefix).chain(suffixes) {
            let inner = Rc::new(ty);
            ty = match &derived.node {
                DerivedDeclarator::Pointer(_) | DerivedDeclarator::Block(_) => Type::Pointer(inner),
                DerivedDeclarator::Function(_) | DerivedDeclarator::KRFunction(_) => {
                    Type::Function(inner)
                }
                DerivedDeclarator::Array(array) => {
                    Type::Array(inner, self.length(&array.node.size)?)
                }
            };
        }
        match &declarator.kind.node {
            DeclaratorKind::Declarator(inner) => self.derive(ty, Some(inner)),
            DeclaratorKind::Abstract | DeclaratorKind::Identifier(_) => Ok(ty),
        }
    }

    fn length(&mut self, size: &ArraySize) -> Refusable<Option<Expr>> {
        let (ArraySize::VariableExpression(length) | ArraySize::StaticExpression(length)) = size
        else {
            return Ok(None);
        };
        let number = self.number(length)?;
        match number.expr.value() {
            Some(..0) => invalid(length.span.start, "the length of an array is negative"),
            None if self.frame.function.is_none() => {
                invalid(length.span.start, "the length of a global array must be constant")
            }
            _ => Ok(Some(self.hold(number.integer, &number.expr))),
        }
    }

    pub(super) fn constant(&mut self, expression: &Node<Expression>) -> Refusable<i128> {
        let value = self.number(expression)?.expr.value();
        value.map_or_else(|| invalid(expression.span.start, "a constant is needed here"), Ok)
    }

    pub(super) fn fields(&self, record: RecordId, at: usize) -> Refusable<Rc<[Field]>> {
        let fields = self.records.get(&record).cloned();
        fields.map_or_else(|| invalid(at, "the structure is not defined"), Ok)
    }

    /// The positions that lead to a member, which may be within anonymous structures.
    pub(super) fn member_path(&self, ty: &Type, name: &str) -> Option<Vec<usize>> {
        let Type::Record(record) = ty else { return None };
        self.records.get(record)?.iter().enumerate().find_map(|(position, field)| {
            let rest = match &field.name {
                Some(own) => (own == name).then(Vec::new)?,
                None => self.member_path(&field.ty, name)?,
            };
            Some([vec![position], rest].concat())
        })
    }

    /// As the System V ABI has it for x86.
    pub(super) fn alignment(&self, ty: &Type, at: usize) -> Refusable<i128> {
        match ty {
            Type::Array(element, _) => self.alignment(element, at),
            Type::Record(record) => (self.fields(*record, at)?.iter())
                .try_fold(1, |most, field| Ok(self.alignment(&field.ty, at)?.max(most))),
            _ => Ok(self.size(ty, at)?.range.low.min((self.model.long().bits / 8).into())),
        }
    }

    /// In bytes.
    pub(super) fn size(&self, ty: &Type, at: usize) -> Refusable<Expr> {
        let bytes = match ty {
            Type::Void | Type::Function(_) => 1,
            Type::Integer(integer) => integer.bits.div_ceil(8).into(),
            Type::Pointer(_) => (self.model.long().bits / 8).into(),
            Type::Array(element, Some(length)) => {
                let bytes = self.size(element, at)?.apply(Operator::Multiply, length);
                return Ok(bytes.wrap(self.model.size()));
            }
            Type::Array(_, None) => return invalid(at, "the length of the array is not known"),
            Type::Opaque(construct) => return unsupported(at, construct),
            Type::Record(_) if self.survey.alters_layout => {
                return unsupported(at, "the size of a structure, with packed or aligned in use,");
            }
            Type::Record(record) => {
                let pad = |offset: i128, to: i128| (offset + to - 1) / to * to;
                let mut offset = 0;
                for field in self.fields(*record, at)?.iter() {
                    let size = self.size(&field.ty, at)?.range.low;
                    offset = pad(offset, self.alignment(&field.ty, at)?) + size;
                }
                pad(offset, self.alignment(ty, at)?)
            }
        };
        Ok(Expr::constant(bytes))
    }
}
