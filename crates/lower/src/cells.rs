//! Arrays as a few cells (Monniaux and Gonnord, *Cell Morphing: From Array Programs to Array-Free
//! Horn Clauses*, 2016). A predicate keeps a ghost index and the elements there, so an invariant over
//! integers says something of every cell. With no cell at all, every read is arbitrary.

use horn::{ArrayOp, Clause, Node, Predicate, Sort, System, Term, Terms};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::abstraction::{Observer, abstracted, negative_formulas};
use crate::lowered::{Coordinates, Lowered};

/// The most instances of one premise, and the most indices at which an equation is instantiated.
const INSTANCES: usize = 6;
const INDICES: usize = 12;

/// Which cells a predicate keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    /// Not one.
    None,
    /// One index for all its arrays.
    Shared,
    /// An index for each array.
    Separate,
    /// Two indices for all its arrays.
    Pair,
}

/// Whether arrays of this sort get cells.
pub fn has_cells(terms: &Terms, sort: Sort) -> bool {
    matches!(sort, Sort::Array(id) if terms.signature().array(id).index == Sort::Int && terms.signature().array(id).element.is_scalar())
}

/// Unless `is_thorough`, a premise is used at one cell only, which keeps linear clauses linear.
pub fn lower(terms: &mut Terms, source: &System, cells: Cells, is_thorough: bool) -> Lowered {
    let coordinates =
        source.predicates.iter().map(|predicate| coordinates(terms, predicate, cells)).collect();
    let mut observer = CellObserver { source, cells, is_thorough, ..CellObserver::new(source) };
    abstracted(terms, source, coordinates, &mut observer)
}

fn coordinates(terms: &mut Terms, predicate: &Predicate, cells: Cells) -> Coordinates {
    let parameters = predicate.parameters.iter().map(|var| var.term());
    let arrays: Vec<Term> =
        parameters.clone().filter(|term| has_cells(terms, terms.sort(*term))).collect();
    let groups: Vec<&[Term]> = match cells {
        _ if arrays.is_empty() => Vec::new(),
        Cells::None => Vec::new(),
        Cells::Shared => vec![&arrays],
        Cells::Separate => arrays.chunks(1).collect(),
        Cells::Pair => vec![&arrays, &arrays],
    };
    let mut own = Coordinates {
        terms: parameters.filter(|term| terms.sort(*term).is_scalar()).collect(),
        ghosts: Vec::new(),
    };
    for group in groups {
        let ghost = terms.var("k", Sort::Int);
        own.ghosts.push(ghost);
        own.terms.push(ghost.term());
        own.terms.extend(group.iter().map(|array| terms.select(*array, ghost.term())));
    }
    own
}

struct CellObserver<'a> {
    source: &'a System,
    cells: Cells,
    is_thorough: bool,
    /// In the clause at hand: for each array, one that it is made from or compared with.
    links: FxHashMap<Term, Term>,
    /// The arrays and the indices at which they are read, ghosts first.
    reads: Vec<[Term; 2]>,
    /// The equations that have an index at which they fail, if they do.
    witnessed: Vec<Term>,
}

impl<'a> CellObserver<'a> {
    fn new(source: &'a System) -> Self {
        CellObserver {
            source,
            cells: Cells::None,
            is_thorough: false,
            links: FxHashMap::default(),
            reads: Vec::new(),
            witnessed: Vec::new(),
        }
    }

    fn class(&self, mut array: Term) -> Term {
        while let Some(next) = self.links.get(&array) {
            array = *next;
        }
        array
    }

    fn link(&mut self, a: Term, b: Term) {
        let [a, b] = [a, b].map(|array| self.class(array));
        self.links.extend((a != b).then_some((a.max(b), a.min(b))));
    }

    /// The indices at which any of `arrays`, or an array linked with one, is read.
    fn indices(&self, arrays: &[Term]) -> IndexSet<Term> {
        let classes: Vec<Term> = arrays.iter().map(|array| self.class(*array)).collect();
        self.reads
            .iter()
            .filter(|[array, _]| classes.contains(&self.class(*array)))
            .map(|[_, index]| *index)
            .collect()
    }

    /// The arguments of `at` that are read at the ghost with this number.
    fn group(
        &self,
        terms: &Terms,
        at: &horn::Application,
        own: &Coordinates,
        ghost: usize,
    ) -> Vec<Term> {
        let parameters = &self.source.predicate(at.predicate).parameters;
        let array = |term: &Term| match terms.as_array_call(*term)? {
            (ArrayOp::Select, &[array, index]) if index == own.ghosts[ghost].term() => {
                Some(at.arguments[parameters.binary_search(&terms.as_var(array)?).ok()?])
            }
            _ => None,
        };
        own.terms.iter().filter_map(array).collect()
    }

