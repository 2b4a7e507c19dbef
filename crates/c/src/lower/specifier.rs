//! From a declaration's specifiers to a type.

use lang_c::ast::*;
use lang_c::span::Node;

use super::memory::Value;
use super::survey::declared_name;
use super::types::{Field, RecordId, Type};
use super::{Binding, Lowering};
use crate::error::{Refusable, invalid};
use crate::expr::Expr;
use crate::integer::Integer;
use crate::interval::Interval;

pub const FLOATING_POINT: &str = "floating point";

#[derive(Default)]
pub struct Specifiers<'s> {
    pub storage: Option<&'s StorageClassSpecifier>,
    types: Vec<&'s TypeSpecifier>,
    extensions: Vec<&'s [Node<Extension>]>,
}

impl<'s> Specifiers<'s> {
    pub fn of(specifiers: &'s [Node<DeclarationSpecifier>]) -> Self {
        let mut sorted = Specifiers::default();
        for specifier in specifiers {
            match &specifier.node {
                DeclarationSpecifier::StorageClass(class) => {
                    if class.node != StorageClassSpecifier::ThreadLocal {
                        sorted.storage = Some(&class.node);
                    }
                }
                DeclarationSpecifier::TypeSpecifier(it) => sorted.types.push(&it.node),
                DeclarationSpecifier::Extension(it) => sorted.extensions.push(it),
                DeclarationSpecifier::TypeQualifier(_)
                | DeclarationSpecifier::Function(_)
                | DeclarationSpecifier::Alignment(_) => {}
            }
        }
        sorted
    }

    pub fn of_member(specifiers: &'s [Node<SpecifierQualifier>]) -> Self {
        let mut sorted = Specifiers::default();
        for specifier in specifiers {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(it) => sorted.types.push(&it.node),
                SpecifierQualifier::Extension(it) => sorted.extensions.push(it),
                SpecifierQualifier::TypeQualifier(_) => {}
            }
        }
        sorted
    }
}

