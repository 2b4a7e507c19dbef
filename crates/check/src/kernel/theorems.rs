//! Theorems of a model: conjuncts of its definitions that say something of its helpers alone, for
//! all values. One that induction on its first variable proves may be assumed in every clause.

use horn::{Instance, Linear, Model, Number, Sort, Term, Terms, Var, calls};
use smt::Context;

use super::goal::{Proof, Question, Tactic, prove};

/// A theorem, with the proof of each of its cases.
pub struct Proved {
    /// A universal formula without free variables.
    pub theorem: Term,
    /// What [`cases`] makes of it, given the theorems before it.
    pub cases: Vec<(Question, Proof)>,
}

/// The theorems of `model` that `tactic` proves. Each needs only those before it.
pub fn theorems(cx: &mut Context, model: &Model, tactic: Tactic) -> Vec<Proved> {
    let terms = &cx.terms;
    let mut open: Vec<Term> =
        model.definitions.iter().flat_map(|it| terms.conjuncts(*it)).collect();
    open.retain(|it| {
        terms.has_quantifier(*it)
            && !calls(terms, &model.helpers, *it).is_empty()
            && terms.free_variables([*it]).is_empty()
    });
    let mut proved: Vec<Proved> = Vec::new();
    loop {
        let before = open.len();
        open.retain(|theorem| {
            let known: Vec<Term> = proved.iter().map(|it| it.theorem).collect();
            let questions = cases(&mut cx.terms, *theorem, &known);
            let answer = |question: Question| {
                let proof = prove(cx, &model.helpers, &question, tactic).ok()?;
                Some((question, proof))
            };
            let cases = questions.and_then(|all| all.into_iter().map(answer).collect());
            cases.map(|cases| proved.push(Proved { theorem: *theorem, cases })).is_none()
        });
        if open.len() == before {
            return proved;
        }
    }
}

/// The questions that prove `theorem` by induction on its first variable, given the `known` ones:
/// one for each constructor, or for an Int one up to 0 and one above. `None` for any other formula.
pub fn cases(terms: &mut Terms, theorem: Term, known: &[Term]) -> Option<Vec<Question>> {
    let (exists, false) = terms.unsigned(theorem) else { return None };
    let (bound, failure) = terms.as_exists(exists).map(|(bound, body)| (bound.to_vec(), body))?;
    let (first, others) = bound.split_first().filter(|(first, others)| !others.contains(first))?;
    let sort = terms.sort(first.term());
    // The claim at `value`, if it holds of each of the `smaller` values whatever the others are.
    let case = |terms: &mut Terms, mut variables: Vec<Var>, value, smaller: &[Term], range| {
        let mut assumed = [&[range], known].concat();
        for value in smaller {
            let failure = Instance::new(terms, &[*first], &[*value]).ok()?.of(terms, failure);
            let exists = terms.exists(others.to_vec(), failure);
            assumed.push(terms.not(exists));
        }
        let new: Vec<Var> = others.iter().map(|var| terms.fresh(*var)).collect();
        let values: Vec<Term> = [value].into_iter().chain(new.iter().map(|it| it.term())).collect();
        let failure = Instance::new(terms, &bound, &values).ok()?.of(terms, failure);
        variables.extend(new);
        Some(Question { assumed, claim: terms.not(failure), variables })
    };
    match sort {
        Sort::Int => {
            let number = terms.fresh(*first);
            let is_base = terms.at_most_zero(Linear::leaf(number.term()));
            let previous = terms.sum(Linear::leaf(number.term()) + -Number::ONE);
            let is_step = terms.not(is_base);
            let base = case(terms, vec![number], number.term(), &[], is_base)?;
            Some(vec![base, case(terms, vec![number], number.term(), &[previous], is_step)?])
        }
        Sort::Datatype(id) => {
            let constructors = terms.signature().datatype(id).constructors.clone();
            let of_constructor = |constructor| {
                let sorts: Vec<Sort> = terms.signature().field_sorts(constructor).collect();
                let variables: Vec<Var> = sorts.iter().map(|it| terms.var("field", *it)).collect();
                let mut fields: Vec<Term> = variables.iter().map(|var| var.term()).collect();
                let value = terms.construct(constructor, &fields);
                fields.retain(|field| terms.sort(*field) == sort);
                case(terms, variables, value, &fields, Term::TRUE)
            };
            constructors.into_iter().map(of_constructor).collect()
        }
        Sort::Bool | Sort::Real | Sort::BitVec(_) | Sort::Array(_) | Sort::Declared(_) => None,
    }
}
