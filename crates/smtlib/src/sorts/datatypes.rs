//! Declarations of datatypes, and which constructor, selector or tester a name means.
//!
//! As in Z3, datatypes may share these names; the sorts of a use tell them apart.

use std::sync::Arc;

use grammar::tree::{Datatype, Span, Tree};
use horn::{DatatypeId, DatatypeOp, Operator, Signature, Sort, Terms};

use super::{Head, SortSymbol, Sorts, Template, Written};
use crate::error::Error;

#[derive(Clone)]
pub(super) struct Declaration {
    pub name: Arc<str>,
    pub arity: usize,
    /// The position of its name among the sorts.
    pub symbol: usize,
    /// How many global symbols were declared before it.
    symbols_before: usize,
    pub constructors: Vec<ConstructorTemplate>,
}

#[derive(Clone)]
pub(super) struct ConstructorTemplate {
    pub name: Arc<str>,
    pub fields: Vec<FieldTemplate>,
}

#[derive(Clone)]
pub(super) struct FieldTemplate {
    pub name: Arc<str>,
    pub sort: Template,
}

/// A function that comes with a declaration.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub declaration: usize,
    constructor: usize,
    op: DatatypeOp,
}

impl Sorts {
    /// Declares datatypes that may refer to each other, after `symbols_before` global symbols.
    pub(crate) fn declare_datatypes(
        &mut self,
        terms: &mut Terms,
        source: &str,
        list: &[(&Tree, &Datatype)],
        symbols_before: usize,
    ) -> Result<(), Error> {
        let first = self.declarations.len();
        let first_symbol = self.count();
        for ((_, datatype), position) in list.iter().zip(first..) {
            let symbol =
                SortSymbol { arity: datatype.parameters.len(), head: Head::Datatype(position) };
            self.name(source, datatype.name, symbol)?;
        }
        let declaration = |(&(tree, datatype), symbol): (&(&Tree, &Datatype), usize)| {
            let written = Written { source, tree, parameters: &datatype.parameters };
            let constructors = datatype.constructors.iter().map(|constructor| {
                let fields = constructor.fields.iter().map(|field| {
                    Ok(FieldTemplate {
                        name: field.name.symbol(source).into(),
                        sort: self.template(written, field.sort, 0)?,
                    })
                });
                let fields = fields.collect::<Result<_, Error>>()?;
                Ok(ConstructorTemplate { name: constructor.name.symbol(source).into(), fields })
            });
            let constructors = constructors.collect::<Result<_, Error>>()?;
            let name = datatype.name.symbol(source).into();
            Ok(Declaration {
                name,
                arity: datatype.parameters.len(),
                symbol,
                symbols_before,
                constructors,
            })
        };
        let declarations: Vec<Declaration> =
            list.iter().zip(first_symbol..).map(declaration).collect::<Result<_, Error>>()?;
        self.declarations.extend(declarations);
        for ((_, datatype), declaration) in list.iter().zip(first..) {
            for (constructor, written) in datatype.constructors.iter().enumerate() {
                let name = written.name.symbol(source);
                let member = |op| Member { declaration, constructor, op };
                self.add_member(name, member(DatatypeOp::Construct), written.name)?;
                self.add_member(&format!("is-{name}"), member(DatatypeOp::Test), written.name)?;
                for (field, position) in written.fields.iter().zip(0..) {
                    self.add_member(
                        field.name.symbol(source),
                        member(DatatypeOp::Field(position)),
                        field.name,
                    )?;
                }
            }
            if datatype.parameters.is_empty() {
                self.instantiate(
                    terms,
                    &Template::Apply(Head::Datatype(declaration), Vec::new()),
                    datatype.name,
                )?;
            }
        }
        Ok(())
    }

    fn add_member(&mut self, name: &str, member: Member, span: Span) -> Result<(), Error> {
        let members = self.members.entry(name.into()).or_default();
        let is_constructor = |member: &Member| member.op == DatatypeOp::Construct;
        if members.iter().any(|other| {
            other.declaration == member.declaration
                && is_constructor(other) == is_constructor(&member)
        }) {
            return Err(Error::invalid(span, format!("`{name}` is already declared")));
        }
        members.push(member);
        Ok(())
    }

