//! A first look at the functions: who calls whom, and which of them are not to be inlined.

use std::collections::BTreeMap;

use lang_c::ast::*;
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};
use rustc_hash::FxHashMap;

use crate::error::{Refusable, invalid, unsupported};
use crate::source::MAX_NESTING;

/// A function with more expressions than this, those of its inlined callees included, is only
/// inlined if it is called from one place. That keeps the graph linear in the text.
const MAX_INLINED: usize = 1500;

pub struct Function<'a> {
    pub name: &'a str,
    pub definition: &'a FunctionDefinition,
    pub is_procedure: bool,
    /// A recursive call can be reached from it.
    pub may_recur: bool,
    /// It assigns nothing, takes no address and has no loop, and nor does anything that it calls.
    pub is_transparent: bool,
    callees: Vec<&'a str>,
    size: usize,
    progress: Progress,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unseen,
    Open,
    Done,
}

pub struct Survey<'a> {
    pub functions: FxHashMap<&'a str, Function<'a>>,
    /// How many calls of each name the text has.
    pub calls: BTreeMap<&'a str, usize>,
    /// Whether anything may move the members of a structure.
    pub alters_layout: bool,
}

#[derive(Default)]
struct Body<'a> {
    callees: Vec<&'a str>,
    size: usize,
    is_opaque: bool,
}

pub fn is_assignment(operator: &BinaryOperator) -> bool {
    *operator == BinaryOperator::Assign || super::arithmetic::underlying(operator).is_some()
}

fn is_step(operator: &UnaryOperator) -> bool {
    use UnaryOperator::*;
    matches!(operator, PreIncrement | PreDecrement | PostIncrement | PostDecrement)
}

impl<'a> Visit<'a> for Body<'a> {
    fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
        self.size += 1;
        match expression {
            Expression::Call(call) => {
                if let Expression::Identifier(callee) = &call.node.callee.node {
                    self.callees.push(&callee.node.name);
                    self.is_opaque |= callee.node.name.starts_with("mem");
                }
            }
            Expression::BinaryOperator(it) => {
                self.is_opaque |= is_assignment(&it.node.operator.node)
            }
            Expression::UnaryOperator(it) => {
                let operator = &it.node.operator.node;
                self.is_opaque |= is_step(operator) || *operator == UnaryOperator::Address;
            }
            _ => {}
        }
        visit::visit_expression(self, expression, span);
    }

    fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
        use Statement::{DoWhile, For, While};
        self.is_opaque |= matches!(statement, While(_) | DoWhile(_) | For(_));
        visit::visit_statement(self, statement, span);
    }
}

/// Whether evaluating it may change a variable or the flow of control.
pub fn has_effects(expression: &Node<Expression>) -> bool {
    match &expression.node {
        Expression::Call(_) | Expression::Statement(_) | Expression::CompoundLiteral(_) => true,
        Expression::GenericSelection(_) | Expression::VaArg(_) => true,
        Expression::Identifier(_) | Expression::Constant(_) | Expression::StringLiteral(_) => false,
        Expression::SizeOfTy(_) | Expression::SizeOfVal(_) => false,
        Expression::AlignOf(_) | Expression::OffsetOf(_) => false,
        Expression::Member(it) => has_effects(&it.node.expression),
        Expression::Cast(it) => has_effects(&it.node.expression),
        Expression::UnaryOperator(it) => {
            is_step(&it.node.operator.node) || has_effects(&it.node.operand)
        }
        Expression::BinaryOperator(it) => {
            let BinaryOperatorExpression { operator, lhs, rhs } = &it.node;
            is_assignment(&operator.node) || has_effects(rhs) || has_effects(lhs)
        }
        Expression::Conditional(it) => {
            let ConditionalExpression { condition, then_expression, else_expression } = &it.node;
            [condition, then_expression, else_expression].into_iter().any(|it| has_effects(it))
        }
        Expression::Comma(parts) => parts.iter().any(has_effects),
    }
}

