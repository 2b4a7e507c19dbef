//! Z3's models, and the tops of the values in them.

use std::ffi::CStr;

use horn::Number;
use z3_sys::*;

use super::ast::Ast;
use super::context::Z3;
use super::theories::RawFunction;

pub struct RawModel {
    z3: Z3,
    model: Z3_model,
}

/// The top of an array value.
pub enum Literal {
    Constant(Ast),
    Store { array: Ast, index: Ast, element: Ast },
}

impl RawModel {
    pub(super) fn own(z3: &Z3, model: Z3_model) -> RawModel {
        // SAFETY: see the module.
        unsafe { Z3_model_inc_ref(z3.pointer(), model) };
        RawModel { z3: z3.clone(), model }
    }

    /// The value of a constant, unless any will do.
    pub fn interpretation(&self, constant: &Ast) -> Option<Ast> {
        let c = self.z3.pointer();
        // SAFETY: see the module.
        let value = unsafe {
            Z3_model_get_const_interp(c, self.model, Z3_get_app_decl(c, constant.pointer.cast())?)
        };
        value.map(|value| self.z3.own(Some(value)))
    }

    /// The value of any term, with its arrays written out.
    pub fn evaluate(&self, term: &Ast) -> Option<Ast> {
        let mut value = term.pointer;
        // SAFETY: see the module.
        let is_done =
            unsafe { Z3_model_eval(self.z3.pointer(), self.model, term.pointer, true, &mut value) };
        is_done.then(|| self.z3.own(Some(value)))
    }
}

impl Drop for RawModel {
    fn drop(&mut self) {
        // SAFETY: see the module.
        unsafe { Z3_model_dec_ref(self.z3.pointer(), self.model) }
    }
}

impl Ast {
    /// A truth value as 0 or 1, a rational, or a bit-vector without sign.
    pub fn as_number(&self) -> Option<Number> {
        let c = self.z3.pointer();
        let mut small = 0;
        // SAFETY: see the module; the text is read before the next call.
        unsafe {
            match Z3_get_bool_value(c, self.pointer) {
                Z3_L_UNDEF if !Z3_is_numeral_ast(c, self.pointer) => None,
                Z3_L_UNDEF if Z3_get_numeral_int64(c, self.pointer, &mut small) => {
                    Some(small.into())
                }
                Z3_L_UNDEF => {
                    let text = CStr::from_ptr(Z3_get_numeral_string(c, self.pointer).as_ref()?)
                        .to_str()
                        .ok()?;
                    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
                    Some(Number::parse(numerator)?.over(&Number::parse(denominator)?))
                }
                truth => Some((truth == Z3_L_TRUE).into()),
            }
        }
    }

    fn application(&self) -> Option<(Z3_func_decl, Vec<Ast>)> {
        let c = self.z3.pointer();
        // SAFETY: see the module; an application is a term, at the same address.
        unsafe {
            let app: Z3_app = Z3_is_app(c, self.pointer).then_some(self.pointer.cast())?;
            let arguments =
                (0..Z3_get_app_num_args(c, app)).map(|at| self.z3.own(Z3_get_app_arg(c, app, at)));
            Some((Z3_get_app_decl(c, app)?, arguments.collect()))
        }
    }

    /// Its arguments, if it applies `function`.
    pub fn arguments_of(&self, function: &RawFunction) -> Option<Vec<Ast>> {
        self.application()
            .filter(|(own, _)| *own == function.pointer())
            .map(|(_, arguments)| arguments)
    }

    pub fn as_array(&self) -> Option<Literal> {
        let (function, arguments) = self.application()?;
        let mut arguments = arguments.into_iter();
        // SAFETY: see the module.
        match unsafe { Z3_get_decl_kind(self.z3.pointer(), function) } {
            DeclKind::ConstArray => arguments.next().map(Literal::Constant),
            DeclKind::Store => Some(Literal::Store {
                array: arguments.next()?,
                index: arguments.next()?,
                element: arguments.next()?,
            }),
            _ => None,
        }
    }
}
