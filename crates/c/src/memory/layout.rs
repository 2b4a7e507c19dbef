//! Cuts an object into cells, so that each access touches the same cells wherever it lands.
//!
//! What is accessed at a varying offset becomes an array. Its period divides every stride by which
//! it is accessed, so an array that is read as words and as bytes is one of bytes.

use std::collections::BTreeSet;

use super::place::Place;
use crate::interval::gcd;

/// A transfer of more cells than this is a loop.
const LISTED: i64 = 16;

/// Bytes that are visited in steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dimension {
    /// From the start of an element of the dimension before.
    pub start: i64,
    pub extent: i64,
    pub period: i64,
}

/// The bytes that an access may touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    dimensions: Vec<Dimension>,
    offset: i64,
    pub size: i64,
    pub is_store: bool,
}

impl Span {
    /// Of no bytes, at `place` in an object of this `extent`.
    pub fn of(place: &Place, mut extent: i64) -> Span {
        let mut span = Span::default();
        for (at, size) in place.windows.iter().map(|it| (it.at, it.size)).chain([(place.at, 0)]) {
            span = span.repeated(at.stride, extent).shifted(at.start);
            extent = size.min(extent - at.start);
        }
        span
    }

    pub fn shifted(&self, bytes: i64) -> Span {
        Span { offset: self.offset + bytes, ..self.clone() }
    }

    /// The same again after each `period`, within `extent` bytes.
    pub fn repeated(mut self, period: i64, extent: i64) -> Span {
        if (1..extent).contains(&period) {
            self.dimensions.push(Dimension {
                start: std::mem::take(&mut self.offset),
                extent,
                period,
            });
        }
        self
    }

    /// Where the first of these accesses starts. All others lie in the same cells.
    pub fn address(&self) -> i64 {
        self.dimensions.iter().map(|it| it.start).sum::<i64>() + self.offset
    }

    fn hull(&self) -> (i64, i64) {
        let (start, size) =
            self.dimensions.first().map_or((self.offset, self.size), |it| (it.start, it.extent));
        (start, start + size)
    }

    /// What it touches of one element of an array.
    fn within(&self, array: Dimension) -> Vec<Span> {
        let phase = |address: i64| (address - array.start).rem_euclid(array.period);
        if let [outer, inner, ..] = self.dimensions[..]
            && phase(outer.start + inner.start) + inner.extent <= array.period
        {
            let mut dimensions = self.dimensions[1..].to_vec();
            dimensions[0].start = phase(outer.start + inner.start);
            return vec![Span { dimensions, ..self.clone() }];
        }
        let (offset, is_store) = (phase(self.address()), self.is_store);
        let first = Span {
            dimensions: Vec::new(),
            offset,
            size: self.size.min(array.period - offset),
            is_store,
        };
        let rest = Span { offset: array.start, size: self.size - first.size, ..first.clone() };
        [if rest.size > 0 { rest.within(array) } else { Vec::new() }, vec![first]].concat()
    }
}

/// A number in an object, or one in each element of its arrays.
#[derive(Clone, Debug)]
pub struct Cell {
    /// The offset of the first, which tells the cell from the others.
    pub address: i64,
    pub size: i64,
    pub dimensions: Vec<Dimension>,
}

#[derive(Clone)]
struct Part {
    start: i64,
    end: i64,
    /// The period and the layout of an element, if it is an array.
    array: Option<(i64, Layout)>,
}

/// In the order of their offsets. What is never accessed has no part.
#[derive(Clone, Default)]
pub struct Layout(Vec<Part>);

/// A stretch of an object, as a transfer goes over it.
#[derive(Clone)]
pub enum Piece {
    Cell {
        offset: i64,
        size: i64,
    },
    /// It `is_whole` if it is all of an array.
    Repeat {
        offset: i64,
        period: i64,
        count: i64,
        pieces: Vec<Piece>,
        is_whole: bool,
    },
}

impl Layout {
    pub fn new(mut spans: Vec<Span>) -> Layout {
        spans.sort_by_key(Span::hull);
        let (mut layout, mut rest) = (Layout::default(), &spans[..]);
        while let [first, others @ ..] = rest {
            let (start, mut end) = first.hull();
            let overlaps =
                |it: &&Span| (it.hull().0 < end).then(|| end = end.max(it.hull().1)).is_some();
            let group;
            (group, rest) = rest.split_at(1 + others.iter().take_while(overlaps).count());
            match group.iter().any(|it| !it.dimensions.is_empty()) {
                true => {
                    layout.add_array(group, Dimension { start, extent: end - start, period: 0 })
                }
                false => layout.add_cells(group),
            }
        }
        layout
    }

