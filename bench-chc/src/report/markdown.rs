//! The report in GitHub's Markdown.

use super::plot::Plot;
use super::table::Table;

/// What starts a cell, emphasis, code, mathematics, markup, an entity, a link or an emoji.
const ACTIVE: &str = "\\|*_~`$<>&[]:@#";

pub fn render(tables: &[&Table], plots: &[Plot]) -> String {
    let mut text = "# Solver comparison\n".to_owned();
    for table in tables {
        let mut lines = table.aligned(usize::MAX, escape);
        let rule = lines[0].iter().enumerate().map(|(column, heading)| {
            let end = if table.is_numeric(column) { ':' } else { '-' };
            format!("{}{end}", "-".repeat(heading.len().max(2) - 1))
        });
        lines.insert(1, rule.collect());
        text += &format!("\n## {}\n\n", table.title);
        for line in lines {
            text += &format!("| {} |\n", line.join(" | "));
        }
    }
    text += "\n## Plots\n";
    for plot in plots {
        text += &format!("\n![{}]({})\n", escape(&plot.title), plot.file);
    }
    text
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if ACTIVE.contains(character) || (character == '.' && escaped.ends_with("www")) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
