//! The Z3 calls that the safe crate lacks: the bare incremental solver, which is far cheaper to
//! create than the default one, and interruption from a thread that does not borrow the context.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString};

use z3::ast::{Ast, Bool, Dynamic};
use z3_sys::*;

use crate::{Stop, address_space};

/// This thread's Z3 context, which reports to [`address_space`] when it is refused memory.
fn watched_context() -> z3::Context {
    extern "C" fn on_error(_: Z3_context, code: ErrorCode) {
        if code == ErrorCode::MemoutFail {
            address_space::note_failure();
        }
    }
    // The safe crate panics if Z3 cannot make the context, for which there is no other cause.
    let context = std::panic::catch_unwind(z3::Context::thread_local).unwrap_or_else(|panic| {
        address_space::note_failure();
        std::panic::resume_unwind(panic)
    });
    // SAFETY: the context is alive, and the handler neither unwinds nor calls Z3.
    unsafe { Z3_set_error_handler(context.get_z3_context(), Some(on_error)) };
    context
}

/// A way to interrupt one Z3 context.
#[derive(PartialEq, Eq)]
pub struct Interrupter(Z3_context);

// SAFETY: the pointer is only passed to `Z3_interrupt`, which is meant for other threads.
unsafe impl Send for Interrupter {}

impl Interrupter {
    pub fn interrupt(&self) {
        // SAFETY: an interrupter exists only in the list of a `Stop`, and the `Registration` that
        // keeps the context alive removes it from there, under the list's lock, before it lets go.
        unsafe { Z3_interrupt(self.0) }
    }
}

/// This thread's Z3 context, reachable from a [`Stop`] for as long as this lives.
pub struct Registration {
    pub context: z3::Context,
    stop: Stop,
}

impl Registration {
    pub fn new(stop: &Stop) -> Registration {
        let context = watched_context();
        stop.contexts().push(Interrupter(context.get_z3_context()));
        Registration { context, stop: stop.clone() }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let mut contexts = self.stop.contexts();
        let own = Interrupter(self.context.get_z3_context());
        if let Some(position) = contexts.iter().position(|other| *other == own) {
            contexts.swap_remove(position);
        }
        drop(contexts);
        // Z3 stays interrupted until its next check, and silently loses assertions meanwhile.
        if self.stop.is_raised() {
            RawSolver::new(&[("ctrl_c", Setting::Flag(false))]).check(&[]);
        }
    }
}

/// A parameter's value.
pub enum Setting {
    Flag(bool),
    Number(u32),
}

/// Z3's SMT core, without the tactics around it.
pub struct RawSolver {
    context: z3::Context,
    solver: Z3_solver,
}

const OUT_OF_MEMORY: &str = "Z3 could not allocate an object";

// Every call below has the same reason to be safe: the context is kept alive by `self` and stays
// on its thread, the solver and each object read here hold a reference count while they are used,
// and all terms come from this thread's one context.
impl RawSolver {
    pub fn new(settings: &[(&str, Setting)]) -> RawSolver {
        let context = watched_context();
        let c = context.get_z3_context();
        // SAFETY: see above.
        unsafe {
            let solver = Z3_mk_simple_solver(c).expect(OUT_OF_MEMORY);
            Z3_solver_inc_ref(c, solver);
            let params = Z3_mk_params(c).expect(OUT_OF_MEMORY);
            Z3_params_inc_ref(c, params);
            for (name, setting) in settings {
                let name = CString::new(*name).expect("a parameter's name has no NUL");
                let name = Z3_mk_string_symbol(c, name.as_ptr()).expect(OUT_OF_MEMORY);
                match setting {
                    Setting::Flag(flag) => Z3_params_set_bool(c, params, name, *flag),
                    Setting::Number(number) => Z3_params_set_uint(c, params, name, *number),
                }
            }
            Z3_solver_set_params(c, solver, params);
            Z3_params_dec_ref(c, params);
            RawSolver { context, solver }
        }
    }

