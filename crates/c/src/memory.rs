//! Replaces each access to memory with actions on plain variables and arrays.
//!
//! A pointer is an object's number and an offset in bytes. `points_to` finds the places that each
//! pointer may have, `layout` cuts each object into cells by the way in which it is accessed,
//! `regions` makes variables for the cells, and `rewrite` writes the new actions, with the help of
//! `dereference`, `lifetimes` and `transfer`.

mod constants;
mod dereference;
mod instances;
mod layout;
mod lifetimes;
mod place;
mod points_to;
mod regions;
mod rewrite;
mod transfer;

use crate::analysis::slice;
use crate::flow::Program;
use crate::ir::Debug;
use crate::settings::Settings;

pub fn replace_accesses(program: &mut Program, debug: &Debug, settings: &Settings) {
    let mut code = std::mem::take(&mut program.code);
    let liveness = slice(program, &mut code);
    constants::propagate(&mut code);
    let points = points_to::PointsTo::new(program, &code, settings);
    let instances = instances::count(program, &code, &points, &liveness, settings);
    let regions = regions::declare(program, debug, &points, &instances, settings);
    rewrite::rewrite(program, &code, &points, &regions, debug, settings);
}
