//! The findings as one HTML file that needs nothing else.

use maud::{DOCTYPE, Markup, html};

use super::finding::{Finding, Standing};
use crate::report::page::head;
use crate::report::table::Table;

const OWN_STYLE: &str = include_str!("page.css");
const TITLE: &str = "The paper's experiments, repeated";

pub fn render(
    disagreements: Option<&Table>,
    gap: Option<&str>,
    findings: &[Finding],
    details: &[Table],
) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            (head(TITLE, OWN_STYLE))
            body {
                h1 { (TITLE) }
                p {
                    "The paper is Kumar, Zhang, Tizpaz-Niari and Tan, "
                    cite { "Probabilistic Guarantees for Practical LIA Loop Invariant Automation" }
                    ". It ran a Python program for up to four hours on each of 67 SV-COMP loops. These are runs of "
                    code { "dlia2-chc --engine paper" }
                    " on the loops listed below, under far shorter limits, so compare shares and orders, not counts."
                }
                @if let Some(gap) = gap { p.verdict.not-confirmed { (gap) } }
                @if let Some(table) = disagreements { (section(table)) }
                @for finding in findings { (experiment(finding)) }
                @for table in details { (section(table)) }
            }
        }
    };
    page.into_string()
}

fn experiment(Finding { claim, method, table, verdicts }: &Finding) -> Markup {
    let class = |standing: Standing| match standing {
        Standing::Confirmed => "verdict confirmed",
        Standing::NotConfirmed => "verdict not-confirmed",
        Standing::Open => "verdict",
    };
    html! {
        section id=(table.id) {
            h2 { (table.title) }
            p { b { "The paper. " } (claim) }
            p { b { "Here. " } (method) }
            (cells(table))
            @for verdict in verdicts {
                p class=(class(verdict.standing)) { b { (verdict.standing.label()) } " " (verdict.reason) }
            }
        }
    }
}

fn section(table: &Table) -> Markup {
    html! { section id=(table.id) { h2 { (table.title) } (cells(table)) } }
}

fn cells(table: &Table) -> Markup {
    let is_numeric: Vec<bool> = (0..table.columns.len()).map(|at| table.is_numeric(at)).collect();
    html! {
        div.scroll { table {
            thead { tr {
                @for (name, is_numeric) in table.columns.iter().zip(&is_numeric) {
                    th.number[*is_numeric] scope="col" { (name) }
                }
            } }
            tbody {
                @for row in &table.rows {
                    tr { @for (cell, is_numeric) in row.iter().zip(&is_numeric) {
                        td.number[*is_numeric] { (cell.shown()) }
                    } }
                }
            }
        } }
    }
}
