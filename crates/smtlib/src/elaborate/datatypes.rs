//! Constructors, selectors, testers and `match`.

use grammar::tree::{Case, Expr, ExprId, Span};
use horn::{ConstructorId, DatatypeOp, Operator, Sort, Term};

use super::{Elaborator, Task};
use crate::error::Error;
use crate::sorts::Use;
use crate::spelling::SortName;
use crate::theory::{Call, require_sort};

/// How far down an argument is searched for a decimal.
const DECIMAL_DEPTH: usize = 8;

/// What a case of `match` binds, and when it applies.
struct Pattern {
    /// `None` matches anything.
    constructor: Option<ConstructorId>,
    names: Vec<Span>,
}

impl Elaborator<'_> {
    /// The value of `call`, if `name` is a constructor, selector or tester that fits it.
    pub(super) fn member(
        &mut self,
        call: &Call,
        name: &str,
        operands: &[ExprId],
    ) -> Result<Option<Term>, Error> {
        if let (Some(Sort::Declared(id)), true, []) =
            (call.result, self.scope.has_elements, operands)
            && !self.terms.signature().declared(id).is_string
            && let Some(number) = name.strip_prefix('@').and_then(|digits| digits.parse().ok())
        {
            return Ok(Some(self.terms.call(Operator::Element(id, number), &[])));
        } else if !self.scope.sorts.has_member(name) {
            return Ok(None);
        }
        let sort = |(term, id): (&Term, &ExprId)| match self.terms.sort(*term) {
            Sort::Int if self.is_written_real(*id, DECIMAL_DEPTH) => Sort::Real,
            sort => sort,
        };
        let sorts: Vec<Sort> = call.arguments.iter().zip(operands).map(sort).collect();
        let used = Use {
            span: call.span,
            arguments: &sorts,
            result: call.result,
            visible: self.frame.visible,
        };
        let operator = self.scope.sorts.member(self.terms, name, used)?;
        Ok(operator.map(|operator| self.terms.call(operator, call.arguments)))
    }

    /// `1.0` is a whole number, but makes a `(Pair Real …)`.
    fn is_written_real(&self, id: ExprId, depth: usize) -> bool {
        let Expr::Call(name, operands) = self.frame.tree.expr(id) else {
            return matches!(self.frame.tree.expr(id), Expr::Decimal);
        };
        match name.symbol(self.source) {
            "/" | "to_real" => true,
            "+" | "-" | "*" | "ite" => {
                depth > 0 && operands.iter().any(|id| self.is_written_real(*id, depth - 1))
            }
            _ => false,
        }
    }

    /// The error for a use that fits no constructor, selector or tester of its name.
    pub(super) fn misfit(&self, call: &Call) -> Error {
        let sorts = call
            .arguments
            .iter()
            .map(|term| self.terms.signature().sort_name(self.terms.sort(*term)));
        let message = format!(
            "no `{}` takes the arguments ({}), or they do not tell its sort and it needs `as`",
            call.name,
            sorts.collect::<Vec<_>>().join(" ")
        );
        Error::invalid(call.span, message)
    }

    /// `((_ is c) x)`, where Z3 may write `c` as `(c (sorts…) sort)`.
    pub(super) fn tester(
        &mut self,
        call: &Call,
        indices: &[&str],
        operands: &[ExprId],
    ) -> Result<Term, Error> {
        let text = indices[0].trim_start_matches('(').trim_start();
        let name = match text.strip_prefix('|') {
            Some(quoted) => quoted.split('|').next(),
            None => text.split(|c: char| c.is_whitespace() || c == '(').next(),
        };
        let name = name.unwrap_or_default();
        call.expect_count(1, true)?;
        let test =
            self.member(call, &format!("is-{name}"), operands)?.filter(|_| indices.len() == 1);
        match self.scope.sorts.has_member(name) {
            true => test.ok_or_else(|| {
                call.mismatch(self.terms, 0, &format!("a datatype with the constructor `{name}`"))
            }),
            false => Err(Error::undeclared(call.span, "constructor", name)),
        }
    }

    fn pattern(&self, subject: Term, case: &Case) -> Result<Pattern, Error> {
        let signature = self.terms.signature();
        let name = case.head.symbol(self.source);
        let Sort::Datatype(id) = self.terms.sort(subject) else {
            return Err(Error::invalid(case.head, "`match` needs a value of a datatype"));
        };
        let mut constructors = signature.datatype(id).constructors.iter().copied();
        let count = case.variables.len();
        let constructor = constructors.find(|id| {
            signature.constructor(*id).name == name
                && signature.constructor(*id).fields.len() == count
        });
        match constructor {
            Some(_) => Ok(Pattern { constructor, names: case.variables.clone() }),
            None if count == 0 => Ok(Pattern { constructor, names: vec![case.head] }),
            None => Err(Error::invalid(
                case.head,
                format!("this datatype has no constructor `{name}` with {count} fields"),
            )),
        }
    }

    /// Leaves the case before `position`, and enters the one there or ends the `match`.
    pub(super) fn next_case(&mut self, id: ExprId, position: usize) -> Result<(), Error> {
        let Expr::Match(_, cases) = self.frame.tree.expr(id) else {
            unreachable!("only a match has cases")
        };
        let subject = self.values[self.values.len() - 1 - position];
        if let Some(before) = position.checked_sub(1) {
            self.unbind(self.pattern(subject, &cases[before])?.names.into_iter());
        }
        let Some(case) = cases.get(position) else { return self.end_match(id, subject, cases) };
        let Pattern { constructor, names } = self.pattern(subject, case)?;
        let values = constructor.map_or_else(|| vec![subject], |id| self.terms.fields(id, subject));
        self.bind(names.into_iter().zip(values))?;
        self.tasks.extend([Task::Case(id, position + 1), Task::Enter(case.body)]);
        Ok(())
    }

    fn end_match(&mut self, id: ExprId, subject: Term, cases: &[Case]) -> Result<(), Error> {
        let values = self.values.split_off(self.values.len() - cases.len());
        let sort = values
            .iter()
            .map(|value| self.terms.sort(*value))
            .reduce(Sort::join)
            .unwrap_or(Sort::Bool);
        let mut covered = Vec::new();
        for (case, value) in cases.iter().zip(&values) {
            require_sort(self.terms, *value, sort, self.frame.tree.span(case.body))?;
            covered.push(self.pattern(subject, case)?.constructor);
        }
        let signature = self.terms.signature();
        let all = covered[0].map_or(&[][..], |first| signature.siblings(first));
        if let Some(missing) =
            all.iter().find(|id| !covered.contains(&Some(**id)) && !covered.contains(&None))
        {
            let message =
                format!("this `match` has no case for `{}`", signature.constructor(*missing).name);
            return Err(Error::invalid(self.frame.tree.span(id), message));
        }
        let mut result = values[values.len() - 1];
        for (constructor, value) in covered.into_iter().zip(values).rev().skip(1) {
            let test = |id| self.terms.call(Operator::Datatype(DatatypeOp::Test, id), &[subject]);
            let applies = constructor.map_or(Term::TRUE, test);
            result = self.terms.ite(applies, value, result);
        }
        self.values.pop();
        self.values.push(result);
        Ok(())
    }
}
