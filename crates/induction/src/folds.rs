//! Finds what number a tree stands for, such as the value of a list of binary digits.
//!
//! A *fold* gives each constructor a constant, and a factor for the number of each field. The search
//! is for one that tells the values apart, and under which the program's functions are polynomials.

use anneal::Selection;
use horn::{DatatypeId, Sort, Terms, Value};
use indexmap::IndexSet;
use rand::prelude::*;

use crate::interpreter::Facts;
use crate::measures::{List, is_number};
use crate::program::Program;

/// Each coefficient is a sum of some of these. A recursive datatype has no use for the last.
const UNITS: [i64; 3] = [1, 2, -1];
/// The facts of one predicate that a fold is tried on.
const ROWS: usize = 32;
/// A fold is taken if it costs less than this, which is about the share of functions that misfit.
const ENOUGH: f32 = 0.6;
/// The error up to which a function fits, and the least that it costs if it does not.
const EXACT: f64 = 0.01;
const NEAR: f64 = 0.7;
/// What each term of a polynomial that fits costs.
const MONOMIAL: f64 = 0.02;
/// The most constructors of a value whose number must fit a machine word, also in a product.
pub const LARGEST: usize = 15;

/// For each constructor, its constant and then a factor for each field.
#[derive(Clone, Debug)]
pub struct Fold(pub Vec<Vec<i64>>);

/// The number of a value whose `sort` is the fold's `own`, or Int, or that of numerals in unary.
fn number(terms: &Terms, fold: &Fold, sort: Sort, own: Sort, value: &Value) -> f64 {
    let Value::Data(data) = value else { return value.number().to_f64() };
    if sort != own {
        return value.size() as f64 - 1.0;
    }
    let signature = terms.signature();
    let row = &fold.0[data.constructor.index() - signature.siblings(data.constructor)[0].index()];
    let fields = signature.field_sorts(data.constructor).zip(&data.fields).zip(&row[1..]);
    let part = |((sort, field), factor): ((Sort, &Value), &i64)| match factor {
        0 => 0.0,
        _ => *factor as f64 * number(terms, fold, sort, own, field),
    };
    row[0] as f64 + fields.map(part).sum::<f64>()
}

/// Whether a datatype may be a notation for numbers: it has nothing but numbers and itself inside.
pub fn may_have_fold(terms: &Terms, sort: Sort) -> bool {
    let parts = terms.signature().parts(sort);
    matches!(sort, Sort::Datatype(id) if terms.signature().datatype(id).constructors.len() > 1)
        && !is_number(terms, sort)
        && List::of(terms, sort).is_none()
        && !parts.is_empty()
        && parts.iter().all(|part| *part == sort || is_number(terms, *part))
}

