//! Translates a model back to bit-vectors. A comparison of their integer values becomes one of
//! bit-vectors too wide to overflow, which SMT solvers decide far faster than conversions.

use horn::{BitsOp, Linear, Node, NonlinearOp, Number, Operator, Substitution, Term, Terms};

use super::ranges::{Range, Ranges};

/// A deeper comparison keeps its conversions.
const DEPTH: usize = 40;

/// Rewrites the comparisons in `formula` to bit-vectors, and keeps its meaning.
pub fn exactly(terms: &mut Terms, formula: Term) -> Term {
    raise(terms, formula, false)
}

/// Like [`exactly`], but an equation over bit-vectors of one width need only hold modulo 2^width.
/// That is the form in which an equation found without wrap-around can survive overflow.
pub fn with_modular_equations(terms: &mut Terms, formula: Term) -> Term {
    raise(terms, formula, true)
}

fn raise(terms: &mut Terms, formula: Term, is_modular: bool) -> Term {
    let mut ranges = Ranges::default();
    Substitution::default().apply_with(terms, formula, |terms, term| {
        // With new operands, a comparison may have been turned into the negation of one.
        let (atom, is_positive) = terms.unsigned(term);
        let is_candidate = !terms.is_linear(atom) && terms.depth(atom) <= DEPTH;
        let raised = is_candidate.then(|| comparison(terms, &mut ranges, atom, is_modular));
        raised.flatten().map_or(term, |raised| terms.signed(raised, is_positive))
    })
}

/// If `leaf` converts a bit-vector to an Int, returns that bit-vector. If `leaf` is its signed
/// value plus 2^(width − 1), also returns that offset.
fn source(terms: &Terms, leaf: Term) -> Option<(Term, Option<Number>)> {
    let (Operator::Bits(BitsOp::ToInt, width), &[operand]) = terms.as_call(leaf)? else {
        return None;
    };
    let half = Number::power_of_two(width - 1);
    if let Some((Operator::Bits(BitsOp::Add, _), &[a, b])) = terms.as_call(operand)
        && let Some([inner, _]) = [[a, b], [b, a]]
            .into_iter()
            .find(|[_, other]| terms.as_value(*other) == Some(half.clone().into()))
    {
        return Some((inner, Some(half)));
    }
    Some((operand, None))
}

fn comparison(
    terms: &mut Terms,
    ranges: &mut Ranges,
    atom: Term,
    is_modular: bool,
) -> Option<Term> {
    let (Node::Le(term, bound) | Node::Eq(term, bound)) = terms.node(atom).clone() else {
        return None;
    };
    let is_equation = matches!(terms.node(atom), Node::Eq(..));
    let form = terms.linear(term) + -bound;
    let mut width = 1;
    let whole = terms.sum(form.clone());
    for part in terms.subterms_except([whole], |part| !terms.sort(part).is_number()) {
        width = width.max(ranges.of(terms, part)?.width() + 1);
    }
    // The offsets of signed values go into the constant.
    let mut constant = form.constant.clone();
    let mut sides = [Vec::new(), Vec::new()];
    for (leaf, factor) in form.monomials() {
        constant += source(terms, *leaf)
            .and_then(|(_, offset)| offset)
            .map_or(Number::ZERO, |offset| offset * factor);
        sides[usize::from(factor.is_negative())].push((*leaf, factor.abs()));
    }
    let sources: Option<Vec<_>> = form
        .leaves()
        .map(|leaf| {
            source(terms, leaf).map(|(inner, offset)| (terms.width(inner), offset.is_some()))
        })
        .collect();
    let common = sources.and_then(|all| all.iter().all(|source| *source == all[0]).then(|| all[0]));
    let mut order = BitsOp::Sle;
    if let Some((own, is_signed)) = common {
        let Range { low, high } = Range::of_width(own, is_signed);
        let is_unit = sides
            .iter()
            .all(|side| side.len() <= 1 && side.iter().all(|(_, factor)| factor.is_unit()));
        let fits = match sides[1].is_empty() {
            true => (low..=high).contains(&-&constant),
            false => constant.is_zero() || !is_equation && constant == Number::ONE,
        };
        if is_unit && fits || is_equation && is_modular {
            width = own;
            order = if is_signed { BitsOp::Sle } else { BitsOp::Ule };
        }
    }
    // `a + 1 ≤ b` is `¬(b ≤ a)`.
    let is_strict = !is_equation && constant == Number::ONE && !sides[1].is_empty();
    let [added, subtracted] = sides;
    let left = sum(terms, &Linear::new(added, Number::ZERO), width, false)?;
    let right = sum(
        terms,
        &Linear::new(subtracted, if is_strict { Number::ZERO } else { -constant }),
        width,
        false,
    )?;
    if is_equation {
        return Some(terms.eq(left, right));
    }
    let at_most = terms.bits_call(order, &if is_strict { [right, left] } else { [left, right] });
    Some(terms.signed(at_most, !is_strict))
}

