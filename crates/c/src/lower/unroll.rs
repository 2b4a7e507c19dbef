//! Writes out short counting loops, where that leaves a program with arrays no loop at all.
//!
//! Such a program may have no invariant that is much shorter than its run: that a sum stays the same
//! when the cells are rotated, for one. Copies of a body before its loop never change the meaning, so
//! the count need only be a good guess. The ranges then find that the loop itself is never entered.

use lang_c::ast::*;
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};

use super::Lowering;
use super::survey::has_effects;

const MAX_ROUNDS: i128 = 64;
/// Nested loops and inlining multiply the copies.
const MAX_COPIES: usize = 1000;

#[derive(Default)]
struct Census {
    subscripts_in_loop: bool,
    has_other_loop: bool,
    depth: usize,
}

impl<'a> Visit<'a> for Census {
    fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
        let is_for = matches!(statement, Statement::For(_));
        self.has_other_loop |= match statement {
            Statement::While(_) | Statement::DoWhile(_) => true,
            Statement::Labeled(_) => self.depth > 0,
            _ => false,
        };
        self.depth += usize::from(is_for);
        visit::visit_statement(self, statement, span);
        self.depth -= usize::from(is_for);
    }

    fn visit_binary_operator(&mut self, operator: &BinaryOperator, _: &Span) {
        self.subscripts_in_loop |= self.depth > 0 && *operator == BinaryOperator::Index;
    }
}

/// Whether it is worth trying.
pub fn is_promising(unit: &TranslationUnit) -> bool {
    let mut census = Census::default();
    census.visit_translation_unit(unit);
    census.subscripts_in_loop && !census.has_other_loop
}

/// How the attempt is going.
#[derive(Clone, Copy, PartialEq)]
pub enum Unrolling {
    Off,
    On { copies: usize },
    Failed,
}

fn start(initializer: &ForInitializer) -> Option<&Node<Expression>> {
    match initializer {
        ForInitializer::Expression(expression) => match &expression.node {
            Expression::BinaryOperator(it) if it.node.operator.node == BinaryOperator::Assign => {
                Some(&it.node.rhs)
            }
            _ => None,
        },
        ForInitializer::Declaration(declaration) => {
            match &declaration.node.declarators.first()?.node.initializer.as_ref()?.node {
                Initializer::Expression(expression) => Some(expression),
                Initializer::List(_) => None,
            }
        }
        ForInitializer::Empty | ForInitializer::StaticAssert(_) => None,
    }
}

impl Lowering<'_> {
    fn known(&mut self, expression: &Node<Expression>) -> Option<i128> {
        if has_effects(expression) {
            None
        } else {
            self.unevaluated(|this| this.constant(expression)).ok()
        }
    }

    /// Of a loop that steps by one between two constants.
    fn rounds(&mut self, statement: &ForStatement) -> Option<usize> {
        let Expression::UnaryOperator(_) = statement.step.as_ref()?.node else { return None };
        let Expression::BinaryOperator(test) = &statement.condition.as_ref()?.node else {
            return None;
        };
        let last = match test.node.operator.node {
            BinaryOperator::Less | BinaryOperator::Greater | BinaryOperator::NotEquals => 0,
            BinaryOperator::LessOrEqual | BinaryOperator::GreaterOrEqual => 1,
            _ => return None,
        };
        let rounds =
            (self.known(&test.node.rhs)? - self.known(start(&statement.initializer.node)?)?).abs()
                + last;
        (rounds <= MAX_ROUNDS).then_some(rounds as usize)
    }

    /// How many copies of the body to put before the loop.
    pub(super) fn copies(&mut self, statement: &ForStatement) -> usize {
        let Unrolling::On { copies } = self.unrolling else { return 0 };
        let rounds = self.rounds(statement).filter(|rounds| copies + rounds <= MAX_COPIES);
        self.unrolling =
            rounds.map_or(Unrolling::Failed, |rounds| Unrolling::On { copies: copies + rounds });
        rounds.unwrap_or(0)
    }
}
