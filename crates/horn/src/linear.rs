//! Linear forms with exact coefficients.

use std::ops::{Add, Mul, Neg, Sub};

use crate::{Number, Term};

/// A sum of multiples of Int or Real terms, plus a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// Sorted by term; no coefficient is 0.
    monomials: Vec<(Term, Number)>,
    /// The constant summand.
    pub constant: Number,
}

impl Linear {
    /// The sum of `monomials`, given in any order, and `constant`.
    pub fn new(mut monomials: Vec<(Term, Number)>, constant: Number) -> Linear {
        monomials.sort_by_key(|(term, _)| *term);
        monomials.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += std::mem::take(&mut later.1);
            }
            same
        });
        monomials.retain(|(_, coefficient)| !coefficient.is_zero());
        Linear { monomials, constant }
    }

    /// The form `1·term`, which does not look inside `term`.
    pub fn leaf(term: Term) -> Linear {
        Linear { monomials: vec![(term, Number::ONE)], constant: Number::ZERO }
    }

    /// The terms with their coefficients, in the order of the terms.
    pub fn monomials(&self) -> &[(Term, Number)] {
        &self.monomials
    }

    /// The terms that have a coefficient.
    pub fn leaves(&self) -> impl Iterator<Item = Term> + '_ {
        self.monomials.iter().map(|(term, _)| *term)
    }

    /// Whether there is nothing but the constant.
    pub fn is_constant(&self) -> bool {
        self.monomials.is_empty()
    }

    /// The coefficient of `term`, which is 0 if it does not occur.
    pub fn coefficient(&self, term: Term) -> Number {
        match self.monomials.binary_search_by_key(&term, |(term, _)| *term) {
            Ok(position) => self.monomials[position].1.clone(),
            Err(_) => Number::ZERO,
        }
    }

    /// This form with the monomial of `term` left out.
    pub fn without(&self, term: Term) -> Linear {
        let monomials = self.monomials.iter().filter(|(other, _)| *other != term).cloned();
        Linear { monomials: monomials.collect(), constant: self.constant.clone() }
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> Number {
        let mut content = Number::ZERO;
        for (_, coefficient) in &self.monomials {
            if !content.is_unit() || !coefficient.is_integer() {
                content = content.gcd(coefficient);
            }
        }
        content
    }

    /// Applies `f` to each coefficient and to the constant.
    pub fn map(mut self, f: impl Fn(&Number) -> Number) -> Linear {
        self.monomials.retain_mut(|(_, coefficient)| {
            *coefficient = f(coefficient);
            !coefficient.is_zero()
        });
        self.constant = f(&self.constant);
        self
    }
}

impl From<Number> for Linear {
    fn from(constant: Number) -> Linear {
        Linear { monomials: Vec::new(), constant }
    }
}

impl Add for Linear {
    type Output = Linear;

    fn add(mut self, other: Linear) -> Linear {
        self.monomials.extend(other.monomials);
        Linear::new(self.monomials, self.constant + other.constant)
    }
}

impl Add<Number> for Linear {
    type Output = Linear;

    fn add(mut self, constant: Number) -> Linear {
        self.constant += constant;
        self
    }
}

impl Sub for Linear {
    type Output = Linear;

    fn sub(self, other: Linear) -> Linear {
        self.add(-other)
    }
}

impl Mul<&Number> for Linear {
    type Output = Linear;

    fn mul(self, factor: &Number) -> Linear {
        self.map(|coefficient| coefficient * factor)
    }
}

impl Neg for Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self.map(|coefficient| -coefficient)
    }
}

impl std::iter::Sum for Linear {
    fn sum<I: Iterator<Item = Linear>>(forms: I) -> Linear {
        let mut monomials = Vec::new();
        let mut constant = Number::ZERO;
        for form in forms {
            monomials.extend(form.monomials);
            constant += form.constant;
        }
        Linear::new(monomials, constant)
    }
}