    fn survey(
        &mut self,
        terms: &mut Terms,
        clause: &Clause,
        coordinates: &[Coordinates],
        ghosts: &[Term],
    ) {
        *self = CellObserver {
            cells: self.cells,
            is_thorough: self.is_thorough,
            ..CellObserver::new(self.source)
        };
        for (head, (number, ghost)) in clause
            .head
            .iter()
            .flat_map(|head| ghosts.iter().enumerate().map(move |ghost| (head, ghost)))
        {
            let group = self.group(terms, head, &coordinates[head.predicate.index()], number);
            self.reads.extend(group.into_iter().map(|array| [array, *ghost]));
        }
        let negative = negative_formulas(terms, clause);
        for term in terms.subterms_except(clause.roots(), |term| {
            terms.is_linear(term) && terms.sort(term).is_scalar()
        }) {
            match (terms.node(term).clone(), terms.as_array_call(term)) {
                (_, Some((ArrayOp::Select, &[array, index]))) => self.reads.push([array, index]),
                (_, Some((ArrayOp::Store, &[array, ..]))) => self.link(term, array),
                (Node::Ite(_, a, b), _) if has_cells(terms, terms.sort(a)) => {
                    [a, b].into_iter().for_each(|branch| self.link(term, branch))
                }
                (Node::Equal(a, b), _) if has_cells(terms, terms.sort(a)) => {
                    self.link(a, b);
                    if negative.contains(&term) {
                        self.reads.push([a, terms.var("w", Sort::Int).term()]);
                        self.witnessed.push(term);
                    }
                }
                _ => {}
            }
        }
    }
}

impl Observer for CellObserver<'_> {
    fn instances(
        &mut self,
        terms: &mut Terms,
        clause: &Clause,
        coordinates: &[Coordinates],
        ghosts: &[Term],
    ) -> Vec<Vec<Vec<Term>>> {
        if self.cells != Cells::None {
            self.survey(terms, clause, coordinates, ghosts);
        }
        let most = if self.is_thorough || ghosts.is_empty() { INSTANCES } else { 1 };
        let mut all = Vec::new();
        for premise in &clause.body {
            let own = &coordinates[premise.predicate.index()];
            let mut tuples: Vec<Vec<Term>> = vec![Vec::new()];
            let mut groups = Vec::new();
            for ghost in 0..own.ghosts.len() {
                groups.push(self.group(terms, premise, own, ghost));
                let mut indices: Vec<Term> = self.indices(&groups[ghost]).into_iter().collect();
                indices.extend(indices.is_empty().then(|| terms.var("k", Sort::Int).term()));
                // The second of a pair is first tried at the second index.
                let turn = if self.cells == Cells::Pair { ghost % indices.len() } else { 0 };
                indices.rotate_left(turn);
                let longer = indices
                    .iter()
                    .flat_map(|index| tuples.iter().map(|tuple| [&tuple[..], &[*index]].concat()));
                let is_proper = |tuple: &Vec<Term>| {
                    self.cells != Cells::Pair
                        || indices.len() == 1
                        || tuple.len() < 2
                        || tuple[0] != tuple[1]
                };
                tuples = longer.filter(is_proper).take(most).collect();
            }
            for (group, index) in tuples.iter().flat_map(|tuple| groups.iter().zip(tuple)) {
                self.reads.extend(group.iter().map(|array| [*array, *index]));
            }
            all.push(tuples);
        }
        all
    }

    fn agreement(
        &mut self,
        terms: &mut Terms,
        equation: Term,
        left: Term,
        right: Term,
    ) -> (Term, bool) {
        if self.cells == Cells::None || !has_cells(terms, terms.sort(left)) {
            return (Term::TRUE, false);
        }
        let indices = self.indices(&[left]);
        let is_equivalent = self.witnessed.contains(&equation) && indices.len() <= INDICES;
        // An index that has the equation inside would be resolved for ever.
        let indices: Vec<Term> = indices
            .into_iter()
            .take(INDICES)
            .filter(|index| !terms.subterms([*index]).contains(&equation))
            .collect();
        let [a, b] = [left, right].map(|array| {
            indices.iter().map(|index| terms.select(array, *index)).collect::<Vec<_>>()
        });
        (terms.all_equal(&a, &b), is_equivalent)
    }
}
