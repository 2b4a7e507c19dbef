//! Equations modulo 2^width, and comparisons, that hold of the bit-vectors in all reached states.
//!
//! Such an equation survives overflow, which a proof over the integers would have to rule out.

use horn::{BitsOp, Linear, LocationId, Number, Sort, Term, Terms, signed_residue};
use indexmap::IndexMap;
use lattice::AffineLattice;

use super::{Evidence, Guesser};
use crate::knowledge::Workspace;

/// Two words whose difference has no more values than this are in step at each of them.
const FEW_DISTANCES: usize = 3;

pub struct Words;

impl Guesser for Words {
    fn name(&self) -> &'static str {
        "words"
    }

    fn guess(
        &self,
        ws: &mut Workspace,
        evidence: &mut Evidence,
        location: LocationId,
    ) -> Vec<Term> {
        let mut by_width = IndexMap::<u32, Vec<(usize, Term)>>::new();
        for (position, var) in ws.system.variables(location).iter().enumerate() {
            if let Sort::BitVec(width @ 2..) = ws.cx.terms.sort(var.term()) {
                by_width.entry(width).or_default().push((position, var.term()));
            }
        }
        let mut guesses = Vec::new();
        for (width, columns) in by_width {
            let (positions, words): (Vec<usize>, Vec<Term>) = columns.into_iter().unzip();
            let states = evidence.states.states(location).iter();
            let points: Vec<Vec<Number>> = states
                .map(|it| {
                    positions.iter().map(|at| signed_residue(it[*at].number(), width)).collect()
                })
                .collect();
            ws.cx.spend((points.len() * words.len()) as u64);
            guesses.extend(equations(&mut ws.cx.terms, &words, &points));
            if words.len() <= ws.tuning.atoms.paired_variables {
                guesses.extend(comparisons(&mut ws.cx.terms, &words, &points));
                guesses.extend(equations_in_step(&mut ws.cx.terms, &words, &points));
            }
        }
        guesses
    }
}

/// The affine hull of the points that are too small to have overflowed.
fn equations(terms: &mut Terms, words: &[Term], points: &[Vec<Number>]) -> Vec<Term> {
    let width = terms.width(words[0]);
    let is_small = |row: &[Number]| row.iter().all(|it| 2 * it.bits() <= width as usize);
    let mut small = points.iter().filter(|point| is_small(point));
    let Some(first) = small.next() else { return Vec::new() };
    let mut hull = AffineLattice::new(first.clone());
    small.for_each(|point| _ = hull.insert_loosely(point));
    let equations = hull.equations().into_iter().filter(|it| is_small(&it.normal));
    let forms =
        equations.map(|it| Linear::new(words.iter().copied().zip(it.normal).collect(), -it.bound));
    forms.map(|form| terms.word_equation(form, width)).collect()
}

/// The equations that hold while two words are in step: equal, or at one of a few distances.
fn equations_in_step(terms: &mut Terms, words: &[Term], points: &[Vec<Number>]) -> Vec<Term> {
    let everywhere = equations(terms, words, points);
    let mut guesses = Vec::new();
    for (a, b) in (0..words.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let mut groups = IndexMap::<Number, Vec<Vec<Number>>>::new();
        for point in points {
            groups.entry(&point[a] - &point[b]).or_default().push(point.clone());
        }
        let count = groups.len();
        for (distance, group) in groups {
            let is_telling = count > 1 && (count <= FEW_DISTANCES || distance.is_zero());
            if !is_telling || group.len() <= words.len() {
                continue;
            }
            let form = Linear::leaf(words[a]) - Linear::leaf(words[b]) + -distance;
            let in_step = terms.word_equation(form, terms.width(words[a]));
            let mut own = equations(terms, words, &group);
            own.retain(|it| *it != in_step && !everywhere.contains(it));
            guesses.extend(own.into_iter().map(|it| terms.implies(in_step, it)));
        }
    }
    guesses
}

/// The signed `≤` between two words, or a word and 0, where no point refutes it.
fn comparisons(terms: &mut Terms, words: &[Term], points: &[Vec<Number>]) -> Vec<Term> {
    let sides = [words, &[terms.bits(&Number::ZERO, terms.width(words[0]))]].concat();
    let zero = Number::ZERO;
    let is_below = |low: usize, high: usize| {
        points.iter().all(|it| it.get(low).unwrap_or(&zero) <= it.get(high).unwrap_or(&zero))
    };
    let pairs = (0..sides.len()).flat_map(|low| (0..sides.len()).map(move |high| (low, high)));
    let pairs = pairs.filter(|(low, high)| is_below(*low, *high) && !is_below(*high, *low));
    pairs.map(|(low, high)| terms.bits_call(BitsOp::Sle, &[sides[low], sides[high]])).collect()
}
