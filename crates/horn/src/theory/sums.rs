//! The sum of what is above 0 in the cells of an array, over a *window* of indices. The window of
//! radius `n` runs from `-n - 1` to `n`.

use crate::{Function, FunctionId, Helper, Linear, Number, Operator, Sort, Term, Terms, Var};

impl Terms {
    /// Whether `term` is an array from Int to Int.
    pub fn is_summable(&self, term: Term) -> bool {
        let Sort::Array(id) = self.sort(term) else { return false };
        let sort = self.signature().array(id);
        [sort.index, sort.element] == [Sort::Int; 2]
    }

    /// Defines a new function of an array and a radius as that sum.
    pub fn new_window_sum(&mut self) -> Helper {
        let array = self.signature_mut().array_sort(Sort::Int, Sort::Int);
        let name = self.signature().unused_name("sum");
        let function = Function { name, parameters: vec![array, Sort::Int], result: Sort::Int };
        let function = self.signature_mut().add_function(function);
        let parameters = [self.var("a", array), self.var("n", Sort::Int)];
        let body = self.window_sum(function, parameters);
        Helper { function, parameters: parameters.into(), body }
    }

    /// Whether `helper` is defined as [`Terms::new_window_sum`] does it.
    pub fn is_window_sum(&mut self, helper: &Helper) -> bool {
        let [array, radius] = helper.parameters[..] else { return false };
        self.is_summable(array.term())
            && [self.sort(radius.term()), self.signature().function(helper.function).result]
                == [Sort::Int; 2]
            && self.window_sum(helper.function, [array, radius]) == helper.body
    }

    fn window_sum(&mut self, function: FunctionId, [array, radius]: [Var; 2]) -> Term {
        let high = Linear::leaf(radius.term());
        let inner = self.sum(high.clone() + -Number::ONE);
        let mut parts = vec![self.call(Operator::Function(function), &[array.term(), inner])];
        for end in [high.clone(), -high.clone() + -Number::ONE] {
            let index = self.sum(end);
            let cell = self.select(array.term(), index);
            parts.push(self.natural(cell));
        }
        let (is_empty, zero) = (self.below_zero(high), self.int(0));
        let sum = self.total(&parts, false);
        self.ite(is_empty, zero, sum)
    }

    /// The least radius of a window that holds `index`.
    pub fn radius_for(&mut self, index: Term) -> Term {
        let mirrored = self.sum(-self.linear(index) + -Number::ONE);
        self.maximum(index, mirrored)
    }

    /// What the sum of `array` gains if `element` is written at `index`, within the window.
    pub fn growth_of_sum(&mut self, array: Term, index: Term, element: Term) -> Term {
        let old = self.select(array, index);
        let [new, old] = [element, old].map(|cell| self.natural(cell));
        self.sum(self.difference(new, old))
    }
}