impl Lowering<'_> {
    pub(super) fn type_name(&mut self, name: &Node<TypeName>) -> Refusable<Type> {
        let base =
            self.base_type(&Specifiers::of_member(&name.node.specifiers), name.span.start)?;
        self.derive(base, name.node.declarator.as_ref())
    }

    pub(super) fn base_type(&mut self, specifiers: &Specifiers, at: usize) -> Refusable<Type> {
        let ty = match specifiers.types[..] {
            [TypeSpecifier::Void] => Type::Void,
            [TypeSpecifier::Bool] => Type::Integer(Integer::BOOL),
            [TypeSpecifier::Atomic(name)] => self.type_name(name)?,
            [TypeSpecifier::Struct(record)] => self.record(record)?,
            [TypeSpecifier::Enum(enumeration)] => self.enumeration(&enumeration.node)?,
            [TypeSpecifier::TypeOf(it)] => match &it.node {
                TypeOf::Expression(expression) => self.type_of(expression)?,
                TypeOf::Type(name) => self.type_name(name)?,
            },
            [TypeSpecifier::TypedefName(name)] => match self.lookup(&name.node.name) {
                Some(Binding::Type(ty)) => ty.clone(),
                Some(Binding::Refused(refusal)) => return Err(refusal.clone()),
                _ => Type::Opaque("a variable argument list"),
            },
            _ => self.arithmetic_type(&specifiers.types, at)?,
        };
        Ok(specifiers.extensions.iter().fold(ty, |ty, it| self.with_attributes(ty, it)))
    }

    fn arithmetic_type(&self, words: &[&TypeSpecifier], at: usize) -> Refusable<Type> {
        use TypeSpecifier::*;
        if words.iter().any(|word| matches!(word, Float | Double | Complex | TS18661Float(_))) {
            return Ok(Type::Opaque(FLOATING_POINT));
        }
        let counts = [Char, Short, Long, Int, Signed, Unsigned]
            .map(|word| words.iter().filter(|it| ***it == word).count());
        let [char, short, long, int, signed, unsigned] = counts;
        let is_plain = counts.iter().sum::<usize>() == words.len() && signed + unsigned <= 1;
        let integer = match [char, short, long, int] {
            [1, 0, 0, 0] if is_plain => Integer::CHAR,
            [0, 1, 0, 0 | 1] if is_plain => Integer::SHORT,
            [0, 0, 0, 0 | 1] if is_plain => Integer::INT,
            [0, 0, 1, 0 | 1] if is_plain => self.model.long(),
            [0, 0, 2, 0 | 1] if is_plain => Integer::LONG_LONG,
            _ => return invalid(at, "these specifiers make no type"),
        };
        Ok(Type::Integer(Integer { is_signed: unsigned == 0, ..integer }))
    }

    /// Applies the GNU attributes that change what is declared.
    pub(super) fn with_attributes(&self, ty: Type, extensions: &[Node<Extension>]) -> Type {
        extensions.iter().fold(ty, |ty, extension| {
            let Extension::Attribute(attribute) = &extension.node else { return ty };
            let argument = match attribute.arguments.first().map(|it| &it.node) {
                Some(Expression::Identifier(word)) => word.node.name.trim_matches('_'),
                _ => "",
            };
            let with_bits = |bits| match ty {
                Type::Integer(integer) => Type::Integer(Integer { bits, ..integer }),
                _ => Type::Opaque("the attribute mode"),
            };
            match (attribute.name.node.trim_matches('_'), argument) {
                ("mode", "QI" | "byte") => with_bits(8),
                ("mode", "HI") => with_bits(16),
                ("mode", "SI") => with_bits(32),
                ("mode", "DI") => with_bits(64),
                ("mode", "word" | "pointer") => with_bits(self.model.long().bits),
                ("mode", _) => Type::Opaque("the attribute mode"),
                ("vector_size", _) => Type::Opaque("a vector type"),
                ("alias", _) => Type::Opaque("the attribute alias"),
                _ => ty,
            }
        })
    }

    fn tagged(&self, tag: Option<&Node<Identifier>>) -> Option<Type> {
        self.scopes().find_map(|scope| scope.tags.get(&tag?.node.name)).cloned()
    }

    fn set_tag(&mut self, tag: Option<&Node<Identifier>>, ty: &Type) {
        self.scope().tags.extend(tag.map(|tag| (tag.node.name.clone(), ty.clone())));
    }

    fn record(&mut self, record: &Node<StructType>) -> Refusable<Type> {
        let StructType { kind, identifier, declarations } = &record.node;
        let tag = identifier.as_ref();
        let earlier = match declarations {
            Some(_) => tag.and_then(|tag| self.scope().tags.get(&tag.node.name).cloned()),
            None => self.tagged(tag),
        };
        let is_new = earlier.is_none();
        let ty = earlier.unwrap_or(match kind.node {
            StructKind::Struct => Type::Record(RecordId(record.span.start)),
            StructKind::Union => Type::Opaque("a union"),
        });
        self.set_tag(tag.filter(|_| is_new), &ty);
        let Some(declarations) = declarations else { return Ok(ty) };
        let mut fields = Vec::new();
        for declaration in declarations {
            match &declaration.node {
                StructDeclaration::Field(field) => fields.extend(self.members(field, &ty)?),
                StructDeclaration::StaticAssert(assertion) => self.static_assertion(assertion)?,
            }
        }
        if let Type::Record(id) = ty {
            self.records.entry(id).or_insert(fields.into());
        }
        Ok(ty)
    }

    fn members(&mut self, field: &Node<StructField>, whole: &Type) -> Refusable<Vec<Field>> {
        let at = field.span.start;
        let base = self.base_type(&Specifiers::of_member(&field.node.specifiers), at)?;
        let mut members = Vec::new();
        if field.node.declarators.is_empty() {
            members.push(Field { name: None, ty: base.clone() });
        }
        for Node { node: member, .. } in &field.node.declarators {
            let ty = match self.derive(base.clone(), member.declarator.as_ref())? {
                _ if member.bit_width.is_some() => Type::Opaque("a bit-field"),
                Type::Array(_, length) if length.as_ref().and_then(Expr::value).is_none() => {
                    Type::Opaque("a member of variable length")
                }
                ty => ty,
            };
            let name = member.declarator.as_ref().and_then(declared_name);
            members.push(Field { name: name.map(str::to_owned), ty });
        }
        // This also keeps a structure from containing itself.
        for member in members.iter().filter(|_| matches!(whole, Type::Record(_))) {
            let mut ty = &member.ty;
            while let Type::Array(element, _) = ty {
                ty = element;
            }
            if let Type::Record(record) = ty {
                self.fields(*record, at)?;
            }
        }
        Ok(members)
    }

    /// As in gcc, the type is unsigned if no enumerator is negative.
    fn enumeration(&mut self, enumeration: &EnumType) -> Refusable<Type> {
        let tag = enumeration.identifier.as_ref();
        if enumeration.enumerators.is_empty() {
            return Ok(self
                .tagged(tag)
                .unwrap_or(Type::Opaque("an enumeration that is not defined")));
        }
        let mut range = Interval::point(0);
        let mut next = 0;
        let fitting = |types: [Integer; 4], range| {
            types.into_iter().find(|it| it.range().includes(range)).unwrap_or(Integer::LONG_LONG)
        };
        let [int, long] = [Integer::INT, Integer::LONG_LONG];
        for Node { node: enumerator, .. } in &enumeration.enumerators {
            let value = enumerator.expression.as_ref().map_or(Ok(next), |it| self.constant(it))?;
            let integer =
                fitting([int, int.unsigned(), long, long.unsigned()], Interval::point(value));
            let constant = Value::number(integer, Expr::constant(integer.wrap(value)));
            self.bind(&enumerator.identifier.node.name, Binding::Value(constant));
            range = range.join(Interval::point(value));
            next = value + 1;
        }
        let ty = Type::Integer(fitting([int.unsigned(), int, long.unsigned(), long], range));
        self.set_tag(tag, &ty);
        Ok(ty)
    }
}
