//! The kinds of system that have a column in the schedule.

use horn::{Location, Sort, Terms, Transition};

use super::views::Allotment;
use crate::knowledge::IndexedSystem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// Few variables, nearly all of them numbers.
    Narrow,
    /// Many variables, Bools or pieces.
    Wide,
    /// Some transition has several sources.
    NonLinear,
    /// Some variable is not a scalar: an array, for example.
    Symbolic,
    /// Variables are multiplied or divided by each other.
    Polynomial,
    /// Arrays are abstracted by their cells at extra (*ghost*) index variables.
    Cells,
    /// A wide system whose numbers stand for bit-vectors. It is often a model with few states.
    Words,
    /// A program with procedures whose arrays are as they were, such as a contract.
    Program,
    /// The same with its arrays abstracted, if it still has summaries.
    Summaries,
    /// Bit-vectors and Bools alone, which a SAT solver can take.
    Bits,
    /// The arrays are the fields of the objects on a heap.
    Heap,
}

impl Profile {
    /// Whether single queries tend to be costly.
    pub fn is_heavy(self) -> bool {
        matches!(self, Profile::Wide | Profile::NonLinear | Profile::Words | Profile::Summaries)
    }

    pub fn of(
        terms: &Terms,
        system: &IndexedSystem,
        view: &Allotment,
        tuning: &tuning::Portfolio,
    ) -> Profile {
        let is_wide = |Location { variables, .. }: &Location| {
            let bools = variables.iter().filter(|var| terms.sort(var.term()) == Sort::Bool);
            variables.len() > tuning.narrow_variables || bools.count() > tuning.narrow_bools
        };
        let branches = |it: &Transition| terms.atoms(it.roots()).len() > tuning.narrow_atoms;
        match system.locations.iter().any(is_wide) || system.transitions.iter().any(branches) {
            _ if view.has_heap && !system.is_scalar => Profile::Heap,
            _ if view.is_program && view.is_precise => Profile::Program,
            _ if view.is_program && !system.is_linear => Profile::Summaries,
            _ if !system.is_scalar && system.is_finite(terms) && system.is_blastable(terms) => {
                Profile::Bits
            }
            _ if !system.is_scalar => Profile::Symbolic,
            _ if terms.has_products(system.roots()) => Profile::Polynomial,
            _ if view.has_ghosts => Profile::Cells,
            _ if !system.is_linear => Profile::NonLinear,
            true if view.has_words => Profile::Words,
            true => Profile::Wide,
            false => Profile::Narrow,
        }
    }
}
