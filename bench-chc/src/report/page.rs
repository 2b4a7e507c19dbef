//! The report as one HTML file that needs nothing else.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::plot::Plot;
use super::table::{Cell, Table};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// The page fetches nothing, whatever is in it.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// That of every page, with a style of its own after the common one.
pub fn head(title: &str, own_style: &str) -> Markup {
    html! {
        head {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            title { (title) }
            style { (PreEscaped(STYLE)) (PreEscaped(own_style)) }
        }
    }
}

pub fn render(overview: &[&Table], plots: &[Plot], tasks: &Table) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            (head("Solver comparison", ""))
            body {
                h1 { "Solver comparison" }
                @for table in overview { (section(table)) }
                section #plots {
                    h2 { "Plots" }
                    // The plotting library has escaped the text in them.
                    @for plot in plots {
                        figure role="img" aria-label=(plot.title) { (PreEscaped(&plot.svg)) }
                    }
                }
                (section(tasks))
                script { (PreEscaped(SCRIPT)) }
            }
        }
    };
    page.into_string()
}

fn section(table: &Table) -> Markup {
    html! {
        section id=(table.id) {
            h2 { (table.title) }
            @if table.id != "setup" {
                p {
                    input type="search" aria-label="Filter" placeholder="Filter: words, or column:value";
                    output {}
                }
            }
            div.scroll { table {
                thead { tr {
                    @for (column, name) in table.columns.iter().enumerate() {
                        th.number[table.is_numeric(column)] scope="col" { button type="button" { (name) } }
                    }
                } }
                tbody {
                    @for row in &table.rows {
                        tr { @for cell in row {
                            @match cell {
                                Cell::Number(value, _) => td.number data-value=(value) { (cell.shown()) },
                                _ => td { (cell.shown()) },
                            }
                        } }
                    }
                }
            } }
        }
    }
}
