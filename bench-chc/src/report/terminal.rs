//! Tables as plain text.

use super::table::Table;

/// Keeps the scores on the screen; the files have the whole lists.
const LISTED_ROWS: usize = 20;

pub fn render(tables: &[&Table]) -> String {
    let mut text = String::new();
    for table in tables {
        let most = if table.is_list { LISTED_ROWS } else { usize::MAX };
        text += &format!("{}\n", table.title);
        for line in table.aligned(most, str::to_owned) {
            text += &format!("  {}\n", line.join("  ").trim_end());
        }
        if table.rows.len() > most {
            text += &format!("  and {} more in the report\n", table.rows.len() - most);
        }
        text.push('\n');
    }
    text
}
