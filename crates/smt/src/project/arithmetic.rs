//! Projection of numbers: Cooper's method for Int with `div` and `mod`, and that of Loos and
//! Weispfenning for Real, each with the one case that the model is in.

mod reals;

use horn::{
    Comparison, Linear, Node, NonlinearOp, Number, Operator, Sort, Substitution, Term, Terms,
    Valuation,
};

/// Pairing all lower with all upper bounds is exact, and is done while it gives this few more.
const EXTRA_PAIRS: usize = 2;

#[derive(Clone, PartialEq, Eq)]
enum Relation {
    AtMostZero,
    /// Only of a form that has a Real.
    BelowZero,
    Zero,
    MultipleOf(Number),
}

#[derive(Clone)]
struct Constraint {
    form: Linear,
    relation: Relation,
}

/// The variable that stands for `dividend div divisor`.
struct Quotient {
    dividend: Term,
    divisor: Number,
    variable: Term,
}

/// What eliminating a variable adds to the result; the least is best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    method: Method,
    has_large_factor: bool,
}

/// What removes a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    UnitEquation,
    /// An equation that leaves a congruence behind.
    ScaledEquation,
    Bounds,
}

/// How far the model is from a bound on a variable.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Gap {
    /// By how much the variable can change.
    distance: Number,
    /// The slack that is left then.
    remainder: Number,
}

struct Projection<'a> {
    terms: &'a mut Terms,
    model: &'a mut Valuation,
    constraints: Vec<Constraint>,
}

/// Literals without the variables in `literals`, whose subterms are `affected` if they have such
/// a variable. No variable may stand under a theory's operator, but for `to_int`.
pub fn eliminate(
    terms: &mut Terms,
    literals: &[Term],
    model: &mut Valuation,
    is_affected: impl Fn(Term) -> bool,
) -> Vec<Term> {
    let mut projection = Projection { terms, model, constraints: Vec::new() };
    let variables = projection.purify(literals, is_affected);
    let (mut reals, mut integers): (Vec<Term>, Vec<Term>) =
        variables.into_iter().partition(|var| projection.terms.sort(*var) == Sort::Real);
    while let Some(position) = projection.cheapest(&reals) {
        projection.eliminate_real(reals.swap_remove(position));
    }
    projection.make_integral(&integers);
    while let Some(position) = projection.cheapest(&integers) {
        projection.eliminate(integers.swap_remove(position));
    }
    let constraints = projection.constraints;
    let literal = |Constraint { form, relation }| match relation {
        Relation::AtMostZero => terms.at_most_zero(form),
        Relation::BelowZero => terms.below_zero(form),
        Relation::Zero => terms.is_zero(form),
        Relation::MultipleOf(modulus) => terms.divisible(form, &modulus),
    };
    constraints.into_iter().map(literal).collect()
}

