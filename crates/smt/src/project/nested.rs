//! Numbers that stand under the operators of other theories, where arithmetic cannot reach them.

use horn::{
    ArrayOp, Comparison, Linear, Node, NonlinearOp, Number, Operator, Substitution, Term, Var,
};

use super::cube::{Cube, Equation};

/// Takes a step towards having no such variable left to go. Returns false if there is none.
pub fn eliminate_some(cube: &mut Cube) -> bool {
    let open = cube.terms.dependents(cube.literals.iter().copied(), |var| !(cube.is_kept)(var));
    let mut calls =
        cube.terms.subterms_except(cube.literals.iter().copied(), |term| !open.contains(&term));
    calls.retain(|term| {
        let operator = cube.terms.as_call(*term).map(|(operator, _)| operator);
        operator.is_some_and(|operator| operator != Operator::Nonlinear(NonlinearOp::Floor))
            || matches!(cube.terms.node(*term), Node::Equal(..))
    });
    let nested = cube.terms.variables(calls).into_iter().filter(|var| !(cube.is_kept)(*var));
    let nested: Vec<Var> = nested.collect();
    let Some(&var) = nested.last() else { return false };
    if !read_back(cube, |term| open.contains(&term)) {
        match nested.iter().find_map(|var| Some((*var, tight_bound(cube, *var)?))) {
            Some((var, image)) => cube.replace(var, image),
            None => cube.fix(var),
        }
    }
    true
}

/// In `b = store(a, i, v)`, the element `v` is `b[i]`, which has fewer variables to go.
fn read_back(cube: &mut Cube, is_open: impl Fn(Term) -> bool) -> bool {
    let equations = cube.equations().into_iter().filter(|equation| equation.is_positive);
    for Equation { literal, sides: [left, right], .. } in equations {
        for [written, other] in
            [[left, right], [right, left]].into_iter().filter(|[_, other]| !is_open(*other))
        {
            let mut layers = Vec::new();
            let mut base = written;
            while let Some((ArrayOp::Store, &[inner, index, element])) =
                cube.terms.as_array_call(base)
            {
                layers.push([index, element]);
                base = inner;
            }
            if !layers.iter().any(|[index, element]| !is_open(*index) && is_open(*element))
                || layers.iter().any(|[index, _]| is_open(*index))
            {
                continue;
            }
            cube.remove(literal);
            for [index, _] in layers {
                let [element, read] = [written, other].map(|array| cube.terms.select(array, index));
                cube.compare(element, read);
                base = cube.terms.store(base, index, read);
            }
            cube.compare(base, other);
            cube.rewrite(Substitution::default());
            return true;
        }
    }
    false
}

/// A term that bounds `var` and equals it in the model. It is a better choice than the value.
fn tight_bound(cube: &mut Cube, var: Var) -> Option<Term> {
    cube.literals.clone().into_iter().find_map(|literal| {
        let Comparison::AtMost(form) = cube.terms.comparison(literal)? else { return None };
        let factor = Some(form.coefficient(var.term())).filter(Number::is_unit)?;
        let image: Linear = form.without(var.term()) * &-factor;
        let image = cube.terms.sum(image);
        let is_usable = cube.terms.sort(var.term()).admits(cube.terms.sort(image))
            && !cube.contains(image, var);
        (is_usable && cube.value(image) == cube.value(var.term())).then_some(image)
    })
}
