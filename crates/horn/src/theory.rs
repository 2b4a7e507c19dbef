//! The theories. Each module has the sorts of its operators, their values, and constructors that
//! keep their terms in normal form; the rest of the program reaches them through this one.

mod arithmetic;
mod arrays;
mod bits;
mod changes;
mod datatypes;
mod measures;
mod products;
mod sums;
mod word_sums;
mod words;

use crate::{
    ArrayOp, BitsOp, DatatypeOp, Node, NonlinearOp, Operator, Signature, Sort, Term, Terms, Value,
};
pub use changes::Trend;
pub use word_sums::signed_residue;

impl Operator {
    /// Its value on `arguments`. Where SMT-LIB leaves that open, it is the sort's default.
    pub fn evaluate(self, signature: &Signature, arguments: &[&Value]) -> Value {
        match self {
            Operator::Nonlinear(op) => products::evaluate(op, arguments).into(),
            Operator::Array(op, id) => arrays::evaluate(signature, op, id, arguments),
            Operator::Datatype(op, id) => datatypes::evaluate(signature, op, id, arguments),
            Operator::Bits(op, width) => bits::evaluate(op, width, arguments).into(),
            Operator::Function(id) => signature.default_value(signature.function(id).result),
            Operator::Element(_, number) => i64::from(number).into(),
        }
    }

    /// Whether it makes a literal value of literal values.
    pub(crate) fn is_constructor(self) -> bool {
        match self {
            Operator::Array(op, _) => op != ArrayOp::Select,
            Operator::Datatype(op, _) => op == DatatypeOp::Construct,
            Operator::Bits(op, _) => op == BitsOp::FromInt,
            Operator::Nonlinear(_) | Operator::Function(_) | Operator::Element(..) => false,
        }
    }
}

impl Terms {
    pub(crate) fn result_sort(&self, operator: Operator, arguments: &[Term]) -> Sort {
        let signature = self.signature();
        match operator {
            Operator::Nonlinear(op) => products::sort(self, op, arguments),
            Operator::Array(ArrayOp::Select, id) => signature.array(id).element,
            Operator::Array(ArrayOp::Store | ArrayOp::Constant, id) => Sort::Array(id),
            Operator::Datatype(op, id) => datatypes::sort(signature, op, id),
            Operator::Bits(op, width) => bits::sort(op, width),
            Operator::Function(id) => signature.function(id).result,
            Operator::Element(id, _) => Sort::Declared(id),
        }
    }

    /// The sort that `operator` expects at `position`, if that is Real; an Int may stand there.
    pub fn expects_real(&self, call: Term, position: usize) -> bool {
        let Node::Call(operator, _) = self.node(call) else { return false };
        let signature = self.signature();
        Sort::Real
            == match *operator {
                Operator::Nonlinear(NonlinearOp::Floor) => Sort::Real,
                Operator::Nonlinear(_) => self.sort(call),
                Operator::Array(ArrayOp::Select | ArrayOp::Store, id) if position < 2 => {
                    [Sort::Array(id), signature.array(id).index][position]
                }
                Operator::Array(_, id) => signature.array(id).element,
                Operator::Datatype(DatatypeOp::Construct, id) => {
                    signature.constructor(id).fields[position].sort
                }
                Operator::Function(id) => signature.function(id).parameters[position],
                Operator::Datatype(..) | Operator::Bits(..) | Operator::Element(..) => {
                    return false;
                }
            }
    }

    /// `operator` applied to well-sorted `arguments`, in normal form.
    pub fn call(&mut self, operator: Operator, arguments: &[Term]) -> Term {
        let simpler = match operator {
            Operator::Nonlinear(op) => products::simplify(self, op, arguments),
            Operator::Array(op, id) => arrays::simplify(self, op, id, arguments),
            Operator::Datatype(op, id) => datatypes::simplify(self, op, id, arguments),
            Operator::Bits(op, width) => bits::simplify(self, op, width, arguments),
            Operator::Function(_) | Operator::Element(..) => None,
        };
        simpler.unwrap_or_else(|| self.plain_call(operator, arguments))
    }

