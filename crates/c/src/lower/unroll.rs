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
/// In a program that sums cells, where nothing else is likely to work.
const MAX_SUMMING_ROUNDS: i128 = 1024;
/// Nested loops and inlining multiply the copies. There may be this many for each round.
const COPIES_PER_ROUND: usize = 16;

#[derive(Default)]
struct Census {
    subscripts_in_loop: bool,
    sums_cells: bool,
    has_other_loop: bool,
    depth: usize,
}

/// The operands of nested sums and differences.
fn summands(expression: &Expression) -> Vec<&Expression> {
    let mut pending = vec![expression];
    let mut summands = Vec::new();
    while let Some(expression) = pending.pop() {
        match expression {
            Expression::BinaryOperator(it)
                if matches!(
                    it.node.operator.node,
                    BinaryOperator::Plus | BinaryOperator::Minus
                ) =>
            {
                pending.extend([&it.node.lhs.node, &it.node.rhs.node])
            }
            _ => summands.push(expression),
        }
    }
    summands
}

/// Whether it adds a cell to a variable.
fn adds_cell(BinaryOperatorExpression { operator, lhs, rhs }: &BinaryOperatorExpression) -> bool {
    let Expression::Identifier(sum) = &lhs.node else { return false };
    let is_sum = |it: &&Expression| matches!(it, Expression::Identifier(it) if it.node == sum.node);
    let is_cell = |it: &&Expression| matches!(it, Expression::BinaryOperator(it) if it.node.operator.node == BinaryOperator::Index);
    let adds = match operator.node {
        BinaryOperator::AssignPlus | BinaryOperator::AssignMinus => true,
        BinaryOperator::Assign => summands(&rhs.node).iter().any(is_sum),
        _ => false,
    };
    adds && summands(&rhs.node).iter().any(is_cell)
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

    fn visit_binary_operator_expression(
        &mut self,
        it: &'a BinaryOperatorExpression,
        span: &'a Span,
    ) {
        self.subscripts_in_loop |= self.depth > 0 && it.operator.node == BinaryOperator::Index;
        self.sums_cells |= self.depth > 0 && adds_cell(it);
        visit::visit_binary_operator_expression(self, it, span);
    }
}

/// How the attempt is going.
#[derive(Clone, Copy, PartialEq)]
pub enum Unrolling {
    Off,
    On { copies: usize, max_rounds: i128 },
    Failed,
}

impl Unrolling {
    /// It is on if it is worth trying.
    pub fn of(unit: &TranslationUnit) -> Unrolling {
        let mut census = Census::default();
        census.visit_translation_unit(unit);
        let max_rounds = if census.sums_cells { MAX_SUMMING_ROUNDS } else { MAX_ROUNDS };
        match census.subscripts_in_loop && !census.has_other_loop {
            true => Unrolling::On { copies: 0, max_rounds },
            false => Unrolling::Off,
        }
    }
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
    fn rounds(&mut self, statement: &ForStatement, max_rounds: i128) -> Option<usize> {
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
        (rounds <= max_rounds).then_some(rounds as usize)
    }

    /// How many copies of the body to put before the loop.
    pub(super) fn copies(&mut self, statement: &ForStatement) -> usize {
        let Unrolling::On { copies, max_rounds } = self.unrolling else { return 0 };
        let max_copies = COPIES_PER_ROUND * max_rounds as usize;
        let rounds =
            self.rounds(statement, max_rounds).filter(|rounds| copies + rounds <= max_copies);
        self.unrolling = rounds.map_or(Unrolling::Failed, |rounds| Unrolling::On {
            copies: copies + rounds,
            max_rounds,
        });
        rounds.unwrap_or(0)
    }
}
