//! Templates to sorts. A parametric datatype becomes one datatype for each list of arguments.

use grammar::tree::Span;
use horn::{Constructor, DatatypeId, Declared, Field, Signature, Sort, Terms};

use super::{Head, Sorts, Template, too_large};
use crate::error::Error;
use crate::limits::{MAX_DATATYPES, MAX_SORT_SIZE};
use crate::theory::strings;

struct Instantiation<'a> {
    sorts: &'a Sorts,
    terms: &'a mut Terms,
    span: Span,
    /// The steps that the sort at hand may still take.
    fuel: usize,
}

impl Sorts {
    /// The sort of a template without parameters, which stands at `span`.
    pub(super) fn instantiate(
        &self,
        terms: &mut Terms,
        template: &Template,
        span: Span,
    ) -> Result<Sort, Error> {
        if let Template::Known(sort) = template {
            return Ok(*sort);
        }
        let first = terms.signature().datatypes().len();
        let mut instantiation = Instantiation { sorts: self, terms, span, fuel: MAX_SORT_SIZE };
        let sort = instantiation.sort(template, &[]);
        let sort = sort.and_then(|sort| instantiation.complete(first).map(|()| sort));
        sort.inspect_err(|_| terms.signature_mut().forget_datatypes(first))
    }
}

impl Instantiation<'_> {
    fn sort(&mut self, template: &Template, parameters: &[Sort]) -> Result<Sort, Error> {
        self.fuel = self.fuel.checked_sub(1).ok_or_else(|| too_large(self.span))?;
        let (head, arguments) = match template {
            Template::Known(sort) => return Ok(*sort),
            Template::Parameter(position) => return Ok(parameters[*position]),
            Template::Apply(head, arguments) => (head, arguments),
        };
        let arguments = arguments.iter().map(|argument| self.sort(argument, parameters));
        let arguments: Vec<Sort> = arguments.collect::<Result<_, _>>()?;
        if arguments.iter().map(|sort| size(self.terms.signature(), *sort)).sum::<usize>()
            > MAX_SORT_SIZE
        {
            return Err(too_large(self.span));
        }
        Ok(match head {
            Head::Array => self.terms.signature_mut().array_sort(arguments[0], arguments[1]),
            Head::Datatype(declaration) => Sort::Datatype(self.datatype(*declaration, arguments)),
            Head::Declared(name) => self.terms.signature_mut().declared_sort(Declared {
                name: name.to_string(),
                arguments,
                is_string: false,
            }),
            Head::String => strings::sort(self.terms),
            Head::Defined(body) => self.sort(body, &arguments)?,
            Head::Foreign(name) => {
                return Err(Error::unsupported(self.span, &format!("the sort `{name}`")));
            }
        })
    }

    /// A new one gets its constructors in [`Instantiation::complete`].
    fn datatype(&mut self, declaration: usize, arguments: Vec<Sort>) -> DatatypeId {
        let mut known = self.terms.signature().datatypes().iter();
        let position = known
            .rposition(|known| known.declaration == declaration && known.arguments == arguments);
        position.map(DatatypeId::new).unwrap_or_else(|| {
            let name = self.sorts.declarations[declaration].name.to_string();
            self.terms.signature_mut().add_datatype(name, declaration, arguments)
        })
    }

    /// Gives the datatypes from position `first` on their constructors, which may need further ones.
    fn complete(&mut self, first: usize) -> Result<(), Error> {
        let span = self.span;
        let too_many = || {
            Error::invalid(span, format!("this datatype passes the limit of {MAX_DATATYPES} parts"))
        };
        let mut next = first;
        while let Some(datatype) = self.terms.signature().datatypes().get(next).cloned() {
            for written in &self.sorts.declarations[datatype.declaration].constructors {
                let field = |field: &super::datatypes::FieldTemplate| {
                    self.fuel = MAX_SORT_SIZE;
                    Ok(Field {
                        name: field.name.to_string(),
                        sort: self.sort(&field.sort, &datatype.arguments)?,
                    })
                };
                let fields = written.fields.iter().map(field).collect::<Result<_, Error>>()?;
                let constructor = Constructor {
                    name: written.name.to_string(),
                    datatype: DatatypeId::new(next),
                    fields,
                };
                self.terms.signature_mut().add_constructor(constructor);
            }
            next += 1;
            (next <= MAX_DATATYPES).then_some(()).ok_or_else(too_many)?;
        }
        if next == first {
            return Ok(());
        }
        let signature = self.terms.signature_mut();
        signature.close_group(first).map_err(|id| {
            Error::invalid(
                span,
                format!("the datatype `{}` has no finite value", signature.datatype(id).name),
            )
        })?;
        for id in (first..next).map(DatatypeId::new) {
            let own = Sort::Datatype(id);
            let is_around = |part: Sort| {
                matches!(part, Sort::Array(_)) && signature.all_parts(part).contains(&own)
            };
            if signature.default_value(own).size() > MAX_DATATYPES {
                return Err(too_many());
            } else if signature.datatype(id).is_recursive
                && signature.all_parts(own).into_iter().any(is_around)
            {
                return Err(Error::unsupported(
                    span,
                    "a datatype that is recursive through an array",
                ));
            }
        }
        Ok(())
    }
}

/// How many symbols it takes to write `sort`.
fn size(signature: &Signature, sort: Sort) -> usize {
    let sum = |list: &[Sort]| list.iter().map(|sort| size(signature, *sort)).sum::<usize>();
    1 + match sort {
        Sort::Bool | Sort::Int | Sort::Real | Sort::BitVec(_) => 0,
        Sort::Array(id) => sum(&[signature.array(id).index, signature.array(id).element]),
        Sort::Datatype(id) => sum(&signature.datatype(id).arguments),
        Sort::Declared(id) => sum(&signature.declared(id).arguments),
    }
}
