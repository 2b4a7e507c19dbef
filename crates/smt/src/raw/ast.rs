//! Z3's terms and sorts.

use std::ffi::CString;

use horn::Number;
use z3_sys::*;

use super::context::{Z3, made};

/// A term of Z3.
pub struct Ast {
    pub(super) z3: Z3,
    pub(super) pointer: Z3_ast,
}

/// A sort of Z3.
#[derive(Clone)]
pub struct RawSort(Ast);

impl Clone for Ast {
    fn clone(&self) -> Ast {
        self.z3.own(Some(self.pointer))
    }
}

impl Drop for Ast {
    fn drop(&mut self) {
        // SAFETY: see the module.
        unsafe { Z3_dec_ref(self.z3.pointer(), self.pointer) }
    }
}

impl RawSort {
    /// In Z3 a sort is a kind of term, at the same address.
    pub(super) fn pointer(&self) -> Z3_sort {
        self.0.pointer.cast()
    }
}

pub(super) fn pointers<'a>(list: impl IntoIterator<Item = &'a Ast>) -> Vec<Z3_ast> {
    list.into_iter().map(|ast| ast.pointer).collect()
}

impl Z3 {
    /// Takes a reference to what the last call has returned.
    pub(super) fn own(&self, result: Option<Z3_ast>) -> Ast {
        let pointer = made(result);
        // SAFETY: see the module.
        unsafe { Z3_inc_ref(self.pointer(), pointer) };
        Ast { z3: self.clone(), pointer }
    }

    pub(super) fn own_sort(&self, result: Option<Z3_sort>) -> RawSort {
        RawSort(self.own(result.map(Z3_sort::cast)))
    }

    /// A number as a name. A name in letters would stay in Z3's table until the process ends.
    pub(super) fn symbol(&self, number: u32) -> Z3_symbol {
        // SAFETY: see the module.
        made(unsafe { Z3_mk_int_symbol(self.pointer(), number as i32) })
    }

    pub fn bool_sort(&self) -> RawSort {
        // SAFETY: see the module.
        self.own_sort(unsafe { Z3_mk_bool_sort(self.pointer()) })
    }

    pub fn int_sort(&self) -> RawSort {
        // SAFETY: see the module.
        self.own_sort(unsafe { Z3_mk_int_sort(self.pointer()) })
    }

    /// The constant with this `number`, which is below 2³⁰.
    pub fn constant(&self, number: u32, sort: &RawSort) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_const(self.pointer(), self.symbol(number), sort.pointer()) })
    }

    pub fn truth(&self, truth: bool) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe {
            if truth { Z3_mk_true(self.pointer()) } else { Z3_mk_false(self.pointer()) }
        })
    }

    pub fn numeral(&self, value: &Number, sort: &RawSort) -> Ast {
        let digits = || CString::new(value.to_string()).expect("a numeral has no NUL");
        // SAFETY: see the module.
        self.own(unsafe {
            match value.to_i64() {
                Some(small) => Z3_mk_int64(self.pointer(), small, sort.pointer()),
                None => Z3_mk_numeral(self.pointer(), digits().as_ptr(), sort.pointer()),
            }
        })
    }

    /// `body` with some `constants` bound.
    pub fn exists<'a>(&self, constants: impl IntoIterator<Item = &'a Ast>, body: &Ast) -> Ast {
        let bound: Vec<Z3_app> = constants.into_iter().map(|ast| ast.pointer.cast()).collect();
        if bound.is_empty() {
            return body.clone();
        }
        // SAFETY: see the module; a constant is an application, at the same address.
        self.own(unsafe {
            Z3_mk_exists_const(
                self.pointer(),
                0,
                bound.len() as u32,
                bound.as_ptr(),
                0,
                std::ptr::null(),
                body.pointer,
            )
        })
    }

    pub fn not(&self, operand: &Ast) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_not(self.pointer(), operand.pointer) })
    }

    pub fn implies(&self, premise: &Ast, conclusion: &Ast) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_implies(self.pointer(), premise.pointer, conclusion.pointer) })
    }

    pub fn eq(&self, left: &Ast, right: &Ast) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_eq(self.pointer(), left.pointer, right.pointer) })
    }

    pub fn ite(&self, condition: &Ast, then: &Ast, otherwise: &Ast) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe {
            Z3_mk_ite(self.pointer(), condition.pointer, then.pointer, otherwise.pointer)
        })
    }

    pub fn le(&self, left: &Ast, right: &Ast) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_le(self.pointer(), left.pointer, right.pointer) })
    }

    pub fn div(&self, dividend: &Ast, divisor: &Ast) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_div(self.pointer(), dividend.pointer, divisor.pointer) })
    }

    pub fn modulo(&self, dividend: &Ast, divisor: &Ast) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_mod(self.pointer(), dividend.pointer, divisor.pointer) })
    }

    pub fn and<'a>(&self, operands: impl IntoIterator<Item = &'a Ast>) -> Ast {
        let list = pointers(operands);
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_and(self.pointer(), list.len() as u32, list.as_ptr()) })
    }

    pub fn add<'a>(&self, operands: impl IntoIterator<Item = &'a Ast>) -> Ast {
        let list = pointers(operands);
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_add(self.pointer(), list.len() as u32, list.as_ptr()) })
    }

    pub fn mul<'a>(&self, operands: impl IntoIterator<Item = &'a Ast>) -> Ast {
        let list = pointers(operands);
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_mul(self.pointer(), list.len() as u32, list.as_ptr()) })
    }
}