    /// Whether the last call went through. After an interruption some do not.
    fn succeeded(&self) -> bool {
        // SAFETY: see above.
        unsafe { Z3_get_error_code(self.context.get_z3_context()) == ErrorCode::Ok }
    }

    pub fn assert(&self, formula: &Bool) -> bool {
        // SAFETY: see above.
        unsafe {
            Z3_solver_assert(self.context.get_z3_context(), self.solver, formula.get_z3_ast())
        }
        self.succeeded()
    }

    pub fn push(&self) -> bool {
        // SAFETY: see above.
        unsafe { Z3_solver_push(self.context.get_z3_context(), self.solver) }
        self.succeeded()
    }

    pub fn pop(&self) -> bool {
        // SAFETY: see above.
        unsafe { Z3_solver_pop(self.context.get_z3_context(), self.solver, 1) }
        self.succeeded()
    }

    pub fn check(&self, assumptions: &[Bool]) -> Option<bool> {
        let list: Vec<Z3_ast> = assumptions.iter().map(Ast::get_z3_ast).collect();
        let c = self.context.get_z3_context();
        // SAFETY: see above.
        match unsafe {
            Z3_solver_check_assumptions(c, self.solver, list.len() as u32, list.as_ptr())
        } {
            Z3_L_TRUE => Some(true),
            Z3_L_FALSE => Some(false),
            _ => None,
        }
    }

    /// For each assumption of the last check, whether it is in the unsatisfiable core.
    pub fn core(&self, assumptions: &[Bool]) -> Option<Vec<bool>> {
        let c = self.context.get_z3_context();
        // SAFETY: see above.
        unsafe {
            let core = Z3_solver_get_unsat_core(c, self.solver)?;
            Z3_ast_vector_inc_ref(c, core);
            let members = (0..Z3_ast_vector_size(c, core)).map(|at| Z3_ast_vector_get(c, core, at));
            let members: Option<rustc_hash::FxHashSet<Z3_ast>> = members.collect();
            Z3_ast_vector_dec_ref(c, core);
            let members = members?;
            Some(
                assumptions.iter().map(|literal| members.contains(&literal.get_z3_ast())).collect(),
            )
        }
    }

    /// The values of constants in the last model; 0 where any value will do.
    pub fn values(&self, constants: &[Option<&Dynamic>]) -> Option<Vec<horn::Int>> {
        let c = self.context.get_z3_context();
        // SAFETY: see above.
        unsafe {
            let model = Z3_solver_get_model(c, self.solver)?;
            Z3_model_inc_ref(c, model);
            let value_of = |constant: &Option<&Dynamic>| {
                let Some(constant) = constant else { return Some(horn::Int::ZERO) };
                let declaration = Z3_get_app_decl(c, Z3_to_app(c, constant.get_z3_ast())?)?;
                let Some(value) = Z3_model_get_const_interp(c, model, declaration) else {
                    return Some(horn::Int::ZERO);
                };
                let mut small = 0;
                match Z3_get_bool_value(c, value) {
                    Z3_L_UNDEF if Z3_get_numeral_int64(c, value, &mut small) => Some(small.into()),
                    Z3_L_UNDEF => {
                        let digits = Z3_get_numeral_string(c, value).as_ref()?;
                        horn::Int::parse(CStr::from_ptr(digits).to_str().ok()?)
                    }
                    truth => Some((truth == Z3_L_TRUE).into()),
                }
            };
            let values = constants.iter().map(value_of).collect();
            Z3_model_dec_ref(c, model);
            values
        }
    }

    /// The context's count of resource units, which Z3 reports modulo 2³².
    pub fn resource_count(&self) -> Option<u32> {
        let c = self.context.get_z3_context();
        // SAFETY: see above.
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
        // SAFETY: see above.
        unsafe { Z3_solver_dec_ref(self.context.get_z3_context(), self.solver) }
    }
}
