//! The part of the plane that a picture shows, and its cells.

use std::ops::RangeInclusive;

use horn::Number;
use smt::Context;

use super::axis::FARTHEST;
use super::view::View;

/// The most cells along an axis. In a window with no more integers than that, each has its own.
const CELLS: i64 = 200;
/// Random runs reach huge values, so a sample counts only within this many times the distance
/// between the quartiles.
const REACH: i64 = 6;

/// A range of integers for each of the two axes. A missing variable is 0.
pub struct Window(pub [RangeInclusive<i64>; 2]);

/// A point's coordinates; those beyond any window are a little beyond it.
pub fn coordinates(point: &[Number]) -> [i64; 2] {
    let limit = 2.0 * FARTHEST as f64;
    [0, 1].map(|axis| point.get(axis).map_or(0, |value| value.to_f64().clamp(-limit, limit) as i64))
}

impl Window {
    /// Where the user set no range, it takes in most samples and some error state.
    pub fn around<'a>(
        cx: &mut Context,
        view: &View,
        points: impl Iterator<Item = &'a Vec<Number>>,
    ) -> Window {
        let points: Vec<_> = points.map(|point| coordinates(point)).collect();
        let variables = view.variables();
        let error = cx.solve(view.errors, &variables).ok().flatten();
        let error = error.map(|model| {
            coordinates(&horn::Value::numbers(&model.of_variables(&cx.terms, &variables)))
        });
        Window([0, 1].map(|axis| match view.axes.get(axis) {
            None => 0..=0,
            Some(dimension) => dimension.axis.range.clone().unwrap_or_else(|| {
                span(
                    points.iter().map(|point| point[axis]).collect(),
                    error.map(|point| point[axis]),
                )
            }),
        }))
    }

    pub fn contains(&self, [x, y]: [i64; 2]) -> bool {
        self.0[0].contains(&x) && self.0[1].contains(&y)
    }

    /// The first and last integer of each cell along an axis.
    pub fn cells(&self, axis: usize) -> Vec<[i64; 2]> {
        let (low, high) = self.0[axis].clone().into_inner();
        let width = (high - low) / CELLS + 1;
        let starts = (0..).map(|cell| low + cell * width).take_while(|start| *start <= high);
        starts.map(|start| [start, high.min(start + width - 1)]).collect()
    }
}

fn span(mut values: Vec<i64>, wanted: Option<i64>) -> RangeInclusive<i64> {
    values.sort_unstable();
    if let Some(last) = values.len().checked_sub(1) {
        let low = values[last / 4];
        let high = values[last - last / 4];
        let reach = REACH * (high - low + REACH);
        values.retain(|value| (low - reach..=high + reach).contains(value));
    }
    values.extend(wanted);
    let low = *values.iter().min().unwrap_or(&0);
    let high = *values.iter().max().unwrap_or(&0);
    let margin = 3.max((high - low) / 12);
    (low - margin).clamp(-FARTHEST, FARTHEST)..=(high + margin).clamp(-FARTHEST, FARTHEST)
}
