//! How loops walk over arrays. Where one reads `a[p + i]` and `b[n − 1 − i]`, the cells that belong
//! together are `a[p + k]` and `b[n − 1 − k]`.

use horn::{Application, Clause, Linear, Number, System, Term, Terms};

use super::links::{Links, has_cells};
use crate::lowering::abstraction::solved;

/// The most strides of one array, and the most sweeps that carry them to other predicates.
const STRIDES: usize = 3;
const SWEEPS: usize = 12;

/// The index `step · k + offset` of the array at a position among a predicate's parameters.
#[derive(Clone, PartialEq)]
pub struct Stride {
    pub position: usize,
    pub step: Number,
    /// Over the parameters.
    pub offset: Linear,
}

struct Finder<'a> {
    terms: &'a Terms,
    system: &'a System,
    /// For each predicate and parameter, whether a loop changes it.
    is_moving: Vec<Vec<bool>>,
    strides: Vec<Vec<Stride>>,
}

/// For each predicate, the strides of its arrays.
pub fn strides(terms: &mut Terms, system: &System) -> Vec<Vec<Stride>> {
    let clauses: Vec<Clause> = system.clauses.iter().map(|clause| solved(terms, clause)).collect();
    let links: Vec<Links> = clauses.iter().map(|clause| Links::of(terms, clause)).collect();
    let mut is_moving: Vec<Vec<bool>> =
        system.predicates.iter().map(|predicate| vec![false; predicate.parameters.len()]).collect();
    for (premise, head) in
        clauses.iter().flat_map(|clause| clause.body.iter().zip(clause.head.iter().cycle()))
    {
        for (position, _) in
            premise.arguments.iter().zip(&head.arguments).enumerate().filter(|(_, (a, b))| a != b)
        {
            is_moving[premise.predicate.index()][position] |= premise.predicate == head.predicate;
        }
    }
    let mut finder =
        Finder { terms, system, is_moving, strides: vec![Vec::new(); system.predicates.len()] };
    for (clause, links) in clauses.iter().zip(&links) {
        for cell in links
            .reads
            .iter()
            .chain(&links.writes)
            .filter(|cell| has_cells(terms, terms.sort(cell.array)))
        {
            clause.body.iter().for_each(|premise| {
                finder.add_access(premise, links, cell.array, terms.linear(cell.index))
            });
        }
    }
    for _ in 0..SWEEPS {
        for (clause, links) in clauses.iter().zip(&links) {
            for (premise, head) in clause.body.iter().zip(clause.head.iter().cycle()) {
                finder.carry(premise, head, links);
                finder.carry(head, premise, links);
            }
        }
    }
    finder.strides
}

impl Finder<'_> {
    /// The parameter whose argument in `at` is `term`, provided that no loop changes it.
    fn steady(&self, at: &Application, term: Term) -> Option<Term> {
        let position = (0..at.arguments.len()).find(|position| {
            at.arguments[*position] == term && !self.is_moving[at.predicate.index()][*position]
        })?;
        Some(self.system.predicate(at.predicate).parameters[position].term())
    }

    /// Adds the stride of an access, if exactly one summand of its index is not loop-invariant.
    fn add_access(&mut self, at: &Application, links: &Links, array: Term, index: Linear) {
        let mut moving =
            index.monomials().iter().filter(|(leaf, _)| self.steady(at, *leaf).is_none());
        if let (Some((counter, step)), None) = (moving.next(), moving.next()) {
            self.add(at, links, array, step.clone(), index.without(*counter));
        }
    }

    /// Records a stride, if `offset` (over the clause's variables) uses only unchanging parameters.
    fn add(&mut self, at: &Application, links: &Links, array: Term, step: Number, offset: Linear) {
        let own = offset
            .monomials()
            .iter()
            .map(|(leaf, factor)| Some((self.steady(at, *leaf)?, factor.clone())));
        let Some(monomials) = own.collect() else { return };
        let offset = Linear::new(monomials, offset.constant);
        let known = &mut self.strides[at.predicate.index()];
        for position in (0..at.arguments.len())
            .filter(|position| links.are_linked(self.terms, at.arguments[*position], array))
        {
            let stride = Stride { position, step: step.clone(), offset: offset.clone() };
            if !known.contains(&stride)
                && known.iter().filter(|other| other.position == position).count() < STRIDES
            {
                known.push(stride);
            }
        }
    }

    fn carry(&mut self, from: &Application, to: &Application, links: &Links) {
        let parameters = &self.system.predicate(from.predicate).parameters;
        for Stride { position, step, offset } in self.strides[from.predicate.index()].clone() {
            let argument =
                |leaf: Term| from.arguments[parameters.partition_point(|var| var.term() < leaf)];
            let summands = offset
                .monomials()
                .iter()
                .map(|(leaf, factor)| self.terms.linear(argument(*leaf)) * factor);
            self.add(
                to,
                links,
                from.arguments[position],
                step,
                summands.sum::<Linear>() + offset.constant.clone(),
            );
        }
    }
}
