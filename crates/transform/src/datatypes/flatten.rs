//! Flattens records and sums: a variable becomes one for each field, and one for the constructor.
//!
//! A record inside an array or a list stays whole, and its fields are selectors of it.

use horn::{Application, ArrayOp, Clause, DatatypeOp, Node, Operator, Sort, System, Term, Terms};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

use super::layouts::Layouts;
use crate::lowering::{Coordinates, Inverse, Lowered};
use crate::transformation::{Transformation, Transformed};

/// The parts of each term of the clauses.
pub struct Flattener<'a> {
    pub terms: &'a mut Terms,
    layouts: &'a Layouts,
    parts: FxHashMap<Term, Vec<Term>>,
}

impl<'a> Flattener<'a> {
    pub fn new(terms: &'a mut Terms, layouts: &'a Layouts) -> Flattener<'a> {
        Flattener { terms, layouts, parts: FxHashMap::default() }
    }

    /// The value that the parts of `term` make up.
    pub fn whole(&mut self, term: Term) -> Term {
        self.layouts.assemble(self.terms, &self.parts[&term], self.terms.sort(term))
    }

    /// The parts of `term`, given those of its children.
    fn flatten(&mut self, term: Term) -> Vec<Term> {
        let Flattener { terms, layouts, parts } = self;
        let sort = terms.sort(term);
        let is_flattened = |terms: &Terms, id| {
            layouts.flattened(Sort::Datatype(terms.signature().constructor(id).datatype)).is_some()
        };
        match terms.node(term).clone() {
            Node::Var(_) if layouts.sorts(sort) != [sort] => {
                let name: std::sync::Arc<str> =
                    terms.as_var(term).map_or("", |var| terms.name(var)).into();
                layouts
                    .sorts(sort)
                    .into_iter()
                    .map(|sort| terms.var(name.clone(), sort).term())
                    .collect()
            }
            Node::Ite(condition, a, b) => parts[&a]
                .iter()
                .zip(&parts[&b])
                .map(|(a, b)| terms.ite(parts[&condition][0], *a, *b))
                .collect(),
            Node::Equal(a, b) => vec![terms.all_equal(&parts[&a], &parts[&b])],
            Node::Call(Operator::Datatype(op, id), arguments) if is_flattened(terms, id) => {
                let datatype = terms.signature().constructor(id).datatype;
                let siblings = terms.signature().siblings(id).to_vec();
                let position = id.index() - siblings[0].index();
                match op {
                    DatatypeOp::Test => vec![layouts.test(terms, id, &parts[&arguments[0]])],
                    DatatypeOp::Field(at) => {
                        layouts.variants(terms, datatype, &parts[&arguments[0]])[position].fields
                            [at as usize]
                            .1
                            .to_vec()
                    }
                    DatatypeOp::Construct => {
                        let mut made: Vec<Term> = (siblings.len() > 1)
                            .then(|| terms.int(position as i64))
                            .into_iter()
                            .collect();
                        for sibling in siblings {
                            let sorts = layouts.fields(terms, sibling);
                            for (at, sort) in sorts.into_iter().enumerate() {
                                made.extend(if sibling == id {
                                    parts[&arguments[at]].clone()
                                } else {
                                    layouts.defaults(terms, sort)
                                });
                            }
                        }
                        made
                    }
                }
            }
            Node::Call(Operator::Array(op, id), arguments)
                if let Some(columns) = layouts.columns(Sort::Array(id)) =>
            {
                let on_column = |(at, column): (usize, &Sort)| {
                    let Sort::Array(column) = *column else { unreachable!("a column is an array") };
                    let operands = arguments.iter().enumerate().map(|(position, operand)| {
                        let is_index = op != ArrayOp::Constant && position == 1;
                        parts[operand][if is_index { 0 } else { at }]
                    });
                    terms.call(Operator::Array(op, column), &operands.collect::<Vec<_>>())
                };
                columns.iter().enumerate().map(on_column).collect()
            }
            // Any other operator takes its operands whole.
            node => {
                let mut wholes = FxHashMap::default();
                node.for_each_child(|child| _ = wholes.insert(child, self.whole(child)));
                let is_same = wholes.iter().all(|(child, whole)| child == whole);
                let rebuilt =
                    if is_same { term } else { self.terms.rebuild(term, |child| wholes[&child]) };
                self.layouts.take_apart(self.terms, rebuilt, sort)
            }
        }
    }

    /// Unless it `is_exact`, the parts of a variable need not be those of any value.
    pub fn clause(&mut self, clause: &Clause, is_exact: bool) -> Clause {
        let roots = clause.roots().chain(clause.variables.iter().map(|var| var.term()));
        for term in self.terms.subterms_except(roots, |term| self.parts.contains_key(&term)) {
            let parts = self.flatten(term);
            self.parts.insert(term, parts);
        }
        let mut conjuncts = self.parts[&clause.constraint].clone();
        for var in clause.variables.iter().map(|var| var.term()).filter(|_| is_exact) {
            self.layouts.restrict(
                self.terms,
                &self.parts[&var],
                self.terms.sort(var),
                &mut conjuncts,
            );
        }
        let spread = |at: &Application| Application {
            predicate: at.predicate,
            arguments: at.arguments.iter().flat_map(|term| &self.parts[term]).copied().collect(),
        };
        Clause {
            variables: Vec::new(),
            body: clause.body.iter().map(spread).collect(),
            head: clause.head.as_ref().map(spread),
            constraint: self.terms.and(conjuncts),
            origin: clause.origin.clone(),
        }
    }
}

/// Records and sums become their fields.
#[derive(Debug)]
pub struct Flatten;

impl Transformation for Flatten {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        Ok(Box::new(lower(&mut cx.terms, source)))
    }
}

fn lower(terms: &mut Terms, source: &System) -> Lowered {
    let layouts = Layouts::new(terms, source);
    let coordinates = source.predicates.iter().map(|predicate| {
        let parts = predicate
            .parameters
            .iter()
            .flat_map(|var| layouts.take_apart(terms, var.term(), terms.sort(var.term())));
        Coordinates { terms: parts.collect(), ghosts: Vec::new() }
    });
    let coordinates = coordinates.collect();
    let mut lowered = Lowered::new(terms, source, coordinates, Inverse::Replay(Vec::new()));
    let parameters = lowered.assembled(terms, source, |terms, sort, parts| {
        let own: Vec<Term> = parts.take(layouts.sorts(sort).len()).collect();
        layouts.assemble(terms, &own, sort)
    });
    let mut flattener = Flattener::new(terms, &layouts);
    let mut variables = Vec::new();
    for clause in &source.clauses {
        let flat = flattener.clause(clause, true);
        lowered.add(flattener.terms, flat);
        variables.push(clause.variables.iter().map(|var| flattener.whole(var.term())).collect());
    }
    lowered.inverse = Inverse::Values { parameters, variables };
    lowered
}
