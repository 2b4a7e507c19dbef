//! Initialisers, with designators and with braces left out.

use lang_c::ast::{Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::Lowering;
use super::literal::string;
use super::memory::Value;
use super::place::Place;
use super::types::Type;
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::Expr;
use crate::integer::Integer;

enum Source<'s> {
    Expression(&'s Node<Expression>),
    /// Of a string.
    Byte(u8),
}

struct Entry<'s> {
    /// The positions that lead from the whole to the part.
    path: Vec<usize>,
    source: Source<'s>,
    at: usize,
}

/// An initialiser as a list of assignments.
#[derive(Default)]
pub struct Entries<'s> {
    entries: Vec<Entry<'s>>,
    /// Whether parts may be left out, which are then 0.
    pub is_partial: bool,
    /// What it makes the length of an array that has none.
    pub length: i128,
}

impl<'s> Entries<'s> {
    fn push(&mut self, path: &[usize], source: Source<'s>, at: usize) {
        self.reach(path);
        self.entries.push(Entry { path: path.to_vec(), source, at });
    }

    fn reach(&mut self, path: &[usize]) {
        self.length = self.length.max(path.first().map_or(0, |&first| first as i128 + 1));
    }

    pub fn of_string(bytes: &[u8], at: usize) -> Self {
        let mut entries = Entries::default();
        entries.add_string(&[], bytes, None, at);
        entries
    }

    fn add_string(&mut self, path: &[usize], bytes: &[u8], length: Option<i128>, at: usize) {
        self.is_partial = true;
        let room = length.map_or(usize::MAX, |length| length as usize);
        for (position, &byte) in bytes.iter().chain(&[0]).enumerate().take(room) {
            self.push(&[path, &[position]].concat(), Source::Byte(byte), at);
        }
    }
}

fn is_text(ty: &Type, expression: &Node<Expression>) -> bool {
    let Type::Array(element, _) = ty else { return false };
    element.is_like(&Type::Integer(Integer::CHAR))
        && matches!(expression.node, Expression::StringLiteral(_))
}

