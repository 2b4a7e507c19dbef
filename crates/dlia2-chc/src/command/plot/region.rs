//! The cells of a window in which a formula can be satisfied, whatever its other variables are.

use horn::{Comparison, Linear, Node, Number, Term, Terms, Valuation, Var};
use smt::{Context, Undecided};

use super::window::Window;

/// A region that needs more cubes than this is drawn in part.
const CUBES: usize = 100;

/// The first and last integer along each axis.
pub type Cell = [[i64; 2]; 2];

pub struct Region {
    /// Cells above one another are joined.
    pub cells: Vec<Cell>,
    pub is_whole: bool,
}

pub fn of(cx: &mut Context, formula: Term, axes: &[Var], window: &Window) -> Region {
    let mut cubes = Vec::new();
    let is_whole = cover(cx, formula, axes, window, &mut cubes) == Ok(true);
    let mut cells = Vec::<Cell>::new();
    let rows = window.cells(1);
    for x in window.cells(0) {
        for &y in &rows {
            let meets = |literal: &Term| may_hold(&cx.terms, *literal, axes, [x, y]);
            if cubes.iter().any(|cube| cube.iter().all(meets)) {
                match cells.last_mut() {
                    Some([column, below]) if *column == x && below[1] + 1 == y[0] => {
                        below[1] = y[1]
                    }
                    _ => cells.push([x, y]),
                }
            }
        }
    }
    Region { cells, is_whole }
}

/// Collects cubes over `axes` that make up the projection. Returns whether it found them all.
fn cover(
    cx: &mut Context,
    formula: Term,
    axes: &[Var],
    window: &Window,
    cubes: &mut Vec<Vec<Term>>,
) -> Result<bool, Undecided> {
    let mut uncovered = vec![formula];
    for (var, range) in axes.iter().zip(&window.0) {
        let [low, high] = [*range.start(), *range.end()].map(|end| cx.terms.int(end));
        uncovered.extend([cx.terms.le(low, var.term()), cx.terms.le(var.term(), high)]);
    }
    let variables = cx.terms.variables(uncovered.iter().copied());
    while cubes.len() < CUBES {
        let rest = cx.terms.and(uncovered.iter().copied());
        let Some(mut model) = cx.solve(rest, &variables)? else { return Ok(true) };
        let cube = smt::project(&mut cx.terms, formula, &mut model, |var| axes.contains(&var));
        let covered = cx.terms.and(cube.iter().copied());
        uncovered.push(cx.terms.not(covered));
        cubes.push(cube);
    }
    Ok(false)
}

/// Exact in a cell of one point. In a larger one it errs towards true, so that lines show.
fn may_hold(terms: &Terms, literal: Term, axes: &[Var], cell: Cell) -> bool {
    if cell.iter().all(|[low, high]| low == high) {
        let point = cell.map(|[value, _]| Number::from(value));
        return Valuation::of(axes, &point[..axes.len()]).holds(terms, literal);
    }
    match terms.comparison(literal) {
        Some(Comparison::AtMost(form)) => extent(terms, &form, axes, cell)[0] <= 0.0,
        Some(Comparison::Equal(form)) => {
            let [least, most] = extent(terms, &form, axes, cell);
            least <= 0.0 && 0.0 <= most
        }
        _ => true,
    }
}

/// Bounds on the values of `form` in `cell`.
fn extent(terms: &Terms, form: &Linear, axes: &[Var], cell: Cell) -> [f64; 2] {
    form.monomials().iter().fold([form.constant.to_f64(); 2], |[least, most], (leaf, factor)| {
        let ends = match (axes.iter().position(|var| var.term() == *leaf), terms.node(*leaf)) {
            (Some(axis), _) => cell[axis].map(|end| end as f64),
            (_, Node::Mod(_, modulus)) => [0.0, modulus.to_f64() - 1.0],
            (_, Node::Div(dividend, divisor)) => {
                let ends = extent(terms, &terms.linear(*dividend), axes, cell);
                ends.map(|end| (end / divisor.to_f64()).floor())
            }
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        };
        let [one, other] = ends.map(|end| end * factor.to_f64());
        [least + one.min(other), most + one.max(other)]
    })
}

#[cfg(test)]
mod tests {
    use horn::Sort;

    use super::*;

    #[test]
    fn other_variables_are_projected_away_and_lines_show_at_any_scale() {
        let cx = &mut Context::new(Terms::default(), &smt::Stop::default());
        let [x, y, z] = ["x", "y", "z"].map(|name| cx.terms.var(name, Sort::Int));
        let twice = cx.terms.sum(Linear::leaf(z.term()) * &Number::from(2));
        let equations = [cx.terms.eq(x.term(), twice), cx.terms.eq(y.term(), x.term())];
        let even_diagonal = cx.terms.and(equations);

        let near = of(cx, even_diagonal, &[x, y], &Window([-1..=3, -1..=3]));
        assert!(near.is_whole);
        assert_eq!(near.cells, [[[0, 0], [0, 0]], [[2, 2], [2, 2]]]);
        let far = of(cx, even_diagonal, &[x, y], &Window([1..=1_000_000, 1..=1_000_000]));
        assert!(far.cells.len() == 200 && far.cells.iter().all(|[x, y]| x == y));
    }
}
