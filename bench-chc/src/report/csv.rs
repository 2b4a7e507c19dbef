//! A table for spreadsheets and scripts.

use std::path::Path;

use super::table::{Cell, Table};
use crate::error::{Error, InFile};

pub fn write(table: &Table, path: &Path) -> Result<(), Error> {
    let mut file = csv::Writer::from_path(path).in_file(path)?;
    file.write_record(table.columns).in_file(path)?;
    for row in &table.rows {
        file.write_record(row.iter().map(field)).in_file(path)?;
    }
    file.flush().in_file(path)
}

fn field(cell: &Cell) -> String {
    match cell {
        // A spreadsheet would run it as a formula.
        Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}")
        }
        // Times are measured in microseconds.
        Cell::Number(value, _) => ((value * 1e6).round() / 1e6).to_string(),
        other => other.shown(),
    }
}
