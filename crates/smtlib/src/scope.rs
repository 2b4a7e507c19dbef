//! The declared and defined names.

use std::sync::Arc;

use grammar::tree::{Datatype, Definition, Span, Tree};
use horn::{FunctionId, PredicateId, Sort, System, Term, Terms, Var};
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::sorts::Sorts;
use crate::theory::is_reserved;

/// A function of `define-fun`. It is expanded at each use.
pub struct Macro {
    pub tree: Tree,
    pub definition: Definition,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

/// What a global symbol stands for.
#[derive(Clone)]
pub enum Binding {
    Predicate(PredicateId, Arc<[Sort]>),
    /// A declared function or constant that is no predicate, or a recursive one.
    Function(FunctionId),
    /// A defined constant, or a term named by `:named`.
    Value(Term),
    /// A variable of `declare-var`.
    RuleVariable(Var),
    Macro(Arc<Macro>),
    /// Something of another theory; using it is this error.
    Foreign(Error),
}

/// How much had been declared at some moment.
#[derive(Clone, Copy, Default)]
pub struct ScopeMark {
    symbols: usize,
    sorts: usize,
}

/// A global symbol.
pub struct Symbol {
    pub binding: Binding,
    /// How many symbols were declared before it.
    pub position: usize,
}

/// The global names.
#[derive(Default)]
pub struct Scope {
    symbols: FxHashMap<Arc<str>, Symbol>,
    pub sorts: Arc<Sorts>,
    /// Whether `(as @0 S)` is an element of a declared sort, as it is in a witness.
    pub has_elements: bool,
    symbol_order: Vec<Arc<str>>,
}

impl Scope {
    /// The scope of a witness for `system`, from a script with these `sorts`.
    pub fn of_witness(terms: &Terms, system: &System, sorts: &Arc<Sorts>) -> Scope {
        let mut scope = Scope { sorts: sorts.clone(), has_elements: true, ..Scope::default() };
        for id in &system.functions {
            scope.bind(&terms.signature().function(*id).name, Binding::Function(*id));
        }
        scope
    }

    pub fn get(&self, name: &str) -> Option<&Binding> {
        self.symbols.get(name).map(|symbol| &symbol.binding)
    }

    /// The symbol `name`, if it is one of the first `visible` that were declared.
    pub fn get_among(&self, name: &str, visible: usize) -> Option<&Symbol> {
        self.symbols.get(name).filter(|symbol| symbol.position < visible)
    }

    /// The name of the first macro whose body calls `function`.
    pub fn first_caller(&self, source: &str, function: &str) -> Option<&str> {
        let calls = |name: &&str| {
            matches!(self.get(name), Some(Binding::Macro(caller))
                if caller.tree.calls().any(|call| call.symbol(source) == function))
        };
        self.symbol_order.iter().map(|name| &**name).find(calls)
    }

    fn require_new(&self, source: &str, span: Span) -> Result<(), Error> {
        let name = span.symbol(source);
        if is_reserved(name) {
            return Err(Error::invalid(span, format!("`{name}` is built in; choose another name")));
        }
        if self.symbols.contains_key(name) {
            return Err(Error::invalid(span, format!("`{name}` is already declared")));
        }
        Ok(())
    }

    pub fn declare(&mut self, source: &str, span: Span, binding: Binding) -> Result<(), Error> {
        self.require_new(source, span)?;
        self.bind(span.symbol(source), binding);
        Ok(())
    }

    /// Declares a name that is known to be new.
    pub fn bind(&mut self, name: &str, binding: Binding) {
        let name: Arc<str> = name.into();
        self.symbols.insert(name.clone(), Symbol { binding, position: self.symbol_order.len() });
        self.symbol_order.push(name);
    }

    /// Declares datatypes. If that fails, none of their names is left.
    pub fn declare_datatypes(
        &mut self,
        terms: &mut Terms,
        source: &str,
        list: &[(&Tree, &Datatype)],
    ) -> Result<(), Error> {
        for constructor in list.iter().flat_map(|(_, datatype)| &datatype.constructors) {
            for span in constructor.fields.iter().map(|field| field.name).chain([constructor.name])
            {
                self.require_new(source, span)?;
            }
        }
        let symbols = self.symbol_order.len();
        let sorts = Arc::make_mut(&mut self.sorts);
        let count = sorts.count();
        sorts.declare_datatypes(terms, source, list, symbols).inspect_err(|_| sorts.truncate(count))
    }

    pub fn mark(&self) -> ScopeMark {
        ScopeMark { symbols: self.symbol_order.len(), sorts: self.sorts.count() }
    }

    /// Forgets what was declared after `mark`.
    pub fn restore(&mut self, mark: ScopeMark) {
        for name in self.symbol_order.drain(mark.symbols.min(self.symbol_order.len())..) {
            self.symbols.remove(&name);
        }
        if mark.sorts < self.sorts.count() {
            Arc::make_mut(&mut self.sorts).truncate(mark.sorts);
        }
    }
}
