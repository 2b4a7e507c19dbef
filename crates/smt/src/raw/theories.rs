//! The sorts and operators of Z3 beyond Bool and linear integer arithmetic.

use horn::BitsOp;
use z3_sys::*;

use super::ast::{Ast, RawSort, pointers};
use super::context::{Z3, made};

/// A function symbol of Z3, which is a kind of term at the same address.
pub struct RawFunction(Ast);

/// The functions that come with a constructor.
pub struct RawConstructor {
    pub make: RawFunction,
    pub test: RawFunction,
    pub fields: Vec<RawFunction>,
}

/// The sort of a field of a datatype that is being declared.
pub enum RawField {
    Known(RawSort),
    /// The datatype at this position of the same declaration.
    Sibling(usize),
}

impl RawFunction {
    pub(super) fn pointer(&self) -> Z3_func_decl {
        self.0.pointer.cast()
    }
}

/// Declares methods that pass their operands on to one function of Z3.
macro_rules! operators {
    ($($name:ident = $function:ident($($operand:ident),+);)+) => {
        $(pub fn $name(&self, $($operand: &Ast),+) -> Ast {
            // SAFETY: see the module.
            self.own(unsafe { $function(self.pointer(), $($operand.pointer),+) })
        })+
    };
}

impl Z3 {
    operators! {
        lt = Z3_mk_lt(left, right);
        to_real = Z3_mk_int2real(operand);
        floor = Z3_mk_real2int(operand);
        select = Z3_mk_select(array, index);
        store = Z3_mk_store(array, index, element);
    }

    pub fn real_sort(&self) -> RawSort {
        // SAFETY: see the module.
        self.own_sort(unsafe { Z3_mk_real_sort(self.pointer()) })
    }

    pub fn bits_sort(&self, width: u32) -> RawSort {
        // SAFETY: see the module.
        self.own_sort(unsafe { Z3_mk_bv_sort(self.pointer(), width) })
    }

    pub fn array_sort(&self, index: &RawSort, element: &RawSort) -> RawSort {
        // SAFETY: see the module.
        self.own_sort(unsafe {
            Z3_mk_array_sort(self.pointer(), index.pointer(), element.pointer())
        })
    }

    pub fn constant_array(&self, index: &RawSort, element: &Ast) -> Ast {
        // SAFETY: see the module.
        self.own(unsafe { Z3_mk_const_array(self.pointer(), index.pointer(), element.pointer) })
    }

    pub fn bits(&self, op: BitsOp, width: u32, operands: &[Ast]) -> Ast {
        let c = self.pointer();
        let a = operands[0].pointer;
        let b = operands[operands.len() - 1].pointer;
        // SAFETY: see the module.
        self.own(unsafe {
            match op {
                BitsOp::Not => Z3_mk_bvnot(c, a),
                BitsOp::And => Z3_mk_bvand(c, a, b),
                BitsOp::Or => Z3_mk_bvor(c, a, b),
                BitsOp::Xor => Z3_mk_bvxor(c, a, b),
                BitsOp::Neg => Z3_mk_bvneg(c, a),
                BitsOp::Add => Z3_mk_bvadd(c, a, b),
                BitsOp::Sub => Z3_mk_bvsub(c, a, b),
                BitsOp::Mul => Z3_mk_bvmul(c, a, b),
                BitsOp::Udiv => Z3_mk_bvudiv(c, a, b),
                BitsOp::Urem => Z3_mk_bvurem(c, a, b),
                BitsOp::Sdiv => Z3_mk_bvsdiv(c, a, b),
                BitsOp::Srem => Z3_mk_bvsrem(c, a, b),
                BitsOp::Smod => Z3_mk_bvsmod(c, a, b),
                BitsOp::Shl => Z3_mk_bvshl(c, a, b),
                BitsOp::Lshr => Z3_mk_bvlshr(c, a, b),
                BitsOp::Ashr => Z3_mk_bvashr(c, a, b),
                BitsOp::Ule => Z3_mk_bvule(c, a, b),
                BitsOp::Sle => Z3_mk_bvsle(c, a, b),
                BitsOp::Concat(_) => Z3_mk_concat(c, a, b),
                BitsOp::Extract { high, low } => Z3_mk_extract(c, high, low, a),
                BitsOp::SignExtend(count) => Z3_mk_sign_ext(c, count, a),
                BitsOp::FromInt => Z3_mk_int2bv(c, width, a),
                BitsOp::ToInt => Z3_mk_bv2int(c, a, false),
            }
        })
    }

