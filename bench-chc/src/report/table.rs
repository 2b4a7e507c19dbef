//! A table, before it has a format.

use std::fmt::Display;

use unicode_width::UnicodeWidthStr;

use crate::text::printable;

pub struct Table {
    /// Names it on the page.
    pub id: &'static str,
    pub title: String,
    pub columns: &'static [&'static str],
    pub rows: Vec<Vec<Cell>>,
    /// Whether it lists single cases, so that its first rows can stand for it.
    pub is_list: bool,
}

#[derive(Clone)]
pub enum Cell {
    Text(String),
    /// With the decimals that people are shown.
    Number(f64, usize),
    Empty,
}

impl Cell {
    pub fn text(text: impl Display) -> Self {
        Self::Text(printable(&text.to_string()))
    }

    pub fn optional(text: Option<impl Display>) -> Self {
        text.map_or(Self::Empty, Self::text)
    }

    pub fn count(count: usize) -> Self {
        Self::Number(count as f64, 0)
    }

    /// Three digits of a small number, and never an exponent.
    pub fn measure(value: f64) -> Self {
        Self::Number(value, (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize)
    }

    pub fn mebibytes(bytes: u64) -> Self {
        Self::Number(bytes as f64 / f64::from(1 << 20), 0)
    }

    pub fn shown(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(value, decimals) => format!("{value:.decimals$}"),
            Self::Empty => String::new(),
        }
    }
}

impl Table {
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row[column], Cell::Number(..)))
    }

    /// The heading and the first `most` rows, with the cells of a column padded to one width.
    pub fn aligned(&self, most: usize, escape: impl Fn(&str) -> String) -> Vec<Vec<String>> {
        let mut lines = vec![self.columns.iter().map(|&name| name.to_owned()).collect::<Vec<_>>()];
        for row in self.rows.iter().take(most) {
            lines.push(row.iter().map(|cell| escape(&cell.shown())).collect());
        }
        for column in 0..self.columns.len() {
            let width = lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
            let numeric = self.is_numeric(column);
            for cell in lines.iter_mut().map(|line| &mut line[column]) {
                let padding = " ".repeat(width - cell.width());
                cell.insert_str(if numeric { 0 } else { cell.len() }, &padding);
            }
        }
        lines
    }
}