/// `form` as a bit-vector of `width` bits. `has_offsets` adds the offsets that [`source`] finds.
fn sum(terms: &mut Terms, form: &Linear, width: u32, has_offsets: bool) -> Option<Term> {
    let mut constant = form.constant.clone();
    let mut total = terms.bits(&Number::ZERO, width);
    for (leaf, factor) in form.monomials() {
        let value = match source(terms, *leaf) {
            Some((inner, offset)) => {
                constant +=
                    offset.iter().filter(|_| has_offsets).map(|offset| offset * factor).sum();
                terms.extend(inner, width - terms.width(inner), offset.is_some())
            }
            None => compound(terms, *leaf, width)?,
        };
        let size = terms.bits(&factor.abs(), width);
        let multiple = terms.bits_call(BitsOp::Mul, &[size, value]);
        total = terms.bits_call(
            if factor.is_negative() { BitsOp::Sub } else { BitsOp::Add },
            &[total, multiple],
        );
    }
    let constant = terms.bits(&constant, width);
    Some(terms.bits_call(BitsOp::Add, &[total, constant]))
}

fn compound(terms: &mut Terms, leaf: Term, width: u32) -> Option<Term> {
    let raised = |terms: &mut Terms, term: Term| sum(terms, &terms.linear(term), width, true);
    Some(match terms.node(leaf).clone() {
        Node::Sum(form) => sum(terms, &form, width, true)?,
        Node::Ite(condition, a, b) => {
            let a = raised(terms, a)?;
            let b = raised(terms, b)?;
            terms.ite(condition, a, b)
        }
        Node::Div(a, k) | Node::Mod(a, k) => {
            let is_quotient = matches!(terms.node(leaf), Node::Div(..));
            let a = raised(terms, a).filter(|_| k.bits() < width as usize)?;
            let exponent = k.bits() as u32 - 1;
            let is_power = k == Number::power_of_two(exponent);
            let [divisor, mask, shift] = [k.clone(), k - Number::ONE, i64::from(exponent).into()]
                .map(|value| terms.bits(&value, width));
            let remainder = if is_power {
                terms.bits_call(BitsOp::And, &[a, mask])
            } else {
                terms.bits_call(BitsOp::Smod, &[a, divisor])
            };
            let multiple = terms.bits_call(BitsOp::Sub, &[a, remainder]);
            match (is_quotient, is_power) {
                (false, _) => remainder,
                (true, true) => terms.bits_call(BitsOp::Ashr, &[a, shift]),
                (true, false) => terms.bits_call(BitsOp::Sdiv, &[multiple, divisor]),
            }
        }
        Node::Call(Operator::Nonlinear(NonlinearOp::Product), factors) => {
            let factors: Vec<Term> =
                factors.iter().map(|factor| raised(terms, *factor)).collect::<Option<_>>()?;
            factors.into_iter().reduce(|a, b| terms.bits_call(BitsOp::Mul, &[a, b]))?
        }
        // Only what has a range gets here.
        _ => return None,
    })
}