    fn plain_call(&mut self, operator: Operator, arguments: &[Term]) -> Term {
        self.intern(Node::Call(operator, arguments.into()))
    }

    /// The operator and arguments of `term`, if it is a call.
    pub fn as_call(&self, term: Term) -> Option<(Operator, &[Term])> {
        let Node::Call(operator, arguments) = self.node(term) else { return None };
        Some((*operator, arguments))
    }

    /// The condition under which SMT-LIB fixes the value of `term`, given those of its children.
    pub fn is_specified(&mut self, term: Term) -> Term {
        let Some((operator, arguments)) = self.as_call(term) else { return Term::TRUE };
        match operator {
            Operator::Nonlinear(NonlinearOp::Div | NonlinearOp::Mod | NonlinearOp::Quotient) => {
                let by_zero = self.is_zero(self.operand(arguments[1]));
                self.not(by_zero)
            }
            Operator::Datatype(DatatypeOp::Field(_), id) => self.test(id, arguments[0]),
            Operator::Function(_) | Operator::Nonlinear(NonlinearOp::RemByZero) => Term::FALSE,
            Operator::Nonlinear(NonlinearOp::Product | NonlinearOp::Floor)
            | Operator::Datatype(DatatypeOp::Construct | DatatypeOp::Test, _)
            | Operator::Array(..)
            | Operator::Bits(..)
            | Operator::Element(..) => Term::TRUE,
        }
    }

    /// `left = right`, for two terms of one sort.
    pub fn eq(&mut self, left: Term, right: Term) -> Term {
        match self.sort(left) {
            Sort::Bool => self.iff(left, right),
            Sort::Int | Sort::Real => self.is_zero(self.operand(left) - self.operand(right)),
            Sort::Datatype(_) => datatypes::equation(self, left, right),
            Sort::BitVec(_) => words::equation(self, left, right)
                .unwrap_or_else(|| self.plain_equation(left, right)),
            Sort::Array(_) | Sort::Declared(_) => self.plain_equation(left, right),
        }
    }

    fn plain_equation(&mut self, left: Term, right: Term) -> Term {
        if left == right {
            return Term::TRUE;
        } else if self.is_literal_value(left) && self.is_literal_value(right) {
            // Whether a write covers all of an array can depend on the size of a declared sort.
            if !self.signature().has_declared_part(self.sort(left)) {
                return (self.as_value(left) == self.as_value(right)).into();
            } else if let [Some((ArrayOp::Constant, &[a])), Some((ArrayOp::Constant, &[b]))] =
                [left, right].map(|side| self.as_array_call(side))
            {
                return self.eq(a, b);
            }
        }
        self.intern(Node::Equal(left.min(right), left.max(right)))
    }

    /// That each of `left` equals the term of `right` at its position.
    pub fn all_equal(&mut self, left: &[Term], right: &[Term]) -> Term {
        let equations: Vec<Term> = left.iter().zip(right).map(|(a, b)| self.eq(*a, *b)).collect();
        self.and(equations)
    }

    /// `term = value`.
    pub fn has_value(&mut self, term: Term, value: &Value) -> Term {
        let value = self.constant(value, self.sort(term));
        self.eq(term, value)
    }

    /// The term of a value of `sort`.
    pub fn constant(&mut self, value: &Value, sort: Sort) -> Term {
        match sort {
            Sort::Bool => value.is_true().into(),
            Sort::Int | Sort::Real => self.int(value.number().clone()),
            Sort::BitVec(width) => self.bits(value.number(), width),
            Sort::Array(id) => arrays::constant(self, value.array(), id),
            Sort::Datatype(_) => datatypes::constant(self, value.as_data()),
            Sort::Declared(id) => {
                let number = value.number().to_i64().unwrap_or_default();
                self.plain_call(Operator::Element(id, number as u32), &[])
            }
        }
    }

    /// The term of the value that stands in where any would do.
    pub fn default_term(&mut self, sort: Sort) -> Term {
        self.constant(&self.signature().default_value(sort), sort)
    }
}