    fn add_array(&mut self, spans: &[Span], mut array: Dimension) {
        let mut before = -1;
        while std::mem::replace(&mut before, array.period) != array.period {
            for span in spans {
                let is_nested = array.period == 0 || !span.within(array)[0].dimensions.is_empty();
                let counted = span.dimensions.iter().take(if is_nested { 1 } else { usize::MAX });
                array.period = counted.fold(array.period, |period, it| gcd(period, it.period));
            }
        }
        let inner: BTreeSet<Span> = spans.iter().flat_map(|it| it.within(array)).collect();
        let element = Layout::new(inner.into_iter().collect());
        self.0.push(Part {
            start: array.start,
            end: array.start + array.extent,
            array: Some((array.period, element)),
        });
    }

    /// A store writes whole cells, and a load may read a part of one.
    fn add_cells(&mut self, spans: &[Span]) {
        let is_in_store = |at: i64| {
            spans.iter().any(|it| it.is_store && it.offset < at && at < it.offset + it.size)
        };
        let ends = |it: &Span| {
            [it.offset, it.offset + it.size]
                .map(|at| (it.is_store || !is_in_store(at)).then_some(at))
        };
        let ends: Vec<i64> =
            spans.iter().flat_map(ends).flatten().collect::<BTreeSet<_>>().into_iter().collect();
        self.0.extend(ends.windows(2).map(|pair| Part {
            start: pair[0],
            end: pair[1],
            array: None,
        }));
    }

    fn between(&self, start: i64, end: i64) -> impl Iterator<Item = &Part> {
        self.0[self.0.partition_point(|it| it.end <= start)..]
            .iter()
            .take_while(move |it| it.start < end)
    }

    /// The cell that has the byte at `address`, and the position of the byte in it.
    pub fn locate(&self, address: i64) -> Option<(Cell, i64)> {
        let part = self.between(address, address + 1).next()?;
        let Some((period, element)) = &part.array else {
            return Some((part.cells().pop()?, address - part.start));
        };
        let (cell, position) = element.locate((address - part.start) % period)?;
        Some((part.enclose(cell, *period), position))
    }

    pub fn cells(&self) -> Vec<Cell> {
        self.0.iter().flat_map(Part::cells).collect()
    }

    /// The period of the outermost array at `address` whose elements fit in `room` bytes.
    pub fn period(&self, address: i64, room: i64) -> Option<i64> {
        let part = self.between(address, address + 1).next()?;
        let (period, element) = part.array.as_ref()?;
        if *period <= room {
            Some(*period)
        } else {
            element.period((address - part.start) % period, room)
        }
    }

    /// The cells from `start` to `end`. The first of those bytes has the offset `origin`.
    pub fn pieces(&self, start: i64, end: i64, origin: i64) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for part in self.between(start, end).filter(|_| start < end) {
            let (low, high) = (part.start.max(start), part.end.min(end));
            let (offset, size) = (low - start + origin, high - low);
            let Some((period, element)) =
                part.array.as_ref().map(|(period, element)| (*period, element))
            else {
                pieces.push(Piece::Cell { offset, size });
                continue;
            };
            let (phase, count) = ((low - part.start) % period, size / period);
            let round = |size: i64, origin: i64| {
                let wrapped = element.pieces(0, phase + size - period, origin + period - phase);
                [element.pieces(phase, period.min(phase + size), origin), wrapped].concat()
            };
            if count > LISTED {
                let is_whole = size == part.end - part.start && size % period == 0;
                pieces.push(Piece::Repeat {
                    offset,
                    period,
                    count,
                    pieces: round(period, 0),
                    is_whole,
                });
            } else {
                pieces.extend((0..count).flat_map(|it| round(period, offset + it * period)));
            }
            pieces.extend(round(size % period, offset + count * period));
        }
        pieces
    }
}

impl Part {
    fn enclose(&self, mut cell: Cell, period: i64) -> Cell {
        cell.dimensions
            .insert(0, Dimension { start: self.start, extent: self.end - self.start, period });
        Cell { address: self.start + cell.address, ..cell }
    }

    fn cells(&self) -> Vec<Cell> {
        match &self.array {
            Some((period, element)) => {
                element.cells().into_iter().map(|it| self.enclose(it, *period)).collect()
            }
            None => vec![Cell {
                address: self.start,
                size: self.end - self.start,
                dimensions: Vec::new(),
            }],
        }
    }
}
