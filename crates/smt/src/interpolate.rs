//! Craig interpolants, as disjunctions of model-based projections that unsat cores have weakened.

use horn::{Term, Var};

use crate::{Arithmetic, Context, Undecided, project};

/// Outside linear arithmetic the cases may not end, so they are given up after this many.
const CASES: usize = 64;

/// A formula over `shared` that `inside` implies and that contradicts `outside`. The two must
/// contradict each other and have no other variable in common. Without `outside`, the result is
/// the exact projection of `inside`. `None` means that it has too many cases.
pub fn interpolate(
    cx: &mut Context,
    inside: Term,
    outside: Option<Term>,
    shared: &[Var],
) -> Result<Option<Term>, Undecided> {
    let first = Arithmetic::best_for(&cx.terms, outside.into_iter().chain([inside]));
    cx.persist(first, |cx| cover(cx, inside, outside, shared))
}

fn cover(
    cx: &mut Context,
    inside: Term,
    outside: Option<Term>,
    shared: &[Var],
) -> Result<Option<Term>, Undecided> {
    let variables = cx.terms.variables([inside]);
    cx.with_solver(|cx, uncovered| {
        cx.with_solver(|cx, excluded| {
            uncovered.assert(cx, inside);
            excluded.assert(cx, outside.unwrap_or(Term::TRUE));
            let mut cubes = Vec::new();
            while let Some(mut model) = uncovered.solve(cx, &[], &variables)? {
                if cubes.len() == CASES && !cx.terms.is_linear(inside) {
                    return Ok(None);
                }
                let mut cube =
                    project(&mut cx.terms, inside, &mut model, |var| shared.contains(&var));
                if outside.is_some() {
                    cube =
                        cube.into_iter().flat_map(|literal| cx.terms.as_bounds(literal)).collect();
                    if !excluded.check(cx, &cube)? {
                        cube = excluded.minimal_core(cx)?;
                    }
                }
                let cube = cx.terms.and(cube);
                let rest = cx.terms.not(cube);
                uncovered.assert(cx, rest);
                cubes.push(cx.terms.propagate(cube));
            }
            Ok(Some(cx.terms.or(cubes)))
        })
    })
}