pub fn declared_name(declarator: &Node<Declarator>) -> Option<&str> {
    match &declarator.node.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(identifier) => Some(&identifier.node.name),
        DeclaratorKind::Declarator(inner) => declared_name(inner),
    }
}

#[derive(Default)]
struct Attributes {
    alters_layout: bool,
    /// One that makes code run which the text does not call.
    hidden_call: Option<Node<String>>,
}

impl Visit<'_> for Attributes {
    fn visit_attribute(&mut self, attribute: &Attribute, _: &Span) {
        match attribute.name.node.trim_matches('_') {
            "packed" | "aligned" => self.alters_layout = true,
            "constructor" | "destructor" | "cleanup" => {
                self.hidden_call = Some(attribute.name.clone())
            }
            _ => {}
        }
    }
}

impl<'a> Survey<'a> {
    pub fn new(unit: &'a TranslationUnit, text: &str) -> Refusable<Survey<'a>> {
        let mut attributes = Attributes::default();
        attributes.visit_translation_unit(unit);
        if let Some(name) = attributes.hidden_call {
            return unsupported(name.span.start, format!("the attribute {}", name.node));
        }
        let alters_layout = attributes.alters_layout || text.contains("#pragma pack");
        let mut survey =
            Survey { functions: FxHashMap::default(), calls: BTreeMap::new(), alters_layout };
        for declaration in &unit.0 {
            if let ExternalDeclaration::FunctionDefinition(definition) = &declaration.node {
                survey.add(&definition.node)?;
            }
        }
        if !survey.functions.contains_key("main") {
            return invalid(text.trim_end().len(), "the program has no function main");
        }
        survey.explore("main", 0)?;
        Ok(survey)
    }

    fn add(&mut self, definition: &'a FunctionDefinition) -> Refusable<()> {
        let at = definition.declarator.span.start;
        let Some(name) = declared_name(&definition.declarator) else {
            return invalid(at, "a function needs a name");
        };
        let mut body = Body::default();
        body.visit_declarator(&definition.declarator.node, &definition.declarator.span);
        body.visit_statement(&definition.statement.node, &definition.statement.span);
        body.callees.iter().for_each(|callee| *self.calls.entry(callee).or_default() += 1);
        let function = Function {
            name,
            definition,
            is_procedure: false,
            may_recur: false,
            is_transparent: !body.is_opaque,
            callees: body.callees,
            size: body.size,
            progress: Progress::Unseen,
        };
        match self.functions.insert(name, function) {
            Some(_) => invalid(at, format!("the function {name} is defined twice")),
            None => Ok(()),
        }
    }

    /// Depth first. Each cycle of calls gets one procedure, where the search closes it.
    fn explore(&mut self, name: &'a str, depth: usize) -> Refusable<()> {
        let Some(function) = self.functions.get_mut(name) else { return Ok(()) };
        if function.progress == Progress::Open {
            function.is_procedure = true;
            function.may_recur = true;
            function.is_transparent = false;
        }
        if function.progress != Progress::Unseen {
            return Ok(());
        }
        if depth > MAX_NESTING {
            return invalid(
                function.definition.declarator.span.start,
                "calls are nested too deeply",
            );
        }
        function.progress = Progress::Open;
        let callees = function.callees.clone();
        callees.iter().try_for_each(|callee| self.explore(callee, depth + 1))?;

        let callees: Vec<_> =
            callees.iter().filter_map(|callee| self.functions.get(callee)).collect();
        let inlined: usize = callees.iter().filter(|it| !it.is_procedure).map(|it| it.size).sum();
        let may_recur = callees.iter().any(|callee| callee.may_recur);
        let is_transparent = callees.iter().all(|callee| callee.is_transparent);
        let function = self.functions.get_mut(name).expect("it was found above");
        function.size += inlined;
        function.may_recur |= may_recur;
        function.is_transparent &= is_transparent;
        function.is_procedure |= function.size > MAX_INLINED && self.calls.get(name) > Some(&1);
        function.progress = Progress::Done;
        Ok(())
    }
}
