//! Table tests of what is built on queries. Each row is a test with a name of its own.

extern crate dlia2_smt as smt;

mod interpolation;
mod projection;
#[path = "../../../horn/tests/tables/rows.rs"]
mod rows;
mod tidying;
