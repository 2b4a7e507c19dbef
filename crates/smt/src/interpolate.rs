//! Craig interpolants, as disjunctions of model-based projections that unsat cores have weakened.

use horn::{Term, Var};

use crate::queries::is_of_words;
use crate::{Arithmetic, Context, Decide, Procedure, Undecided, project, project_coarsely};

/// Outside linear arithmetic the cases may not end, so they are given up after this many.
const CASES: usize = 64;
/// Cubes are easier to read, but after so many, the parts that need no projection stay whole.
const CUBES: usize = 12;
/// The work on one side before the other is tried. Each turn is twice as long as the one before.
const FIRST_TURN: u64 = 2_000_000;
/// If the first side finds fewer cubes in a turn, the other gets a turn so many times as long.
const FEW_CUBES: usize = 3;
const LONG_TURN: u64 = 16;
/// Against more terms of words than this, a minimal core costs more than the cubes that it saves.
const LARGE: usize = 500;

/// A formula over `shared` that `inside` implies and that contradicts `outside`. The two must
/// contradict each other and have no other variable in common. Without `outside`, the result is
/// the exact projection of `inside`. `None` means that it has too many cases.
pub fn interpolate(
    cx: &mut Context,
    inside: Term,
    outside: Option<Term>,
    shared: &[Var],
) -> Result<Option<Term>, Undecided> {
    let mut forward = Cover { inside, outside, shared, cubes: Vec::new() };
    let is_linear = |it: &Term| cx.terms.is_linear(*it) && cx.terms.is_linear(inside);
    match outside.filter(is_linear) {
        Some(other) => {
            let backward =
                Cover { inside: other, outside: Some(inside), shared, cubes: Vec::new() };
            in_turns(cx, forward, backward, FIRST_TURN).map(Some)
        }
        None => Ok(forward.extend(cx, u64::MAX)?.then(|| cx.terms.or(forward.cubes))),
    }
}

/// The `forward` cover, or the negation of the `backward` one. Either may be far easier to find.
fn in_turns(
    cx: &mut Context,
    mut forward: Cover,
    mut backward: Cover,
    mut work: u64,
) -> Result<Term, Undecided> {
    loop {
        let known = forward.cubes.len();
        if forward.extend(cx, work)? {
            return Ok(cx.terms.or(forward.cubes));
        }
        let factor = if forward.cubes.len() < known + FEW_CUBES { LONG_TURN } else { 1 };
        if backward.extend(cx, work.saturating_mul(factor))? {
            let covered = cx.terms.or(backward.cubes);
            return Ok(cx.terms.not(covered));
        }
        work = work.saturating_mul(2);
    }
}

/// Cubes over `shared` that each hold some of `inside`, and none of `outside`.
struct Cover<'a> {
    inside: Term,
    outside: Option<Term>,
    shared: &'a [Var],
    cubes: Vec<Term>,
}

impl Cover<'_> {
    /// Adds cubes for about so much `work`. Returns whether they now hold all of `inside`.
    fn extend(&mut self, cx: &mut Context, work: u64) -> Result<bool, Undecided> {
        let last_work = cx.usage.work.saturating_add(work);
        let sides = self.outside.into_iter().chain([self.inside]);
        let on_bits = Procedure::on_bits(0);
        if sides.clone().all(|it| is_of_words(&cx.terms, it))
            && on_bits.takes(&cx.terms, sides.clone())
        {
            let [uncovered, excluded] = &mut [(); 2].map(|()| on_bits.solver(cx));
            return self.extend_with(cx, [&mut **uncovered, &mut **excluded], last_work);
        }
        cx.persist(Arithmetic::best_for(&cx.terms, sides), |cx| {
            cx.with_solver(|cx, uncovered| {
                cx.with_solver(|cx, excluded| {
                    self.extend_with(cx, [uncovered, excluded], last_work)
                })
            })
        })
    }

    fn extend_with(
        &mut self,
        cx: &mut Context,
        [uncovered, excluded]: [&mut dyn Decide; 2],
        last_work: u64,
    ) -> Result<bool, Undecided> {
        let Cover { inside, outside, shared, ref mut cubes } = *self;
        let variables = cx.terms.variables([inside]);
        uncovered.assert(cx, inside);
        for cube in cubes.iter() {
            let rest = cx.terms.not(*cube);
            uncovered.assert(cx, rest);
        }
        excluded.assert(cx, outside.unwrap_or(Term::TRUE));
        let is_large = outside
            .is_some_and(|it| is_of_words(&cx.terms, it) && cx.terms.subterms([it]).len() > LARGE);
        while let Some(mut model) = uncovered.solve(cx, &[], &variables)? {
            if cubes.len() == CASES && !cx.terms.is_linear(inside) {
                return Ok(false);
            }
            let projection = if cubes.len() < CUBES { project } else { project_coarsely };
            let mut cube =
                projection(&mut cx.terms, inside, &mut model, |var| shared.contains(&var));
            if outside.is_some() {
                cube = cube.into_iter().flat_map(|literal| cx.terms.as_bounds(literal)).collect();
                if !excluded.check(cx, &cube)? {
                    cube = if is_large { excluded.core() } else { excluded.minimal_core(cx)? };
                }
            }
            let cube = cx.terms.and(cube);
            let rest = cx.terms.not(cube);
            uncovered.assert(cx, rest);
            cubes.push(cx.terms.propagate(cube));
            if cx.usage.work > last_work {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use horn::{Sort, Terms};

    use super::*;
    use crate::stop::Stop;

    /// The inside has twenty cases, and the outside is that none of them holds.
    #[test]
    fn the_side_with_fewer_cases_is_covered() {
        let cx = &mut Context::new(Terms::default(), &Stop::default());
        let shared = &[(); 20].map(|()| cx.terms.var("x", Sort::Int));
        let [zero, five] = [0, 5].map(|it| cx.terms.int(it));
        let large = shared.map(|x| cx.terms.lt(five, x.term()));
        let small = shared.map(|x| cx.terms.le(x.term(), zero));
        let (any_large, all_small) = (cx.terms.or(large), cx.terms.and(small));
        let cover =
            |inside, outside| Cover { inside, outside: Some(outside), shared, cubes: vec![] };
        let found = in_turns(cx, cover(any_large, all_small), cover(all_small, any_large), 1);
        assert_eq!(found, Ok(cx.terms.not(all_small)));
    }
}
