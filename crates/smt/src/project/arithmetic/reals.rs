//! The steps that only Real variables and mixed constraints need.

use horn::{Linear, Number, Sort, Term, Terms};

use super::{Constraint, EXTRA_PAIRS, Projection, Relation};

impl Projection<'_> {
    pub(super) fn eliminate_real(&mut self, x: Term) {
        // Each is scaled to ±x + rest.
        let scaled = |Constraint { form, relation }| {
            let scale = Number::ONE.over(&form.coefficient(x).abs());
            Constraint { form: form * &scale, relation }
        };
        let with: Vec<Constraint> = self.take(x).into_iter().map(scaled).collect();
        if let Some(equation) = with.iter().find(|constraint| constraint.relation == Relation::Zero)
        {
            let equation = equation.form.clone() * &equation.form.coefficient(x);
            for Constraint { form, relation } in with {
                self.add(form.clone() - equation.clone() * &form.coefficient(x), relation);
            }
            return;
        }
        let is_strict = |bound: &Constraint| bound.relation == Relation::BelowZero;
        let relation =
            |is_strict| if is_strict { Relation::BelowZero } else { Relation::AtMostZero };
        let count = with.len();
        let (mut lower, upper): (Vec<_>, Vec<_>) =
            with.into_iter().partition(|bound| bound.form.coefficient(x).is_negative());
        if lower.len() * upper.len() > count + EXTRA_PAIRS {
            lower.sort_by_cached_key(|bound| (self.value(&bound.form), is_strict(bound)));
            let nearest = lower.pop().expect("there are many pairs");
            for other in std::mem::replace(&mut lower, vec![nearest.clone()]) {
                self.add(
                    other.form.clone() - nearest.form.clone(),
                    relation(is_strict(&other) && !is_strict(&nearest)),
                );
            }
        }
        for low in &lower {
            for high in &upper {
                self.add(
                    low.form.clone() + high.form.clone(),
                    relation(is_strict(low) || is_strict(high)),
                );
            }
        }
    }

    /// Rounds the Real part of each constraint on one of `integers`.
    pub(super) fn make_integral(&mut self, integers: &[Term]) {
        let is_real = |terms: &Terms, leaf: Term| terms.sort(leaf) == Sort::Real;
        let mixed = self.constraints.extract_if(.., |Constraint { form, .. }| {
            form.leaves().any(|leaf| is_real(self.terms, leaf))
                && form.leaves().any(|leaf| integers.contains(&leaf))
        });
        for Constraint { form, relation } in mixed.collect::<Vec<_>>() {
            let (real, whole) =
                form.monomials().iter().cloned().partition(|(leaf, _)| is_real(self.terms, *leaf));
            let real = Linear::new(real, form.constant);
            // whole + real ≤ 0 if whole ≤ ⌊−real⌋, and whole + real < 0 if whole + ⌊real⌋ < 0.
            let sign = if relation == Relation::BelowZero { Number::ONE } else { -Number::ONE };
            let operand = self.terms.sum(real.clone() * &sign);
            let floor = self.terms.floor(operand);
            let rounded = self.terms.linear(floor) * &sign;
            if relation == Relation::Zero {
                self.add(real - rounded.clone(), Relation::Zero);
            }
            self.add(Linear::new(whole, Number::ZERO) + rounded, relation);
        }
    }
}
