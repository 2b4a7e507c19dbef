//! Z3's SMT core, without the tactics around it.

use std::ffi::CStr;
use std::sync::Once;

use z3_sys::*;

use super::ast::{Ast, pointers};
use super::context::{Z3, made, set_global_parameter, z3_version};
use super::model::RawModel;

/// Z3's two solvers for arithmetic, by the numbers that it gives them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    /// Quicker on the small queries that make up most of a search.
    Simplex = 2,
    /// Stronger on hard integer problems.
    Lp = 6,
}

impl Arithmetic {
    /// The one to try when this one has not decided a query.
    pub fn other(self) -> Arithmetic {
        match self {
            Arithmetic::Simplex => Arithmetic::Lp,
            Arithmetic::Lp => Arithmetic::Simplex,
        }
    }
}

/// The first Z3 with the parameter `lp.dio`; an older one would print a warning.
const DIOPHANTINE_VERSION: [u32; 2] = [4, 15];

/// Z3's handler for Diophantine equations counts none of its work, so while its numbers grow, a
/// query outlasts any budget. It can only be switched off for the whole process.
fn switch_off_diophantine_handler() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let version: Vec<u32> = z3_version().split('.').map_while(|n| n.parse().ok()).collect();
        if version[..] >= DIOPHANTINE_VERSION[..] {
            set_global_parameter(c"lp.dio", c"false");
        }
    });
}

pub struct RawSolver {
    context: Z3,
    solver: Z3_solver,
}

impl RawSolver {
    pub fn new(z3: &Z3, arithmetic: Arithmetic) -> RawSolver {
        if let Arithmetic::Lp = arithmetic {
            switch_off_diophantine_handler();
        }
        let context = z3.clone();
        let c = context.pointer();
        // SAFETY: see the module.
        unsafe {
            let solver = made(Z3_mk_simple_solver(c));
            Z3_solver_inc_ref(c, solver);
            let params = made(Z3_mk_params(c));
            Z3_params_inc_ref(c, params);
            let symbol = |name: &CStr| made(Z3_mk_string_symbol(c, name.as_ptr()));
            // Signals belong to the program that uses this crate.
            Z3_params_set_bool(c, params, symbol(c"ctrl_c"), false);
            Z3_params_set_uint(c, params, symbol(c"arith.solver"), arithmetic as u32);
            Z3_solver_set_params(c, solver, params);
            Z3_params_dec_ref(c, params);
            RawSolver { context, solver }
        }
    }

    /// A solver that runs Z3's tactics with these names, of which there is at least one, in turn.
    pub fn of_tactics(z3: &Z3, names: &[&CStr]) -> RawSolver {
        let context = z3.clone();
        let c = context.pointer();
        // SAFETY: see the module.
        unsafe {
            let own = |tactic| {
                let tactic = made(tactic);
                Z3_tactic_inc_ref(c, tactic);
                tactic
            };
            let mut tactic = own(Z3_mk_tactic(c, names[0].as_ptr()));
            for name in &names[1..] {
                let parts = [tactic, own(Z3_mk_tactic(c, name.as_ptr()))];
                tactic = own(Z3_tactic_and_then(c, parts[0], parts[1]));
                parts.into_iter().for_each(|part| Z3_tactic_dec_ref(c, part));
            }
            let solver = made(Z3_mk_solver_from_tactic(c, tactic));
            Z3_solver_inc_ref(c, solver);
            Z3_tactic_dec_ref(c, tactic);
            let params = made(Z3_mk_params(c));
            Z3_params_inc_ref(c, params);
            Z3_params_set_bool(c, params, made(Z3_mk_string_symbol(c, c"ctrl_c".as_ptr())), false);
            Z3_solver_set_params(c, solver, params);
            Z3_params_dec_ref(c, params);
            RawSolver { context, solver }
        }
    }

    /// Whether the last call went through. After an interruption some do not.
    fn succeeded(&self) -> bool {
        // SAFETY: see the module.
        unsafe { Z3_get_error_code(self.context.pointer()) == ErrorCode::Ok }
    }

    pub fn assert(&self, formula: &Ast) -> bool {
        // SAFETY: see the module.
        unsafe { Z3_solver_assert(self.context.pointer(), self.solver, formula.pointer) }
        self.succeeded()
    }

    pub fn push(&self) -> bool {
        // SAFETY: see the module.
        unsafe { Z3_solver_push(self.context.pointer(), self.solver) }
        self.succeeded()
    }

    pub fn pop(&self) -> bool {
        // SAFETY: see the module.
        unsafe { Z3_solver_pop(self.context.pointer(), self.solver, 1) }
        self.succeeded()
    }

    pub fn check(&self, assumptions: &[Ast]) -> Option<bool> {
        let list = pointers(assumptions);
        let c = self.context.pointer();
        // SAFETY: see the module.
        match unsafe {
            Z3_solver_check_assumptions(c, self.solver, list.len() as u32, list.as_ptr())
        } {
            Z3_L_TRUE => Some(true),
            Z3_L_FALSE => Some(false),
            _ => None,
        }
    }

    /// For each assumption of the last check, whether it is in the unsatisfiable core.
    pub fn core(&self, assumptions: &[Ast]) -> Option<Vec<bool>> {
        let c = self.context.pointer();
        // SAFETY: see the module.
        unsafe {
            let core = Z3_solver_get_unsat_core(c, self.solver)?;
            Z3_ast_vector_inc_ref(c, core);
            let members = (0..Z3_ast_vector_size(c, core)).map(|at| Z3_ast_vector_get(c, core, at));
            let members: Option<rustc_hash::FxHashSet<Z3_ast>> = members.collect();
            Z3_ast_vector_dec_ref(c, core);
            let members = members?;
            Some(assumptions.iter().map(|literal| members.contains(&literal.pointer)).collect())
        }
    }

    /// The model that the last check found.
    pub fn model(&self) -> Option<RawModel> {
        // SAFETY: see the module.
        let model = unsafe { Z3_solver_get_model(self.context.pointer(), self.solver) };
        model.map(|model| RawModel::own(&self.context, model))
    }

    /// The context's count of resource units, which Z3 reports modulo 2³².
    pub fn resource_count(&self) -> Option<u32> {
        let c = self.context.pointer();
        // SAFETY: see the module.
        unsafe {
            let statistics = Z3_solver_get_statistics(c, self.solver)?;
            Z3_stats_inc_ref(c, statistics);
            let is_count = |at: &u32| {
                Z3_stats_get_key(c, statistics, *at)
                    .as_ref()
                    .is_some_and(|key| CStr::from_ptr(key) == c"rlimit count")
            };
            let count = (0..Z3_stats_size(c, statistics)).find(is_count).map(|at| {
                match Z3_stats_is_uint(c, statistics, at) {
                    true => Z3_stats_get_uint_value(c, statistics, at),
                    false => Z3_stats_get_double_value(c, statistics, at) as u64 as u32,
                }
            });
            Z3_stats_dec_ref(c, statistics);
            count
        }
    }
}

impl Drop for RawSolver {
    fn drop(&mut self) {
        // SAFETY: see the module.
        unsafe { Z3_solver_dec_ref(self.context.pointer(), self.solver) }
    }
}
