//! The names of sorts, and the sorts that sort expressions stand for.

mod datatypes;
mod declarations;
mod instances;
mod lists;

use std::sync::Arc;

pub(crate) use datatypes::Use;
use datatypes::{Declaration, Member};
use grammar::tree::{SortId, Span, Tree};
use horn::{Sort, Terms};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::error::Error;
use crate::limits::MAX_SORT_SIZE;
use crate::theory::{self, FOREIGN_SORTS, strings};

/// A sort expression with its names resolved.
#[derive(Clone)]
enum Template {
    Known(Sort),
    /// The parameter at this position of the declaration around it.
    Parameter(usize),
    Apply(Head, Vec<Template>),
}

/// What a sort's symbol stands for.
#[derive(Clone)]
enum Head {
    Array,
    String,
    /// The datatype with this position among the declarations.
    Datatype(usize),
    Declared(Arc<str>),
    Defined(Arc<Template>),
    /// A sort of a theory that is not read.
    Foreign(Arc<str>),
}

#[derive(Clone)]
struct SortSymbol {
    arity: usize,
    head: Head,
}

/// The sorts that a script has named, with their constructors and selectors.
#[derive(Clone, Default)]
pub struct Sorts {
    symbols: IndexMap<Arc<str>, SortSymbol, FxBuildHasher>,
    /// Those that have been popped stay, since terms refer to them by position.
    declarations: Vec<Declaration>,
    members: FxHashMap<Arc<str>, Vec<Member>>,
}

/// A sort as written, and the names of the parameters that it may use.
#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub source: &'a str,
    pub tree: &'a Tree,
    pub parameters: &'a [Span],
}

impl Sorts {
    /// How many sorts have a name.
    pub(crate) fn count(&self) -> usize {
        self.symbols.len()
    }

    /// Whether `name` is that of a sort that is read.
    pub(crate) fn is_known(&self, name: &str) -> bool {
        name == "Array" || theory::sort(name).is_some() || self.symbols.contains_key(name)
    }

    /// Forgets all names but the first `count`.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.symbols.truncate(count);
        self.members.retain(|_, members| {
            members.retain(|member| self.declarations[member.declaration].symbol < count);
            !members.is_empty()
        });
    }

    fn name(&mut self, source: &str, span: Span, symbol: SortSymbol) -> Result<(), Error> {
        let name = span.symbol(source);
        if matches!(name, "Bool" | "Int") || self.symbols.contains_key(name) {
            return Err(Error::invalid(span, format!("the sort `{name}` is already declared")));
        }
        self.symbols.insert(name.into(), symbol);
        Ok(())
    }

    /// `declare-sort`
    pub(crate) fn declare(
        &mut self,
        source: &str,
        name: Span,
        arity: Option<Span>,
    ) -> Result<(), Error> {
        let count = |span: Span| {
            span.text(source).parse().map_err(|_| Error::invalid(span, "too many parameters"))
        };
        let head = Head::Declared(name.symbol(source).into());
        self.name(source, name, SortSymbol { arity: arity.map_or(Ok(0), count)?, head })
    }

    /// `define-sort`
    pub(crate) fn define(
        &mut self,
        terms: &mut Terms,
        written: Written,
        name: Span,
        body: SortId,
    ) -> Result<(), Error> {
        let mut template = self.template(written, body, 0)?;
        if written.parameters.is_empty()
            && let Ok(sort) = self.instantiate(terms, &template, name)
        {
            template = Template::Known(sort);
        }
        let symbol =
            SortSymbol { arity: written.parameters.len(), head: Head::Defined(template.into()) };
        self.name(written.source, name, symbol)
    }

    /// The sort that an expression stands for.
    pub(crate) fn sort(
        &self,
        terms: &mut Terms,
        source: &str,
        tree: &Tree,
        id: SortId,
    ) -> Result<Sort, Error> {
        let template = self.template(Written { source, tree, parameters: &[] }, id, 0)?;
        self.instantiate(terms, &template, tree.sort(id).name)
    }

    fn template(&self, written: Written, id: SortId, depth: usize) -> Result<Template, Error> {
        let Written { source, tree, parameters } = written;
        let sort = tree.sort(id);
        let name = sort.name.symbol(source);
        let foreign = || Ok(Template::Apply(Head::Foreign(name.into()), Vec::new()));
        if depth > MAX_SORT_SIZE {
            return Err(too_large(sort.name));
        } else if !sort.indices.is_empty() {
            let known = theory::indexed_sort(source, sort.name, &sort.indices)?;
            return known.map_or_else(foreign, |sort| Ok(Template::Known(sort)));
        }
        let plain = |template| SortSymbol { arity: 0, head: Head::Defined(Arc::new(template)) };
        let position = parameters.iter().position(|span| span.symbol(source) == name);
        let SortSymbol { arity, head } =
            match (position, self.symbols.get(name), theory::sort(name)) {
                (Some(position), ..) if sort.arguments.is_empty() => {
                    return Ok(Template::Parameter(position));
                }
                (None, None, Some(known)) if sort.arguments.is_empty() => {
                    return Ok(Template::Known(known));
                }
                (Some(position), ..) => plain(Template::Parameter(position)),
                (_, Some(symbol), _) => symbol.clone(),
                (.., Some(known)) => plain(Template::Known(known)),
                _ if name == "Array" && sort.arguments.len() > 2 => return foreign(),
                _ if name == "Array" => SortSymbol { arity: 2, head: Head::Array },
                _ if name == strings::SORT => SortSymbol { arity: 0, head: Head::String },
                _ if FOREIGN_SORTS.contains(&name) => return foreign(),
                _ => return Err(Error::undeclared(sort.name, "sort", name)),
            };
        // In Z3's older form, a datatype that is being declared stands without its parameters.
        let is_open = matches!(head, Head::Datatype(at) if at >= self.declarations.len());
        if is_open && sort.arguments.is_empty() && arity == parameters.len() {
            return Ok(Template::Apply(head, (0..arity).map(Template::Parameter).collect()));
        } else if arity != sort.arguments.len() {
            return Err(Error::invalid(
                sort.name,
                format!("the sort `{name}` takes {arity} parameters"),
            ));
        }
        let arguments = sort.arguments.iter().map(|id| self.template(written, *id, depth + 1));
        Ok(Template::Apply(head, arguments.collect::<Result<_, _>>()?))
    }
}

fn too_large(span: Span) -> Error {
    Error::invalid(span, format!("this sort passes the limit of {MAX_SORT_SIZE} symbols"))
}
