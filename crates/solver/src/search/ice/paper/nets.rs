//! ε-nets of the paper's P (the starts), B (the loop guards) and ¬Q (the errors). An ε-net is a
//! sample large enough that it probably meets every simple region with at least ε of the volume.

use horn::{
    Comparison, Linear, Node, Number, Sort, Substitution, Term, Terms, TransitionId, Valuation,
};
use lattice::{Constraint, Sampler, epsilon_net_size};
use smt::{Decide, Undecided};

use crate::knowledge::Workspace;
use crate::samples::{Dataset, Implication};

/// A convex part of a transition's guard.
struct Piece {
    transition: TransitionId,
    /// The variables and quotients that the coordinates stand for.
    coordinates: Vec<Term>,
    sampler: Sampler,
    drawn: usize,
}

/// The pieces of P, of B and of ¬Q.
pub struct Nets {
    classes: [Vec<Piece>; 3],
    epsilon: f64,
}

impl Nets {
    pub fn new(ws: &mut Workspace) -> Result<Nets, Undecided> {
        let mut classes: [Vec<Piece>; 3] = Default::default();
        for id in ws.system.transition_ids() {
            let transition = ws.system.transition(id);
            let class =
                if transition.target.is_none() { 2 } else { transition.sources.len().min(1) };
            classes[class].extend(pieces(ws, id)?);
        }
        Ok(Nets { classes, epsilon: f64::INFINITY })
    }

    /// Adds the points that turn the nets so far into `epsilon`-nets.
    pub fn refine(&mut self, ws: &mut Workspace, epsilon: f64, dataset: &mut Dataset) {
        if std::mem::replace(&mut self.epsilon, epsilon) <= epsilon {
            return;
        }
        let parameters = &ws.options.paper;
        let system = ws.system;
        let dimension =
            system.locations.iter().map(|location| location.variables.len()).max().unwrap_or(0);
        let size = epsilon_net_size(dimension, epsilon, parameters.delta, parameters.net_cap);
        for class in &mut self.classes {
            let share = size.div_ceil(class.len().max(1));
            for piece in class {
                let count = share - std::mem::replace(&mut piece.drawn, share);
                ws.cx.spend(100 * count as u64);
                for point in
                    piece.sampler.sample(count, ws.tuning.paper.net_attempts * count, ws.rng)
                {
                    let terms = &ws.cx.terms;
                    let values = piece.coordinates.iter().zip(point);
                    let mut valuation: Valuation = values
                        .filter_map(|(term, x)| Some((terms.as_var(*term)?, x.into())))
                        .collect();
                    let transition = system.transition(piece.transition);
                    // The polytope includes the boundary of a strict bound, and ignores products.
                    if !valuation.holds(terms, transition.guard) {
                        continue;
                    }
                    dataset.add(Implication::of_step(
                        terms,
                        piece.transition,
                        transition,
                        &mut valuation,
                    ));
                }
            }
        }
    }
}

fn pieces(ws: &mut Workspace, id: TransitionId) -> Result<Vec<Piece>, Undecided> {
    let transition = ws.system.transition(id);
    let radius = ws.options.paper.radius;
    let variables = transition.variables();
    if variables.len() > ws.tuning.paper.net_dimensions {
        return Ok(Vec::new());
    }
    ws.cx.with_solver(|cx, solver| {
        solver.assert(cx, transition.guard);
        let mut pieces = Vec::new();
        for _ in 0..ws.tuning.paper.net_pieces {
            let Some(mut model) = solver.solve(cx, &[], &variables)? else { break };
            let literals = cx.terms.implicant(&[transition.guard], &mut model);
            let mut coordinates: Vec<Term> = variables.iter().map(|var| var.term()).collect();
            let inequalities = polytope(&mut cx.terms, &literals, &mut coordinates);
            if coordinates.len() <= ws.tuning.paper.net_dimensions {
                let sampler = Sampler::new(coordinates.len(), &inequalities, radius);
                pieces.push(Piece { transition: id, coordinates, sampler, drawn: 0 });
            }
            let cube = cx.terms.and(literals);
            let elsewhere = cx.terms.not(cube);
            solver.assert(cx, elsewhere);
        }
        Ok(pieces)
    })
}

/// `literals` as inequalities over `coordinates`, to which this adds one for each quotient.
fn polytope(terms: &mut Terms, literals: &[Term], coordinates: &mut Vec<Term>) -> Vec<Constraint> {
    let mut forms = Vec::new();
    let mut by_quotients = Substitution::default();
    for literal in literals {
        let literal = by_quotients.apply_with(terms, *literal, |terms, term| {
            match terms.node(term).clone() {
                Node::Mod(dividend, modulus) => {
                    let quotient = terms.div(dividend, &modulus);
                    terms.sum(terms.linear(dividend) - terms.linear(quotient) * &modulus)
                }
                _ => term,
            }
        });
        match (terms.comparison(literal), terms.unsigned(literal)) {
            (Some(Comparison::AtMost(form) | Comparison::Below(form)), _) => forms.push(form),
            (Some(Comparison::Equal(form)), _) => forms.extend([form.clone(), -form]),
            (_, (flag, true)) => forms.push(-Linear::leaf(flag) + Number::ONE),
            (_, (flag, false)) => forms.push(Linear::leaf(flag)),
        }
    }
    for flag in coordinates.iter().filter(|term| terms.sort(**term) == Sort::Bool) {
        forms.extend([-Linear::leaf(*flag), Linear::leaf(*flag) + -Number::ONE]);
    }
    for term in terms.subterms(forms.iter().flat_map(Linear::leaves).collect::<Vec<_>>()) {
        if let Node::Div(dividend, divisor) = terms.node(term) {
            let remainder = terms.linear(*dividend) - Linear::leaf(term) * divisor;
            forms.extend([-remainder.clone(), remainder + (Number::ONE - divisor)]);
            coordinates.push(term);
        }
    }
    let dense = |form: Linear| Constraint {
        normal: coordinates.iter().map(|term| form.coefficient(*term)).collect(),
        bound: -form.constant,
    };
    forms.into_iter().map(dense).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strict_bound_on_a_real_is_a_face_of_the_polytope() {
        let terms = &mut Terms::default();
        let x = terms.var("x", Sort::Real).term();
        let below_four = terms.below_zero(Linear::leaf(x) + Number::from(-4));
        let faces = polytope(terms, &[below_four], &mut vec![x]);
        let [Constraint { normal, bound }] = &faces[..] else { panic!("there is one bound") };
        assert_eq!((&normal[..], bound), (&[Number::ONE][..], &Number::from(4)));
    }
}
