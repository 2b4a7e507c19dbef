//! Declarations, at file scope and in blocks.

use std::rc::Rc;

use lang_c::ast::*;
use lang_c::span::Node;

use super::object::NamedPointer;
use super::place::Place;
use super::specifier::Specifiers;
use super::survey::declared_name;
use super::types::Type;
use super::{Binding, Lowering};
use crate::ErrorKind;
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::Expr;
use crate::graph::{Name, ProcedureId};

impl Lowering<'_> {
    pub(super) fn file_scope(&mut self, unit: &TranslationUnit) -> Refusable<()> {
        for external in &unit.0 {
            match &external.node {
                ExternalDeclaration::Declaration(declaration) => self.declaration(declaration)?,
                ExternalDeclaration::StaticAssert(assertion) => self.static_assertion(assertion)?,
                ExternalDeclaration::FunctionDefinition(Node { node: definition, span }) => {
                    let base =
                        self.base_type(&Specifiers::of(&definition.specifiers), span.start)?;
                    let Type::Function(result) = self.derive(base, Some(&definition.declarator))?
                    else {
                        return invalid(span.start, "this has a body, but is not a function");
                    };
                    let name = declared_name(&definition.declarator).unwrap_or_default();
                    self.bind(name, Binding::Function(result));
                }
            }
        }
        Ok(())
    }

    pub(super) fn static_assertion(&mut self, assertion: &Node<StaticAssert>) -> Refusable<()> {
        match self.constant(&assertion.node.expression)? {
            0 => invalid(assertion.span.start, "the static assertion fails"),
            _ => Ok(()),
        }
    }

    pub(super) fn bind(&mut self, name: &str, binding: Binding) {
        let mut variables = Vec::new();
        let index = self.program.names.len();
        if let Binding::Object(place) = &binding {
            variables = self.variables(place);
            if let Type::Pointer(_) = place.ty {
                self.objects
                    .named_pointers
                    .push(NamedPointer { name: index, pointer: place.root() });
            }
        }
        let previous = self.frame.visible.replace(index);
        self.program.names.push(Name { text: name.into(), variables, alias: None, previous });
        self.scope().names.insert(name.into(), binding);
    }

    pub(super) fn declaration(&mut self, declaration: &Node<Declaration>) -> Refusable<()> {
        let specifiers = Specifiers::of(&declaration.node.specifiers);
        let base = self.base_type(&specifiers, declaration.span.start);
        let is_global = self.frame.function.is_none();
        if !is_global || declaration.node.declarators.is_empty() {
            match &base {
                Err(refusal) if !is_global || refusal.kind == ErrorKind::Invalid => {
                    return Err(refusal.clone());
                }
                _ => {}
            }
        }
        for Node { node: item, .. } in &declaration.node.declarators {
            let Some(name) = declared_name(&item.declarator) else { continue };
            match base.clone().and_then(|base| self.declare(name, base, specifiers.storage, item)) {
                // Headers are full of what is never used.
                Err(refusal) if is_global && refusal.kind == ErrorKind::Unsupported => {
                    self.bind(name, Binding::Refused(refusal));
                }
                result => result?,
            }
        }
        Ok(())
    }

    fn declare(
        &mut self,
        name: &str,
        base: Type,
        storage: Option<&StorageClassSpecifier>,
        item: &InitDeclarator,
    ) -> Refusable<()> {
        use StorageClassSpecifier::{Extern, Static, Typedef};
        let at = item.declarator.span.start;
        let initializer = item.initializer.as_ref();
        let is_global = self.frame.function.is_none();
        match (storage, self.derive(base, Some(&item.declarator))?) {
            (Some(Typedef), ty) => self.bind(name, Binding::Type(ty)),
            (_, Type::Function(result)) => self.bind(name, Binding::Function(result)),
            (_, Type::Void) => return invalid(at, format!("{name} cannot have the type void")),
            (Some(Extern), _) if initializer.is_none() => {
                let file = if is_global { &self.frame } else { &self.file };
                let binding = file.scopes[0].names.get(name).cloned().unwrap_or_else(|| {
                    let construct = format!("the variable {name}, which is defined elsewhere,");
                    unsupported(at, construct).unwrap_or_else(Binding::Refused)
                });
                self.bind(name, binding);
            }
            (_, ty) if is_global => self.define_global(name, ty, initializer, at)?,
            _ if self.scope().names.contains_key(name) => {
                return invalid(at, format!("{name} is declared twice"));
            }
            (Some(Static), ty) => match self.statics.get(&at) {
                Some(place) => self.bind(name, Binding::Object(place.clone())),
                None => {
                    let place =
                        self.at_startup(|this| this.define(name, ty, initializer, true, at))?;
                    self.statics.insert(at, place);
                }
            },
            (_, ty) => drop(self.define(name, ty, initializer, false, at)?),
        }
        Ok(())
    }

    /// A global may be declared several times.
    fn define_global(
        &mut self,
        name: &str,
        ty: Type,
        initializer: Option<&Node<Initializer>>,
        at: usize,
    ) -> Refusable<()> {
        let Some(Binding::Object(earlier)) = self.lookup(name).cloned() else {
            return self.define(name, ty, initializer, true, at).map(drop);
        };
        if !earlier.ty.is_like(&ty) {
            return invalid(at, format!("{name} was declared with another type"));
        }
        let Some(initializer) = initializer else { return Ok(()) };
        let entries = self.entries(&earlier.ty, initializer)?;
        self.initialise(&earlier, &entries)
    }

    fn define(
        &mut self,
        name: &str,
        ty: Type,
        initializer: Option<&Node<Initializer>>,
        is_static: bool,
        at: usize,
    ) -> Refusable<Place> {
        let entries = initializer.map(|it| self.entries(&ty, it)).transpose()?;
        let ty = match (ty, &entries) {
            (Type::Array(element, None), Some(entries)) => {
                Type::Array(element, Some(Expr::constant(entries.length)))
            }
            (ty, _) => ty,
        };
        let place = self.allocate(Some(name), &ty, at)?;
        self.bind(name, Binding::Object(place.clone()));
        match is_static || entries.as_ref().is_some_and(|entries| entries.is_partial) {
            true => self.clear(&place),
            false => self.leave_uninitialised(&place, at),
        }
        if let Some(entries) = entries {
            self.initialise(&place, &entries)?;
            self.note_receiver(name, &ty, initializer.and_then(sole_expression));
        }
        Ok(place)
    }

    /// Lowers `work` into the code that runs before `main`.
    pub(super) fn at_startup<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.file.scopes.is_empty() {
            return work(self);
        }
        let current = std::mem::replace(&mut self.current, self.startup);
        let procedure = std::mem::replace(&mut self.procedure, ProcedureId::START);
        let context = std::mem::replace(&mut self.context, Expr::constant(1));
        let result = work(self);
        self.startup = std::mem::replace(&mut self.current, current);
        self.procedure = procedure;
        self.context = context;
        result
    }

    /// The result type that a function is declared with.
    pub(super) fn result_type(&self, name: &str) -> Option<Rc<Type>> {
        match self.lookup(name) {
            Some(Binding::Function(result)) => Some(result.clone()),
            _ => None,
        }
    }
}

fn sole_expression(initializer: &Node<Initializer>) -> Option<&Node<Expression>> {
    match &initializer.node {
        Initializer::Expression(expression) => Some(expression),
        Initializer::List(_) => None,
    }
}