/// The best fold of the datatype `id` that it finds, if that is good enough. It tries all if
/// they are few, and otherwise needs a `selection`. Adds to `work`.
pub fn search(
    terms: &Terms,
    program: &Program,
    facts: &Facts,
    id: DatatypeId,
    selection: Option<Selection>,
    rng: &mut SmallRng,
    work: &mut u64,
) -> Option<Fold> {
    let (own, signature) = (Sort::Datatype(id), terms.signature());
    // For each function between numbers and such values: its sorts, and some facts, outputs last.
    let mut functions: Vec<(Vec<Sort>, Vec<Vec<&Value>>)> = Vec::new();
    let mut values: IndexSet<&Value> = IndexSet::new();
    for predicate in program.predicates() {
        let Some(output) = program.modes[predicate.index()] else { continue };
        let parameters = program.parameters(predicate);
        let order: Vec<usize> =
            (0..parameters.len()).filter(|at| *at != output).chain([output]).collect();
        let sorts: Vec<Sort> = order.iter().map(|at| terms.sort(parameters[*at].term())).collect();
        let rows = facts[predicate.index()].sample(rng, ROWS);
        let rows: Vec<Vec<&Value>> =
            rows.map(|fact| order.iter().map(|at| &fact[*at]).collect()).collect();
        if sorts.contains(&own)
            && sorts.iter().all(|it| *it == own || is_number(terms, *it))
            && rows.len() > 1 << sorts.len()
        {
            values.extend(
                rows.iter().flat_map(|row| {
                    row.iter().zip(&sorts).filter(|it| *it.1 == own).map(|it| *it.0)
                }),
            );
            functions.push((sorts, rows));
        }
    }
    (!functions.is_empty()).then_some(())?;
    values.sort_by_key(|value| value.size());
    values.truncate(ROWS);
    let constructors = &signature.datatype(id).constructors;
    let zero: Vec<Vec<i64>> =
        constructors.iter().map(|it| vec![0; 1 + signature.field_sorts(*it).count()]).collect();
    let units = &UNITS[..if signature.datatype(id).is_recursive { 2 } else { 3 }];
    let items = units.len() * zero.concat().len();
    let fold = |choice: &[usize]| {
        let mut rows = zero.clone();
        for (position, coefficient) in rows.iter_mut().flatten().enumerate() {
            let own = choice.iter().filter(|item| *item / units.len() == position);
            *coefficient = own.map(|item| units[item % units.len()]).sum();
        }
        Fold(rows)
    };
    let mut cost = |choice: &[usize]| {
        let fold = fold(choice);
        let numbers = values.iter().map(|it| number(terms, &fold, own, own, it).to_bits());
        let collisions = values.len() - numbers.collect::<IndexSet<u64>>().len();
        *work += values.len() as u64;
        if collisions > 0 {
            return 1.0 + collisions as f32 / values.len() as f32;
        }
        let misfit = |(sorts, rows): &(Vec<Sort>, Vec<Vec<&Value>>)| {
            let point = |row: &Vec<&Value>| {
                row.iter()
                    .zip(sorts)
                    .map(|(it, sort)| number(terms, &fold, *sort, own, it))
                    .collect()
            };
            misfit(&rows.iter().map(point).collect::<Vec<_>>())
        };
        *work += 5 * (ROWS * functions.len()) as u64;
        let misfits = functions.iter().map(misfit).sum::<f64>() / functions.len() as f64;
        misfits as f32 + 0.001 * fold.0.concat().iter().map(|it| it.abs() as f32).sum::<f32>()
    };
    let (choice, price) = if 1_usize
        .checked_shl(items as u32)
        .is_some_and(|all| all <= program.tuning.theory.folds)
    {
        let choice = |bits: usize| (0..items).filter(|at| bits >> at & 1 == 1).collect::<Vec<_>>();
        let priced = (0..1 << items).map(choice).map(|it| (it.clone(), cost(&it)));
        priced.min_by(|a, b| a.1.total_cmp(&b.1))?
    } else {
        Selection { items, most: items, ..selection? }.anneal(Vec::new(), cost, rng)
    };
    log::info!(
        "induction: the fold {:?} of {} costs {price:.3}",
        fold(&choice).0,
        signature.datatype(id).name
    );
    (price < ENOUGH).then(|| fold(&choice))
}

/// From 0 to 1: how far the last coordinate of `points` is from a short sum of products of others.
fn misfit(points: &[Vec<f64>]) -> f64 {
    let monomials = 0..1_usize << (points[0].len() - 1).min(3);
    let without = |skipped| error(points, monomials.clone().filter(|it| *it != skipped));
    match without(usize::MAX) {
        error if error > EXACT => NEAR + (1.0 - NEAR) * error,
        _ => MONOMIAL * monomials.clone().filter(|it| without(*it) > EXACT).count() as f64,
    }
}

/// From 0 to 1: the error of the best fit by `monomials`, each of which has a bit for each factor.
fn error(points: &[Vec<f64>], monomials: impl Iterator<Item = usize>) -> f64 {
    let inputs = points[0].len() - 1;
    // Each point counts alike, however large it is.
    let column = |value: &dyn Fn(&[f64]) -> f64| -> Vec<f64> {
        points.iter().map(|it| value(it) / (1.0 + it[inputs].abs())).collect()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let rest = |basis: &[Vec<f64>], mut column: Vec<f64>| {
        let length = dot(&column, &column).sqrt().max(f64::MIN_POSITIVE);
        column.iter_mut().for_each(|it| *it /= length);
        for known in basis {
            let part = dot(&column, known) / dot(known, known);
            column.iter_mut().zip(known).for_each(|(it, known)| *it -= part * known);
        }
        column
    };
    for subset in monomials {
        let new = rest(
            &basis,
            column(&|it| (0..inputs).filter(|at| subset >> at & 1 == 1).map(|at| it[at]).product()),
        );
        basis.extend((dot(&new, &new) > 1e-12).then_some(new));
    }
    let error = rest(&basis, column(&|it| it[inputs]));
    dot(&error, &error).powf(0.2).min(1.0)
}
