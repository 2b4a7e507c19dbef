//! The declared and defined names, and the sorts that sort expressions stand for.

use std::rc::Rc;

use grammar::tree::{Definition, SortId, Span, Tree};
use horn::{PredicateId, Sort, Term, Var};
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::theory::{self, FOREIGN_SORTS, is_reserved};

/// A function of `define-fun`. It is expanded at each use, since whether a product in it is
/// linear depends on the arguments.
pub struct Macro {
    pub tree: Tree,
    pub definition: Definition,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

/// What a global symbol stands for.
#[derive(Clone)]
pub enum Binding {
    Predicate(PredicateId, Rc<[Sort]>),
    /// A defined constant, or a term named by `:named`.
    Value(Term),
    /// A variable of `declare-var`.
    RuleVariable(Var),
    Macro(Rc<Macro>),
    /// Something of another theory; using it is this error.
    Foreign(Error),
}

/// What a sort expression stands for.
#[derive(Clone)]
pub enum SortMeaning {
    Known(Sort),
    /// The parameter at this position of the `define-sort` around it.
    Parameter(usize),
    Foreign(String),
}

#[derive(Clone)]
struct SortSymbol {
    /// The number of parameters, unless the sort is foreign.
    arity: usize,
    meaning: SortMeaning,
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
    symbols: FxHashMap<Rc<str>, Symbol>,
    sorts: FxHashMap<Rc<str>, SortSymbol>,
    symbol_order: Vec<Rc<str>>,
    sort_order: Vec<Rc<str>>,
}

impl Scope {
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

    pub fn declare(&mut self, source: &str, span: Span, binding: Binding) -> Result<(), Error> {
        let name = span.symbol(source);
        if is_reserved(name) {
            return Err(Error::invalid(span, format!("`{name}` is built in; choose another name")));
        }
        if self.symbols.contains_key(name) {
            return Err(Error::invalid(span, format!("`{name}` is already declared")));
        }
        let name: Rc<str> = name.into();
        self.symbols.insert(name.clone(), Symbol { binding, position: self.symbol_order.len() });
        self.symbol_order.push(name);
        Ok(())
    }

    pub fn declare_sort(
        &mut self,
        source: &str,
        span: Span,
        arity: usize,
        meaning: SortMeaning,
    ) -> Result<(), Error> {
        let name: Rc<str> = span.symbol(source).into();
        if theory::sort(&name).is_some() || self.sorts.contains_key(&name) {
            return Err(Error::invalid(span, format!("the sort `{name}` is already declared")));
        }
        self.sorts.insert(name.clone(), SortSymbol { arity, meaning });
        self.sort_order.push(name);
        Ok(())
    }

    pub fn mark(&self) -> ScopeMark {
        ScopeMark { symbols: self.symbol_order.len(), sorts: self.sort_order.len() }
    }

    /// Forgets what was declared after `mark`.
    pub fn restore(&mut self, mark: ScopeMark) {
        for name in self.symbol_order.drain(mark.symbols.min(self.symbol_order.len())..) {
            self.symbols.remove(&name);
        }
        for name in self.sort_order.drain(mark.sorts.min(self.sort_order.len())..) {
            self.sorts.remove(&name);
        }
    }

    /// A built-in sort, or else the error that names the sort.
    pub fn sort(&self, source: &str, tree: &Tree, id: SortId) -> Result<Sort, Error> {
        match self.sort_meaning(source, tree, id, &[])? {
            SortMeaning::Known(sort) => Ok(sort),
            SortMeaning::Foreign(name) => {
                Err(Error::unsupported(tree.sort(id).name, &format!("the sort `{name}`")))
            }
            SortMeaning::Parameter(_) => unreachable!("there are no parameters here"),
        }
    }

    /// A definition can only pass on one of its arguments, so this follows a single path.
    pub fn sort_meaning(
        &self,
        source: &str,
        tree: &Tree,
        mut id: SortId,
        parameters: &[Span],
    ) -> Result<SortMeaning, Error> {
        loop {
            let sort = tree.sort(id);
            let name = sort.name.symbol(source);
            let position = parameters.iter().position(|span| span.symbol(source) == name);
            let plain = |meaning| SortSymbol { arity: 0, meaning };
            let SortSymbol { arity, meaning } =
                match (theory::sort(name), position, self.sorts.get(name)) {
                    _ if sort.is_indexed => return Ok(SortMeaning::Foreign(name.into())),
                    (_, Some(position), _) => return Ok(SortMeaning::Parameter(position)),
                    (Some(known), ..) => plain(SortMeaning::Known(known)),
                    (_, _, Some(symbol)) => symbol.clone(),
                    _ if FOREIGN_SORTS.contains(&name) => plain(SortMeaning::Foreign(name.into())),
                    _ => return Err(Error::undeclared(sort.name, "sort", name)),
                };
            match meaning {
                SortMeaning::Foreign(_) => return Ok(meaning),
                _ if arity != sort.arguments.len() => {
                    let message = format!("the sort `{name}` takes {arity} parameters");
                    return Err(Error::invalid(sort.name, message));
                }
                SortMeaning::Known(_) => return Ok(meaning),
                SortMeaning::Parameter(position) => id = sort.arguments[position],
            }
        }
    }
}