impl Projection<'_> {
    /// Records `literals` with a variable for each affected quotient. Returns what is to go.
    fn purify(&mut self, literals: &[Term], is_affected: impl Fn(Term) -> bool) -> Vec<Term> {
        let mut variables = Vec::new();
        let mut images = Substitution::default();
        let mut quotients: Vec<Quotient> = Vec::new();
        for term in self.terms.subterms_except(literals.iter().copied(), |term| !is_affected(term))
        {
            let is_remainder = matches!(self.terms.node(term), Node::Mod(..));
            let (dividend, divisor) = match self.terms.node(term).clone() {
                Node::Div(dividend, divisor) | Node::Mod(dividend, divisor) => (dividend, divisor),
                Node::Var(_) => {
                    variables.extend(self.terms.sort(term).is_number().then_some(term));
                    continue;
                }
                Node::Call(Operator::Nonlinear(NonlinearOp::Floor), operand) => {
                    (operand[0], Number::ONE)
                }
                Node::Call(..) | Node::Equal(..) => unreachable!("the other theories go first"),
                // These are read below, as the linear forms of the literals.
                Node::Sum(_) | Node::Le(..) | Node::Lt(..) | Node::Eq(..) | Node::Not(_) => {
                    continue;
                }
                // An implicant has none of these.
                Node::Bool(_)
                | Node::Ite(..)
                | Node::And(_)
                | Node::Iff(..)
                | Node::Apply(..)
                | Node::Exists(..) => continue,
            };
            let pure = self.substitute(&mut images, self.terms.linear(dividend));
            let known = quotients
                .iter()
                .find(|known| known.dividend == dividend && known.divisor == divisor);
            let is_new = known.is_none();
            let quotient = match known {
                Some(known) => known.variable,
                None => {
                    let value = self.model.number(self.terms, dividend).div_euclid(&divisor);
                    self.fresh(value)
                }
            };
            let remainder = pure - Linear::leaf(quotient) * &divisor;
            if is_new {
                self.add(-remainder.clone(), Relation::AtMostZero);
                self.add(remainder.clone() + -&divisor, Relation::BelowZero);
                variables.push(quotient);
                quotients.push(Quotient { dividend, divisor, variable: quotient });
            }
            images.bind(term, if is_remainder { self.terms.sum(remainder) } else { quotient });
        }
        for literal in literals {
            let (form, relation) = match self.terms.comparison(*literal) {
                Some(Comparison::AtMost(form)) => (form, Relation::AtMostZero),
                Some(Comparison::Below(form)) => (form, Relation::BelowZero),
                Some(Comparison::Equal(form)) => (form, Relation::Zero),
                Some(Comparison::Differs(form)) => {
                    let side = self.value(&form).signum();
                    (form * &-side, Relation::BelowZero)
                }
                // A Bool variable that is to go can have the value that its literal asks for.
                None => continue,
            };
            let form = self.substitute(&mut images, form);
            self.add(form, relation);
        }
        variables
    }

    fn substitute(&mut self, images: &mut Substitution, form: Linear) -> Linear {
        let monomials = form.monomials().iter().map(|(leaf, factor)| {
            let image = images.apply(self.terms, *leaf);
            self.terms.linear(image) * factor
        });
        monomials.sum::<Linear>() + form.constant.clone()
    }

    fn fresh(&mut self, value: Number) -> Term {
        let var = self.terms.var("q", Sort::Int);
        self.model.assign(var, value);
        var.term()
    }

    fn value(&mut self, form: &Linear) -> Number {
        let products =
            form.monomials().iter().map(|(leaf, k)| self.model.number(self.terms, *leaf) * k);
        products.sum::<Number>() + &form.constant
    }

    /// Adds a constraint that holds in the model, in lowest terms, unless it is constant.
    fn add(&mut self, mut form: Linear, mut relation: Relation) {
        let mut common = form.content();
        if let Relation::MultipleOf(modulus) = &mut relation {
            form = form.map(|k| if k.abs() < *modulus { k.clone() } else { k.rem_euclid(modulus) });
            common = form.content().gcd(modulus);
            *modulus = modulus.div_euclid(&common);
        }
        if form.is_constant() {
            return;
        }
        if form.leaves().any(|leaf| self.terms.sort(leaf) == Sort::Real) {
            form = form.map(|k| k.over(&common));
        } else if relation == Relation::BelowZero {
            form = form.map(|k| k.div_euclid(&common)) + Number::ONE;
            relation = Relation::AtMostZero;
        } else {
            form = form.map(|k| k.div_ceil(&common));
        }
        self.constraints.push(Constraint { form, relation });
    }

    /// Takes out the constraints on `x`.
    fn take(&mut self, x: Term) -> Vec<Constraint> {
        self.constraints
            .extract_if(.., |constraint| !constraint.form.coefficient(x).is_zero())
            .collect()
    }

    /// The position of the variable to eliminate next: one that an equation gives, if any.
    fn cheapest(&self, variables: &[Term]) -> Option<usize> {
        let cost = |variable: Term| {
            let factors =
                self.constraints.iter().map(|c| (c.form.coefficient(variable), &c.relation));
            let mut cost = Cost { method: Method::Bounds, has_large_factor: false };
            for (factor, relation) in factors.filter(|(factor, _)| !factor.is_zero()) {
                cost.has_large_factor |= !factor.is_unit();
                if *relation == Relation::Zero {
                    let method = if factor.is_unit() {
                        Method::UnitEquation
                    } else {
                        Method::ScaledEquation
                    };
                    cost.method = cost.method.min(method);
                }
            }
            cost
        };
        let mut best = None;
        for (position, variable) in variables.iter().enumerate() {
            match cost(*variable) {
                Cost { method: Method::UnitEquation, .. } => return Some(position),
                cost if best.is_none_or(|(least, _)| cost < least) => best = Some((cost, position)),
                _ => {}
            }
        }
        best.map(|(_, position)| position)
    }

    fn eliminate(&mut self, x: Term) {
        let with = self.take(x);
        let equations = with.iter().filter(|constraint| constraint.relation == Relation::Zero);
        if let Some(equation) = equations.min_by_key(|c| c.form.coefficient(x).abs()) {
            return self.resolve(x, equation.form.clone(), with);
        }
        let moduli = with.iter().filter_map(|constraint| match &constraint.relation {
            Relation::MultipleOf(modulus) => Some(modulus.clone()),
            _ => None,
        });
        let Some(period) = moduli.reduce(|a, b| a.lcm(&b)) else {
            return self.eliminate_from_bounds(x, with);
        };
        if let [Constraint { form, .. }] = &with[..] {
            return self
                .add(form.without(x), Relation::MultipleOf(period.gcd(&form.coefficient(x))));
        }
        // x = period·y + residue leaves y in bounds only.
        let value = self.model.number(self.terms, x);
        let y = self.fresh(value.div_euclid(&period));
        let equation = Linear::leaf(x) - Linear::leaf(y) * &period + -value.rem_euclid(&period);
        self.resolve(x, equation, with);
        self.eliminate(y);
    }

    /// Removes `x` from `constraints` by `equation = 0`.
    fn resolve(&mut self, x: Term, equation: Linear, constraints: Vec<Constraint>) {
        let sign = equation.coefficient(x).signum();
        let equation = equation * &sign;
        let scale = equation.coefficient(x);
        self.add(equation.without(x), Relation::MultipleOf(scale.clone()));
        for Constraint { form, relation } in constraints {
            let multiple = equation.clone() * &form.coefficient(x);
            let relation = match relation {
                Relation::MultipleOf(modulus) => Relation::MultipleOf(modulus * &scale),
                other => other,
            };
            self.add(form * &scale - multiple, relation);
        }
    }

    fn eliminate_from_bounds(&mut self, x: Term, bounds: Vec<Constraint>) {
        let forms = bounds.iter().map(|bound| &bound.form);
        let (lower, upper): (Vec<&Linear>, Vec<&Linear>) =
            forms.partition(|form| form.coefficient(x).is_negative());
        if lower.len() * upper.len() <= bounds.len() + EXTRA_PAIRS {
            let pairs =
                lower.iter().flat_map(|low| upper.iter().map(|high| dark_shadow(x, low, high)));
            let shadows: Vec<Linear> = pairs.collect();
            if shadows.iter().all(|shadow| !self.value(shadow).is_positive()) {
                return shadows
                    .into_iter()
                    .for_each(|shadow| self.add(shadow, Relation::AtMostZero));
            }
        }
        // Set x to the nearest bound of one side; a side of unit factors needs no congruence.
        let is_unit = |side: &[&Linear]| side.iter().all(|form| form.coefficient(x).is_unit());
        let side = if is_unit(&upper) && !is_unit(&lower) { upper } else { lower };
        let gaps = side.into_iter().map(|form| {
            let slack = -self.value(form);
            let factor = form.coefficient(x).abs();
            (
                Gap { distance: slack.div_euclid(&factor), remainder: slack.rem_euclid(&factor) },
                form,
            )
        });
        let nearest = gaps.min_by(|(a, _), (b, _)| a.cmp(b));
        let (gap, form) = nearest.expect("with no bound on a side, pairing succeeds");
        self.resolve(x, form.clone() + gap.remainder, bounds);
    }
}

/// A bound without `x` which ensures an integer between two bounds on `x`. It is exact if either
/// has a unit factor (Pugh, *The Omega Test*, 1991).
fn dark_shadow(x: Term, lower: &Linear, upper: &Linear) -> Linear {
    let a = -lower.coefficient(x);
    let b = upper.coefficient(x);
    lower.clone() * &b + upper.clone() * &a + (a - Number::ONE) * (b - Number::ONE)
}
