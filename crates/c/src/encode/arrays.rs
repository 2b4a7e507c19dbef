//! Reads and writes of arrays. A read looks through the writes before it, so that a table of
//! constants, or an array that is written at known indices, leaves no array in the clauses.

use std::collections::BTreeMap;

use horn::{ArrayOp, Node, Operator, Sort, Term};
use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Ranged, number, small};
use crate::interval::Interval;

/// How many choices a read may make between the writes before it.
const CHOICES: usize = 300;

/// One read, with what it has found in each array so far.
struct Read {
    index: Term,
    range: Interval,
    choices: usize,
    found: FxHashMap<Term, Term>,
}

impl Algebra {
    pub fn sort(&mut self, dimensions: usize) -> Sort {
        (0..dimensions)
            .fold(Sort::Int, |element, _| self.terms.signature_mut().array_sort(Sort::Int, element))
    }

    pub fn fill(&mut self, element: Term) -> Term {
        let (range, sort) = (self.range(element), self.terms.sort(element));
        let Sort::Array(id) = self.terms.signature_mut().array_sort(Sort::Int, sort) else {
            unreachable!("it is an array")
        };
        let array = self.terms.call(Operator::Array(ArrayOp::Constant, id), &[element]);
        self.bounded(array, range)
    }

    pub fn store(&mut self, array: Term, index: Term, element: Term) -> Term {
        let (range, stored) =
            (self.range(array).join(self.range(element)), self.terms.store(array, index, element));
        self.bounded(stored, range)
    }

    pub fn select(&mut self, array: Term, index: Term) -> Term {
        let (range, indices) = (self.range(array), self.range(index));
        let element = match self.table(array).filter(|_| indices.count() > 1) {
            Some((default, entries)) => {
                let mut runs = vec![(indices.low, default)];
                for (at, element) in entries.range(indices.low..=indices.high) {
                    runs.pop_if(|it| it.0 == *at);
                    runs.extend([(*at, *element), (at + 1, default)]);
                }
                runs.dedup_by_key(|it| it.1);
                runs.retain(|it| it.0 <= indices.high);
                let (element, range) = self.look_up(&runs, index);
                self.bounded(element, range)
            }
            None => self.read(
                array,
                &mut Read { index, range, choices: CHOICES, found: FxHashMap::default() },
            ),
        };
        self.bounded(element, range)
    }

    /// The usual element of an array of constants, and the others by their indices.
    fn table(&mut self, mut array: Term) -> Option<(Term, BTreeMap<i128, Term>)> {
        let mut entries = BTreeMap::new();
        while self.terms.is_literal_value(array) {
            self.work += 1;
            match *self.terms.as_array_call(array)?.1 {
                [inner, index, element] => {
                    entries.entry(small(&self.terms.as_constant(index)?)).or_insert(element);
                    array = inner;
                }
                [default, ..] => return Some((default, entries)),
                [] => break,
            }
        }
        None
    }

    /// The element of the last of `runs` that starts at or before `index`.
    fn look_up(&mut self, runs: &[(i128, Term)], index: Term) -> Ranged {
        let (low, high) = runs.split_at(runs.len() / 2);
        if low.is_empty() {
            return self.ranged(high[0].1);
        }
        let is_low = self.terms.below_zero(self.terms.operand(index) + number(-high[0].0));
        let (low, high) = (self.look_up(low, index), self.look_up(high, index));
        self.choice(is_low, low, high, false)
    }

    fn read(&mut self, start: Term, read: &mut Read) -> Term {
        let (mut array, is_known) = (start, self.terms.is_literal_value(read.index));
        let element = loop {
            self.work += 1;
            if let Some(found) = read.found.get(&array) {
                break *found;
            }
            let (condition, then, inner) = match *self.terms.node(array) {
                Node::Call(Operator::Array(ArrayOp::Constant, _), ref parts) => break parts[0],
                Node::Call(Operator::Array(ArrayOp::Store, _), ref parts) if read.choices > 0 => {
                    let (inner, written, element) = (parts[0], parts[1], parts[2]);
                    let is_same = match is_known && self.terms.is_literal_value(written) {
                        true => (written == read.index).into(),
                        false => self
                            .is_zero(self.terms.operand(written) - self.terms.operand(read.index)),
                    };
                    (is_same, element, inner)
                }
                Node::Ite(condition, a, b) if read.choices > 0 => {
                    read.choices -= 1;
                    (condition, self.read(a, read), b)
                }
                _ => break self.element(array, read),
            };
            match condition {
                Term::TRUE => break then,
                Term::FALSE => array = inner,
                _ => {
                    read.choices = read.choices.saturating_sub(1);
                    let otherwise = self.read(inner, read);
                    break self.terms.ite(condition, then, otherwise);
                }
            }
        };
        read.found.insert(start, element);
        element
    }

    /// The plain read. Nothing else says what range the elements of a symbol have.
    fn element(&mut self, array: Term, read: &Read) -> Term {
        let (element, mut root) = (self.terms.select(array, read.index), array);
        while let Some((ArrayOp::Select, &[table, _])) = self.terms.as_array_call(root) {
            root = table;
        }
        let range = self.symbols.get(&root).copied();
        self.symbols.extend(range.map(|it| (element, it)));
        if self.terms.sort(element) == Sort::Int {
            let fact = self.plainly_within(element, range.unwrap_or(read.range));
            match range {
                Some(_) => _ = self.facts.insert(element, fact),
                None => self.granted.push(fact),
            }
        }
        element
    }
}