    fn own_function(&self, result: Option<Z3_func_decl>) -> RawFunction {
        RawFunction(self.own(result.map(Z3_func_decl::cast)))
    }

    /// The uninterpreted function with this `number`, from the same range as those of constants.
    pub fn function(&self, number: u32, parameters: &[RawSort], result: &RawSort) -> RawFunction {
        let domain: Vec<Z3_sort> = parameters.iter().map(RawSort::pointer).collect();
        // SAFETY: see the module.
        self.own_function(unsafe {
            Z3_mk_func_decl(
                self.pointer(),
                self.symbol(number),
                domain.len() as u32,
                domain.as_ptr(),
                result.pointer(),
            )
        })
    }

    pub fn apply(&self, function: &RawFunction, arguments: &[Ast]) -> Ast {
        let list = pointers(arguments);
        // SAFETY: see the module.
        self.own(unsafe {
            Z3_mk_app(self.pointer(), function.pointer(), list.len() as u32, list.as_ptr())
        })
    }

    /// Declares datatypes, each a list of constructors, that may refer to each other. `name` gives
    /// a new number on each call.
    pub fn datatypes(
        &self,
        group: &[Vec<Vec<RawField>>],
        mut name: impl FnMut() -> u32,
    ) -> Vec<RawSort> {
        let c = self.pointer();
        // Z3 looks datatypes up by their names as text.
        let mut symbol = || {
            let text = std::ffi::CString::new(format!("d{}", name())).expect("it has no NUL");
            // SAFETY: see the module; Z3 copies the text.
            made(unsafe { Z3_mk_string_symbol(c, text.as_ptr()) })
        };
        let mut constructor = |fields: &Vec<RawField>| {
            let names: Vec<Z3_symbol> = fields.iter().map(|_| symbol()).collect();
            let split = |field: &RawField| match field {
                RawField::Known(sort) => (Some(sort.pointer()), 0),
                RawField::Sibling(position) => (None, *position as u32),
            };
            let (sorts, mut siblings): (Vec<_>, Vec<_>) = fields.iter().map(split).unzip();
            // SAFETY: see the module; the three lists have one entry for each field.
            made(unsafe {
                Z3_mk_constructor(
                    c,
                    symbol(),
                    symbol(),
                    names.len() as u32,
                    names.as_ptr(),
                    sorts.as_ptr(),
                    siblings.as_mut_ptr(),
                )
            })
        };
        let constructors: Vec<Vec<Z3_constructor>> =
            group.iter().map(|list| list.iter().map(&mut constructor).collect()).collect();
        let names: Vec<Z3_symbol> = group.iter().map(|_| symbol()).collect();
        // SAFETY: see the module. Z3 fills `sorts`, whose entries are laid out as its pointers are,
        // and the constructors and their lists are deleted only after their last use.
        unsafe {
            let list = |own: &Vec<Z3_constructor>| {
                made(Z3_mk_constructor_list(c, own.len() as u32, own.as_ptr()))
            };
            let mut lists: Vec<_> = constructors.iter().map(list).collect();
            let mut sorts: Vec<Option<Z3_sort>> = vec![None; group.len()];
            Z3_mk_datatypes(
                c,
                names.len() as u32,
                names.as_ptr(),
                sorts.as_mut_ptr().cast(),
                lists.as_mut_ptr(),
            );
            let sorts = sorts.into_iter().map(|sort| self.own_sort(sort)).collect();
            lists.into_iter().for_each(|list| Z3_del_constructor_list(c, list));
            constructors.concat().into_iter().for_each(|made| Z3_del_constructor(c, made));
            sorts
        }
    }

    /// The constructor at `position` of a datatype, which has this many `fields`.
    pub fn constructor(&self, datatype: &RawSort, position: u32, fields: u32) -> RawConstructor {
        let c = self.pointer();
        let sort = datatype.pointer();
        // SAFETY: see the module.
        unsafe {
            let field = |at| {
                self.own_function(Z3_get_datatype_sort_constructor_accessor(c, sort, position, at))
            };
            RawConstructor {
                make: self.own_function(Z3_get_datatype_sort_constructor(c, sort, position)),
                test: self.own_function(Z3_get_datatype_sort_recognizer(c, sort, position)),
                fields: (0..fields).map(field).collect(),
            }
        }
    }
}
