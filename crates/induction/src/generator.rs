//! Small random values.

use horn::{Signature, Sort, Value};
use rand::prelude::*;
use rustc_hash::FxHashMap;

/// Draws test inputs. Some are outputs of earlier runs, so they have properties, such as being
/// sorted, that random values rarely have.
pub struct Generator {
    tuning: tuning::Induction,
    results: FxHashMap<Sort, Vec<Value>>,
    /// Whether integers may be below zero.
    pub is_signed: bool,
}

impl Generator {
    pub fn new(tuning: tuning::Induction) -> Generator {
        Generator { tuning, results: FxHashMap::default(), is_signed: false }
    }

    pub fn keep(&mut self, sort: Sort, value: &Value, rng: &mut SmallRng) {
        if !sort.is_scalar() && (3..=self.tuning.largest_kept).contains(&value.size()) {
            let kept = self.results.entry(sort).or_default();
            if kept.len() == self.tuning.kept_results {
                kept.swap_remove(rng.random_range(0..self.tuning.kept_results));
            }
            kept.push(value.clone());
        }
    }

    /// A value that may be one of `earlier`, since equal arguments are a case of their own.
    pub fn draw(
        &self,
        signature: &Signature,
        sort: Sort,
        earlier: &[&Value],
        rng: &mut SmallRng,
    ) -> Value {
        let known = match rng.random_range(0..8) {
            0 => earlier.choose(rng).copied(),
            1 | 2 => self.results.get(&sort).and_then(|kept| kept.choose(rng)),
            _ => None,
        };
        known.cloned().unwrap_or_else(|| {
            let largest =
                if rng.random() { self.tuning.largest_input } else { self.tuning.elements };
            self.fresh(signature, sort, rng.random_range(0..=largest), rng)
        })
    }

    /// `value` with one of its parts replaced by a small new one, or by a part of its own, or put
    /// inside a new constructor.
    pub fn vary(
        &self,
        signature: &Signature,
        sort: Sort,
        value: &Value,
        rng: &mut SmallRng,
    ) -> Value {
        let small = |sort, rng: &mut SmallRng| {
            self.fresh(signature, sort, rng.random_range(0..=self.tuning.elements), rng)
        };
        let Value::Data(data) = value else {
            let is_near = sort == Sort::Int && rng.random();
            return if is_near {
                (value.number() + horn::Number::from(rng.random_range(-2..=2))).into()
            } else {
                small(sort, rng)
            };
        };
        let sorts: Vec<Sort> = signature.field_sorts(data.constructor).collect();
        // The elements of a long list are each as likely as its end.
        let weight =
            |at: &usize| if sorts[*at] == sort { 2 * length(&data.fields[*at]) } else { 2 };
        let positions: Vec<usize> = (0..sorts.len()).collect();
        if !rng.random_ratio(1, 1 + positions.iter().map(weight).sum::<u32>())
            && let Ok(&at) = positions.choose_weighted(rng, weight)
        {
            let mut fields = data.fields.clone();
            fields[at] = self.vary(signature, sorts[at], &fields[at], rng);
            return Value::data(data.constructor, fields);
        }
        let inner = |sorts: &[Sort], rng: &mut SmallRng| {
            (0..sorts.len()).filter(|at| sorts[*at] == sort).choose(rng)
        };
        let constructor =
            *signature.siblings(data.constructor).choose(rng).unwrap_or(&data.constructor);
        let around: Vec<Sort> = signature.field_sorts(constructor).collect();
        match (inner(&around, rng), inner(&sorts, rng)) {
            (Some(at), _) if rng.random_ratio(3, 4) => {
                let mut fields: Vec<Value> = around.iter().map(|it| small(*it, rng)).collect();
                fields[at] = value.clone();
                Value::data(constructor, fields)
            }
            (_, Some(at)) if rng.random() => data.fields[at].clone(),
            _ => small(sort, rng),
        }
    }

    fn fresh(&self, signature: &Signature, sort: Sort, size: usize, rng: &mut SmallRng) -> Value {
        let id = match sort {
            Sort::Bool => return rng.random::<bool>().into(),
            Sort::Int if self.is_signed && rng.random_ratio(1, 10) => {
                return (-1 - size as i64 / 2).into();
            }
            Sort::Int => return (size as i64).into(),
            Sort::Datatype(id) => id,
            Sort::Real | Sort::BitVec(_) | Sort::Array(_) | Sort::Declared(_) => {
                return signature.default_value(sort);
            }
        };
        let datatype = signature.datatype(id);
        let cycle = if datatype.is_recursive { signature.cycle(id) } else { Vec::new() };
        let is_inner =
            |field: &Sort| matches!(field, Sort::Datatype(other) if cycle.contains(other));
        let fitting = datatype.constructors.iter().filter(|constructor| {
            signature.field_sorts(**constructor).any(|field| is_inner(&field))
                == (size > 0 && datatype.is_recursive)
        });
        let Some(&constructor) = fitting.choose(rng) else { return signature.default_value(sort) };
        let mut children = signature.field_sorts(constructor).filter(is_inner).count();
        let mut left = size.saturating_sub(1);
        let field = |field: Sort| {
            let size = match is_inner(&field) {
                true => {
                    children -= 1;
                    let own = if children == 0 { left } else { rng.random_range(0..=left) };
                    left -= own;
                    own
                }
                false => rng.random_range(0..=self.tuning.elements),
            };
            self.fresh(signature, field, size, rng)
        };
        Value::data(constructor, signature.field_sorts(constructor).map(field).collect())
    }
}

/// The constructors on the way down the largest fields of `value`.
fn length(mut value: &Value) -> u32 {
    let mut count = 1;
    while let Value::Data(data) = value
        && let Some(largest) = data.fields.iter().max_by_key(|it| it.size())
    {
        (value, count) = (largest, count + 1);
    }
    count
}