impl Lowering<'_> {
    pub(super) fn entries<'s>(
        &mut self,
        ty: &Type,
        initializer: &'s Node<Initializer>,
    ) -> Refusable<Entries<'s>> {
        match &initializer.node {
            Initializer::List(items) => self.list_entries(ty, items),
            Initializer::Expression(expression) => {
                let mut entries = Entries::default();
                self.add_expression(&mut entries, &[], ty, expression)?;
                Ok(entries)
            }
        }
    }

    pub(super) fn list_entries<'s>(
        &mut self,
        ty: &Type,
        items: &'s [Node<InitializerListItem>],
    ) -> Refusable<Entries<'s>> {
        let mut entries = Entries { is_partial: true, ..Entries::default() };
        self.add_list(&mut entries, &[], ty, items)?;
        Ok(entries)
    }

    fn add_expression<'s>(
        &mut self,
        entries: &mut Entries<'s>,
        path: &[usize],
        ty: &Type,
        expression: &'s Node<Expression>,
    ) -> Refusable<()> {
        let at = expression.span.start;
        match (ty, &expression.node) {
            (Type::Array(_, length), Expression::StringLiteral(pieces)) => {
                entries.add_string(
                    path,
                    &string(pieces)?,
                    length.as_ref().and_then(Expr::value),
                    at,
                );
            }
            (Type::Array(..), _) => {
                return invalid(at, "an array is initialised with a list in braces");
            }
            _ => entries.push(path, Source::Expression(expression), at),
        }
        Ok(())
    }

    /// The type at the end of `path`, unless that is past the last part.
    fn type_at(&self, ty: &Type, path: &[usize]) -> Option<Type> {
        path.iter().try_fold(ty.clone(), |ty, &position| match ty {
            Type::Array(element, length) => {
                let length = length.as_ref().and_then(Expr::value);
                length.is_none_or(|it| (position as i128) < it).then(|| Type::clone(&element))
            }
            Type::Record(record) => Some(self.records.get(&record)?.get(position)?.ty.clone()),
            _ => None,
        })
    }

    fn designated(&mut self, ty: &Type, designation: &[Node<Designator>]) -> Refusable<Vec<usize>> {
        let mut path = Vec::new();
        for designator in designation {
            let at = designator.span.start;
            let steps = match (&designator.node, self.type_at(ty, &path)) {
                (Designator::Range(_), _) => return unsupported(at, "a range of designators"),
                (_, Some(Type::Opaque(construct))) => return unsupported(at, construct),
                (Designator::Index(index), Some(Type::Array(..))) => {
                    usize::try_from(self.constant(index)?).ok().map(|index| vec![index])
                }
                (Designator::Member(name), Some(whole)) => {
                    self.member_path(&whole, &name.node.name)
                }
                _ => None,
            };
            path.extend(steps.map_or_else(|| invalid(at, "the designator names no part"), Ok)?);
        }
        Ok(path)
    }

    fn add_list<'s>(
        &mut self,
        entries: &mut Entries<'s>,
        base: &[usize],
        ty: &Type,
        items: &'s [Node<InitializerListItem>],
    ) -> Refusable<()> {
        let Some(first) = items.first() else { return Ok(()) };
        let is_aggregate = matches!(ty, Type::Array(..) | Type::Record(_));
        match &first.node.initializer.node {
            Initializer::Expression(only) if !is_aggregate || is_text(ty, only) => {
                return self.add_expression(entries, base, ty, only);
            }
            Initializer::List(inner) if !is_aggregate => {
                return self.add_list(entries, base, ty, inner);
            }
            _ => {}
        }
        let mut cursor = vec![0];
        for Node { node: item, span } in items {
            if !item.designation.is_empty() {
                cursor = self.designated(ty, &item.designation)?;
            }
            let too_many = || invalid(span.start, "the initialiser has too many parts");
            let mut part = self.type_at(ty, &cursor).map_or_else(too_many, Ok)?;
            match &item.initializer.node {
                Initializer::List(inner) => {
                    let path = [base, &cursor].concat();
                    if !item.designation.is_empty() {
                        entries.entries.retain(|earlier| !earlier.path.starts_with(&path));
                    }
                    entries.reach(&path);
                    self.add_list(entries, &path, &part, inner)?;
                }
                Initializer::Expression(expression) => {
                    while !self.initialises_whole(&part, expression)? {
                        cursor.push(0);
                        part = self.type_at(ty, &cursor).map_or_else(too_many, Ok)?;
                    }
                    self.add_expression(entries, &[base, &cursor].concat(), &part, expression)?;
                }
            }
            while let Some(last) = cursor.pop() {
                cursor.push(last.saturating_add(1));
                if cursor.len() == 1 || self.type_at(ty, &cursor).is_some() {
                    break;
                }
                cursor.pop();
            }
        }
        Ok(())
    }

    fn initialises_whole(&mut self, ty: &Type, expression: &Node<Expression>) -> Refusable<bool> {
        Ok(match ty {
            Type::Array(..) => is_text(ty, expression),
            Type::Record(_) => self.type_of(expression)?.is_like(ty),
            _ => true,
        })
    }

    pub(super) fn initialise(&mut self, whole: &Place, entries: &Entries) -> Refusable<()> {
        for Entry { path, source, at } in &entries.entries {
            let value = match source {
                Source::Expression(expression) => self.value(expression)?,
                Source::Byte(byte) => {
                    Value::number(Integer::CHAR, Expr::constant(Integer::CHAR.wrap((*byte).into())))
                }
            };
            let part =
                path.iter().try_fold(whole.clone(), |it, &step| self.part(&it, step, *at))?;
            let value = self.convert(value, &part.ty, *at)?;
            self.store(&part, value, *at)?;
        }
        Ok(())
    }
}
