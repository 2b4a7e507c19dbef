//! Which arrays of a clause are versions of one another, and where they are read and written.

use horn::{
    ArrayOp, Classes, Clause, ConstructorId, DatatypeOp, Node, Operator, Sort, Term, Terms,
};

/// An array and an index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub array: Term,
    pub index: Term,
}

#[derive(Default)]
pub struct Links {
    /// Each array is joined with those it is made from or compared with.
    classes: Classes,
    pub reads: Vec<Cell>,
    pub writes: Vec<Cell>,
    /// The equations of arrays, each with one of its sides.
    pub equations: Vec<[Term; 2]>,
}

/// Whether arrays of this sort get cells: their elements are scalars, or records with some.
pub fn has_cells(terms: &Terms, sort: Sort) -> bool {
    let Sort::Array(id) = sort else { return false };
    let sort = terms.signature().array(id);
    let mut fields =
        as_record(terms, sort.element).into_iter().flat_map(|id| terms.signature().field_sorts(id));
    sort.index == Sort::Int && (sort.element.is_scalar() || fields.any(Sort::is_scalar))
}

/// The one constructor of `sort`, if it has no other.
pub fn as_record(terms: &Terms, sort: Sort) -> Option<ConstructorId> {
    let Sort::Datatype(id) = sort else { return None };
    let datatype = terms.signature().datatype(id);
    let [constructor] = datatype.constructors[..] else { return None };
    (!datatype.is_recursive).then_some(constructor)
}

impl Links {
    pub fn of(terms: &Terms, clause: &Clause) -> Links {
        let mut links = Links::default();
        for term in terms.subterms_except(clause.roots(), |term| {
            terms.is_linear(term) && terms.sort(term).is_scalar()
        }) {
            match (terms.node(term), terms.as_array_call(term)) {
                (_, Some((ArrayOp::Select, &[array, index]))) => {
                    links.reads.push(Cell { array, index })
                }
                (_, Some((ArrayOp::Store, &[array, index, _]))) => {
                    links.classes.join(term, outermost(terms, array));
                    links.writes.push(Cell { array, index });
                }
                (Node::Ite(_, a, b), _) if has_cells(terms, terms.sort(*a)) => [*a, *b]
                    .into_iter()
                    .for_each(|branch| links.classes.join(term, outermost(terms, branch))),
                (Node::Equal(a, b), _) if has_cells(terms, terms.sort(*a)) => {
                    links.classes.join(outermost(terms, *a), outermost(terms, *b));
                    links.equations.push([term, *a]);
                }
                _ => {}
            }
        }
        // A summary relates its arrays, such as a map before a call and after it.
        for at in clause.body.iter().filter(|_| clause.body.len() > 1) {
            let arrays = at.arguments.iter().filter(|it| has_cells(terms, terms.sort(**it)));
            let arrays: Vec<Term> = arrays.map(|it| outermost(terms, *it)).collect();
            arrays.windows(2).for_each(|pair| links.classes.join(pair[0], pair[1]));
        }
        links
    }

    pub fn are_linked(&self, terms: &Terms, a: Term, b: Term) -> bool {
        let class = |array: Term| self.classes.of(outermost(terms, array));
        terms.sort(a) == terms.sort(b) && class(a) == class(b)
    }
}

/// The array or record of which `part` is a cell or a field, at any depth; or else `part` itself.
fn outermost(terms: &Terms, mut part: Term) -> Term {
    while let Some((operator, [outer, ..])) = terms.as_call(part)
        && matches!(
            operator,
            Operator::Array(ArrayOp::Select, _) | Operator::Datatype(DatatypeOp::Field(_), _)
        )
    {
        part = *outer;
    }
    part
}
