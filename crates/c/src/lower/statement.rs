//! Statements.

use lang_c::ast::*;
use lang_c::span::Node;
use rustc_hash::FxHashMap;

use super::Lowering;
use super::expression::Fork;
use super::memory::Value;
use super::place::Place;
use super::unroll::Unrolling;
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::{Expr, Operator};
use crate::graph::{BlockId, Exit, Loop};
use crate::integer::Integer;

/// Where the jumps within a function go.
#[derive(Default)]
pub struct Jumps {
    pub returning: Option<Returning>,
    labels: FxHashMap<String, Target>,
    breaking: Option<BlockId>,
    continuing: Option<BlockId>,
    switch: Option<Switch>,
}

#[derive(Clone)]
pub struct Returning {
    pub result: Place,
    pub block: BlockId,
}

struct Round<'s> {
    test: Option<&'s Node<Expression>>,
    body: &'s Node<Statement>,
    step: Option<&'s Node<Expression>>,
}

struct Target {
    block: BlockId,
    is_placed: bool,
    first_use: usize,
}

struct Switch {
    integer: Integer,
    cases: Vec<Case>,
    default: Option<BlockId>,
}

struct Case {
    low: i128,
    high: i128,
    block: BlockId,
}

impl Jumps {
    pub fn require_labels(&self) -> Refusable<()> {
        let missing = self.labels.iter().filter(|(_, target)| !target.is_placed);
        match missing.min_by_key(|(_, target)| target.first_use) {
            Some((name, target)) => invalid(target.first_use, format!("there is no label {name}")),
            None => Ok(()),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn statement(&mut self, statement: &Node<Statement>) -> Refusable<()> {
        self.nested(statement.span.start, |this| this.unnested_statement(statement))
    }

    fn unnested_statement(&mut self, statement: &Node<Statement>) -> Refusable<()> {
        let at = statement.span.start;
        match &statement.node {
            Statement::Expression(it) => it.iter().try_for_each(|it| self.effects(it)),
            Statement::Compound(items) => self.scoped(|this| this.items(items)),
            Statement::Labeled(it) => {
                self.label(&it.node.label)?;
                self.statement(&it.node.statement)
            }
            Statement::If(it) => self.if_statement(&it.node),
            Statement::Switch(it) => self.switch(&it.node),
            Statement::While(it) => self.top_tested(
                Round { test: Some(&it.node.expression), body: &it.node.statement, step: None },
                0,
                at,
            ),
            Statement::DoWhile(it) => self.do_while(&it.node, at),
            Statement::For(it) => self.scoped(|this| this.for_statement(&it.node, at)),
            Statement::Goto(label) => {
                let block = self.target(label).block;
                self.jump(Some(block), "goto", at)
            }
            Statement::Continue => self.jump(self.frame.jumps.continuing, "continue", at),
            Statement::Break => self.jump(self.frame.jumps.breaking, "break", at),
            Statement::Return(result) => self.return_statement(result.as_deref(), at),
            Statement::Asm(_) => unsupported(at, "inline assembly"),
        }
    }

    fn items(&mut self, items: &[Node<BlockItem>]) -> Refusable<()> {
        items.iter().try_for_each(|item| match &item.node {
            BlockItem::Declaration(declaration) => self.declaration(declaration),
            BlockItem::StaticAssert(assertion) => self.static_assertion(assertion),
            BlockItem::Statement(statement) => self.statement(statement),
        })
    }

    /// GNU's `({ …; value; })`.
    pub(super) fn statement_value(&mut self, statement: &Node<Statement>) -> Refusable<Value> {
        if self.frame.function.is_none() {
            return invalid(statement.span.start, "a statement must be within a function");
        }
        if let Statement::Compound(items) = &statement.node
            && let [earlier @ .., Node { node: BlockItem::Statement(last), .. }] = &items[..]
            && let Statement::Expression(Some(result)) = &last.node
        {
            return self.scoped(|this| this.items(earlier).and_then(|()| this.value(result)));
        }
        self.statement(statement).map(|()| Value::Void)
    }

    fn jump(&mut self, target: Option<BlockId>, word: &str, at: usize) -> Refusable<()> {
        let Some(target) = target else { return invalid(at, format!("{word} has nowhere to go")) };
        self.leave(Exit::Goto(target));
        Ok(())
    }

    pub(super) fn return_statement(
        &mut self,
        value: Option<&Node<Expression>>,
        at: usize,
    ) -> Refusable<()> {
        let Some(Returning { result, block }) = self.frame.jumps.returning.clone() else {
            return self.jump(None, "return", at);
        };
        let value = value.map(|it| self.value(it)).transpose()?;
        self.leave_uninitialised(&result, at);
        if let Some(value) = value {
            let value = self.convert(value, &result.ty, at)?;
            self.store(&result, value, at)?;
        }
        self.jump(Some(block), "return", at)
    }

    fn target(&mut self, label: &Node<Identifier>) -> &mut Target {
        let block = self.block();
        let target = Target { block, is_placed: false, first_use: label.span.start };
        self.frame.jumps.labels.entry(label.node.name.clone()).or_insert(target)
    }

    fn label(&mut self, label: &Node<Label>) -> Refusable<()> {
        let at = label.span.start;
        let values = match &label.node {
            Label::Identifier(name) => {
                let target = self.target(name);
                if std::mem::replace(&mut target.is_placed, true) {
                    return invalid(at, format!("the label {} is defined twice", name.node.name));
                }
                let head = target.block;
                self.begin_loop(head, true, at);
                return Ok(());
            }
            Label::Case(value) => Some([self.constant(value)?; 2]),
            Label::CaseRange(it) => {
                Some([self.constant(&it.node.low)?, self.constant(&it.node.high)?])
            }
            Label::Default => None,
        };
        let block = self.block();
        let Some(switch) = &mut self.frame.jumps.switch else {
            return invalid(at, "the label is not within a switch");
        };
        match values.map(|values| values.map(|value| switch.integer.wrap(value))) {
            Some([low, high]) => switch.cases.push(Case { low, high, block }),
            None => switch.default = Some(block),
        }
        self.fall_into(block);
        Ok(())
    }

    fn if_statement(&mut self, statement: &IfStatement) -> Refusable<()> {
        let fork = self.fork();
        let end = self.block();
        self.branch(&statement.condition, fork)?;
        self.statement(&statement.then_statement)?;
        self.close(Exit::Goto(end), fork.otherwise);
        statement.else_statement.iter().try_for_each(|it| self.statement(it))?;
        self.fall_into(end);
        Ok(())
    }

    fn switch(&mut self, statement: &SwitchStatement) -> Refusable<()> {
        let subject = self.number(&statement.expression)?;
        let mut test = self.current;
        let end = self.block();
        self.leave(Exit::Stop);
        let switch =
            Switch { integer: subject.integer.promoted(), cases: Vec::new(), default: None };
        let outer = self.frame.jumps.switch.replace(switch);
        self.body(&statement.statement, end, self.frame.jumps.continuing)?;
        let switch =
            std::mem::replace(&mut self.frame.jumps.switch, outer).expect("it was set above");
        self.fall_into(end);

        let subject = subject.expr;
        for Case { low, high, block } in switch.cases {
            let above = Expr::constant(low).apply(Operator::AtMost, &subject);
            let within =
                above.apply(Operator::And, &subject.apply(Operator::AtMost, &Expr::constant(high)));
            let condition = if low == high { subject.equals(low) } else { within };
            let otherwise = self.block();
            self.program.blocks[otherwise.0].rank = self.program.blocks[test.0].rank;
            self.program.blocks[test.0].exit = Exit::Branch { condition, then: block, otherwise };
            test = otherwise;
        }
        self.program.blocks[test.0].exit = Exit::Goto(switch.default.unwrap_or(end));
        Ok(())
    }

    fn body(
        &mut self,
        body: &Node<Statement>,
        breaking: BlockId,
        continuing: Option<BlockId>,
    ) -> Refusable<()> {
        let outer_breaking = self.frame.jumps.breaking.replace(breaking);
        let outer_continuing = std::mem::replace(&mut self.frame.jumps.continuing, continuing);
        self.statement(body)?;
        self.frame.jumps.breaking = outer_breaking;
        self.frame.jumps.continuing = outer_continuing;
        Ok(())
    }

    fn begin_loop(&mut self, head: BlockId, is_label: bool, at: usize) {
        self.fall_into(head);
        let function = self.frame.function.clone().unwrap_or_default();
        let is_copy = !is_label && self.unrolling != Unrolling::Off;
        self.program.loops.push(Loop {
            head,
            at,
            function,
            is_label,
            is_copy,
            scope: self.frame.visible,
        });
    }

    fn for_statement(&mut self, statement: &ForStatement, at: usize) -> Refusable<()> {
        match &statement.initializer.node {
            ForInitializer::Empty => {}
            ForInitializer::Expression(expression) => self.effects(expression)?,
            ForInitializer::Declaration(declaration) => self.declaration(declaration)?,
            ForInitializer::StaticAssert(assertion) => self.static_assertion(assertion)?,
        }
        let test = statement.condition.as_deref();
        let copies = self.copies(statement);
        self.top_tested(
            Round { test, body: &statement.statement, step: statement.step.as_deref() },
            copies,
            at,
        )
    }

    /// The loop comes after `copies` of its round.
    fn top_tested(&mut self, round: Round, copies: usize, at: usize) -> Refusable<()> {
        let end = self.block();
        let mut head = end;
        for _ in 0..=copies {
            head = self.block();
            let next = self.block();
            let fork = Fork { then: self.block(), otherwise: end };
            self.begin_loop(head, false, at);
            round.test.iter().try_for_each(|test| self.branch(test, fork))?;
            self.body(round.body, end, Some(next))?;
            self.fall_into(next);
            round.step.iter().try_for_each(|step| self.effects(step))?;
        }
        self.close(Exit::Goto(head), end);
        Ok(())
    }

    fn do_while(&mut self, statement: &DoWhileStatement, at: usize) -> Refusable<()> {
        let head = self.block();
        let next = self.block();
        let fork = self.fork();
        // Macros are wrapped in `do … while (0)`, which is no loop.
        let test = statement.expression.span;
        match self.text[test.start..test.end].trim() {
            "0" => self.fall_into(head),
            _ => self.begin_loop(head, false, at),
        }
        self.body(&statement.statement, fork.otherwise, Some(next))?;
        self.fall_into(next);
        self.branch(&statement.expression, fork)?;
        self.close(Exit::Goto(head), fork.otherwise);
        Ok(())
    }
}
