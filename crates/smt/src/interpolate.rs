//! Craig interpolants, as disjunctions of model-based projections that unsat cores have weakened.

use horn::{Term, Var};

use crate::queries::is_of_words;
use crate::{Arithmetic, Context, Decide, Procedure, Undecided, project, project_coarsely};

/// Outside linear arithmetic the cases may not end, so they are given up after this many.
const CASES: usize = 64;
/// Cubes are easier to read, but after so many, the parts that need no projection stay whole.
const CUBES: usize = 12;

/// A formula over `shared` that `inside` implies and that contradicts `outside`. The two must
/// contradict each other and have no other variable in common. Without `outside`, the result is
/// the exact projection of `inside`. `None` means that it has too many cases.
pub fn interpolate(
    cx: &mut Context,
    inside: Term,
    outside: Option<Term>,
    shared: &[Var],
) -> Result<Option<Term>, Undecided> {
    let sides = outside.into_iter().chain([inside]);
    let on_bits = Procedure::on_bits(0);
    if sides.clone().all(|it| is_of_words(&cx.terms, it)) && on_bits.takes(&cx.terms, sides.clone())
    {
        let [uncovered, excluded] = &mut [(); 2].map(|()| on_bits.solver(cx));
        return cover(cx, [&mut **uncovered, &mut **excluded], inside, outside, shared);
    }
    cx.persist(Arithmetic::best_for(&cx.terms, sides), |cx| {
        cx.with_solver(|cx, uncovered| {
            cx.with_solver(|cx, excluded| cover(cx, [uncovered, excluded], inside, outside, shared))
        })
    })
}

fn cover(
    cx: &mut Context,
    [uncovered, excluded]: [&mut dyn Decide; 2],
    inside: Term,
    outside: Option<Term>,
    shared: &[Var],
) -> Result<Option<Term>, Undecided> {
    let variables = cx.terms.variables([inside]);
    uncovered.assert(cx, inside);
    excluded.assert(cx, outside.unwrap_or(Term::TRUE));
    let mut cubes = Vec::new();
    while let Some(mut model) = uncovered.solve(cx, &[], &variables)? {
        if cubes.len() == CASES && !cx.terms.is_linear(inside) {
            return Ok(None);
        }
        let projection = if cubes.len() < CUBES { project } else { project_coarsely };
        let mut cube = projection(&mut cx.terms, inside, &mut model, |var| shared.contains(&var));
        if outside.is_some() {
            cube = cube.into_iter().flat_map(|literal| cx.terms.as_bounds(literal)).collect();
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
}