    /// Whether some constructor, selector or tester has this name.
    pub(crate) fn has_member(&self, name: &str) -> bool {
        self.members.contains_key(name)
    }

    /// What `name` means at `arguments` and, if that is given, with the sort `result`. Only the
    /// datatypes count that were declared before the global symbol at position `visible`.
    pub(crate) fn member(
        &self,
        terms: &mut Terms,
        name: &str,
        Use { span, arguments, result, visible }: Use,
    ) -> Result<Option<Operator>, Error> {
        let mut found = None;
        for member in self.members.get(name).into_iter().flatten() {
            if self.declarations[member.declaration].symbols_before > visible {
                continue;
            }
            let sort = match (member.op, arguments, result) {
                (DatatypeOp::Construct, _, Some(sort)) => Some(sort),
                (DatatypeOp::Construct, _, None) => self.infer(terms, member, arguments, span)?,
                (_, [argument], _) => Some(*argument),
                _ => None,
            };
            let signature = terms.signature();
            let Some(Sort::Datatype(id)) = sort else { continue };
            if signature.datatype(id).declaration != member.declaration {
                continue;
            }
            let id = signature.datatype(id).constructors[member.constructor];
            let fits = signature.field_sorts(id).count() == arguments.len()
                && signature
                    .field_sorts(id)
                    .zip(arguments)
                    .all(|(field, given)| field.admits(*given));
            if (member.op != DatatypeOp::Construct || fits)
                && found.replace(Operator::Datatype(member.op, id)).is_some()
            {
                return Err(Error::invalid(
                    span,
                    format!("`{name}` is ambiguous here: write `(as {name} SORT)`"),
                ));
            }
        }
        Ok(found)
    }

    /// The sort that a constructor makes of `arguments`, if they determine it.
    fn infer(
        &self,
        terms: &mut Terms,
        member: &Member,
        arguments: &[Sort],
        span: Span,
    ) -> Result<Option<Sort>, Error> {
        let declaration = &self.declarations[member.declaration];
        let mut parameters = vec![None; declaration.arity];
        for (field, sort) in
            declaration.constructors[member.constructor].fields.iter().zip(arguments)
        {
            unify(terms.signature(), &field.sort, *sort, &mut parameters);
        }
        let known: Option<Vec<Template>> =
            parameters.into_iter().map(|sort| sort.map(Template::Known)).collect();
        let Some(known) = known else {
            // As in Z3, a bare `nil` is that of the one kind of list that there is.
            let all = (0..).map(DatatypeId::new).zip(terms.signature().datatypes());
            let mut own = all.filter(|(_, it)| it.declaration == member.declaration);
            return Ok(own.next().filter(|_| own.next().is_none()).map(|it| Sort::Datatype(it.0)));
        };
        let template = Template::Apply(Head::Datatype(member.declaration), known);
        self.instantiate(terms, &template, span).map(Some)
    }
}

/// Where and how a name is used.
#[derive(Clone, Copy)]
pub(crate) struct Use<'a> {
    pub span: Span,
    pub arguments: &'a [Sort],
    pub result: Option<Sort>,
    pub visible: usize,
}

/// Notes what the parameters would be if `template` stood for `sort`.
fn unify(signature: &Signature, template: &Template, sort: Sort, parameters: &mut [Option<Sort>]) {
    match template {
        Template::Known(_) => {}
        Template::Parameter(at) => {
            parameters[*at] = Some(parameters[*at].map_or(sort, |known| known.join(sort)))
        }
        Template::Apply(Head::Defined(body), arguments) => {
            let mut inner = vec![None; arguments.len()];
            unify(signature, body, sort, &mut inner);
            for (argument, sort) in arguments.iter().zip(inner) {
                sort.into_iter().for_each(|sort| unify(signature, argument, sort, parameters));
            }
        }
        Template::Apply(_, arguments) => {
            let sorts = match sort {
                Sort::Bool | Sort::Int | Sort::Real | Sort::BitVec(_) => Vec::new(),
                Sort::Array(_) => signature.parts(sort),
                Sort::Datatype(id) => signature.datatype(id).arguments.clone(),
                Sort::Declared(id) => signature.declared(id).arguments.clone(),
            };
            arguments
                .iter()
                .zip(sorts)
                .for_each(|(argument, sort)| unify(signature, argument, sort, parameters));
        }
    }
}
