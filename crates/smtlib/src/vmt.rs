//! Transition systems in VMT-LIB (Cimatti, Griggio and Tonetta, 2021) as Horn clauses.
//!
//! Attributes say what the terms of a file are: `:next` pairs a state variable with its next value,
//! and the other constants are inputs. One predicate stands for the reachable states.

use grammar::parse_command;
use grammar::tree::{Attribute, Command, Definition, Expr, Parsed, Span, Tree};
use horn::{Origin, Sort, Term, Var};
use indexmap::{IndexMap, IndexSet};

use crate::clausify::clausify;
use crate::elaborate::Elaborator;
use crate::error::{Error, line_breaks};
use crate::problem::{Dialect, Problem, Signature};
use crate::scope::Binding;
use crate::script::context::Context;
use crate::theory::require_sort;

/// A property of a transition system.
pub struct Property {
    /// The number that the file gives it.
    pub index: String,
    /// Its clauses, whose first predicate has the state variables as its parameters; or else the
    /// construct that puts it out of reach.
    pub problem: Result<Problem, Error>,
}

/// What an attribute makes of a term.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Next,
    Init,
    Trans,
    Invariant,
    /// A kind of property that speaks of infinite runs.
    Liveness,
}

impl Role {
    fn named(keyword: &str) -> Option<Role> {
        Some(match keyword {
            ":next" => Role::Next,
            ":init" => Role::Init,
            ":trans" => Role::Trans,
            ":invar-property" => Role::Invariant,
            ":live-property" | ":ltl-property" | ":ltlf-property" => Role::Liveness,
            _ => return None,
        })
    }
}

/// A formula, and the attribute that gives it its role.
type Marked = (Term, Span);

#[derive(Default)]
struct Reader {
    context: Context,
    constants: IndexSet<Var>,
    /// Each state variable, and the name of its next value.
    pairs: IndexMap<Var, Span>,
    init: Vec<Marked>,
    trans: Vec<Marked>,
    properties: Vec<(String, Result<Marked, Error>)>,
}

/// The properties of a file, in its order. Any fault anywhere is the error.
pub fn read_vmt(source: &str) -> Result<Vec<Property>, Error> {
    let mut reader = Reader::default();
    let mut latest = Span::default();
    while let Some(parsed) = parse_command(source, latest.end as usize)? {
        latest = parsed.span;
        if let Command::Exit = parsed.command {
            break;
        } else if let Err(error) = reader.run(source, &parsed) {
            let error = reader.context.tolerate(error)?;
            reader.context.assertions.add_unsupported(error, Dialect::Clauses);
        }
    }
    if reader.properties.is_empty() {
        return Err(Error::invalid(latest, "this transition system has no `:invar-property`"));
    }
    let mut properties = Vec::new();
    for (index, formula) in std::mem::take(&mut reader.properties) {
        let problem = match formula.and_then(|formula| reader.problem(source, formula)) {
            Err(error) => Err(reader.context.tolerate(error)?),
            problem => problem,
        };
        properties.push(Property { index, problem });
    }
    Ok(properties)
}

impl Reader {
    fn run(&mut self, source: &str, parsed: &Parsed) -> Result<(), Error> {
        let (tree, Context { terms, scope, .. }) = (&parsed.tree, &mut self.context);
        match &parsed.command {
            Command::DeclareFun(name, parameters, sort) => {
                let binding = match scope.sorts.sort(terms, source, tree, *sort) {
                    Ok(sort) if parameters.is_empty() => {
                        let var = terms.var(name.symbol(source), sort);
                        self.constants.insert(var);
                        Binding::Value(var.term())
                    }
                    Ok(Sort::Bool) => Binding::Foreign(Error::unsupported(
                        *name,
                        "an uninterpreted predicate in VMT",
                    )),
                    Ok(_) | Err(_) => return self.context.declare(source, parsed),
                };
                scope.declare(source, *name, binding)
            }
            Command::DefineFun(definition) => self.define(source, parsed, definition),
            Command::DeclareSort(..) | Command::DefineSort(..) | Command::DeclareDatatypes(_) => {
                self.context.declare(source, parsed)
            }
            Command::Assert(expr) if tree.span(*expr).text(source) == "true" => Ok(()),
            Command::Assert(_) => {
                let message =
                    "VMT asserts only `true`: annotate a `define-fun` with `:init` or `:trans`";
                Err(Error::invalid(parsed.span, message))
            }
            Command::Remark | Command::SetOption(_) => Ok(()),
            Command::CheckSat(assumptions) if assumptions.is_empty() => Ok(()),
            _ => Err(Error::invalid(
                parsed.span,
                "expected a command of VMT, such as `(define-fun …)`",
            )),
        }
    }

    fn define(
        &mut self,
        source: &str,
        parsed: &Parsed,
        definition: &Definition,
    ) -> Result<(), Error> {
        let (tree, Context { terms, scope, .. }) = (&parsed.tree, &mut self.context);
        let role = |(expr, attribute): &(_, Attribute)| {
            Some((*expr, Role::named(attribute.keyword.text(source))?, *attribute))
        };
        let roles: Vec<_> = tree.annotations().iter().filter_map(role).collect();
        let temporal = tree.calls().find(|name| name.symbol(source).starts_with("ltl."));
        if roles.is_empty() && temporal.is_none() {
            return self.context.declare(source, parsed);
        } else if let (Some((.., attribute)), [_, ..]) = (roles.first(), &definition.parameters[..])
        {
            return Err(Error::invalid(
                attribute.keyword,
                "a definition with this attribute takes no parameters",
            ));
        }
        let mut elaborator = Elaborator::new(source, tree, scope, terms);
        elaborator.watch(roles.iter().map(|(expr, ..)| *expr).collect());
        let binding = match temporal {
            Some(name) => Err(Error::unsupported(name, "a temporal operator")),
            None => elaborator.define(definition),
        };
        let watched = elaborator.take_watched();
        let binding = match binding {
            Err(error) => Err(self.context.tolerate(error)?),
            binding => binding,
        };
        let declared = binding.clone().unwrap_or_else(Binding::Foreign);
        self.context.scope.declare(source, definition.name, declared)?;
        for (expr, role, attribute) in roles {
            let term = binding.clone().map(|_| {
                watched
                    .iter()
                    .find(|it| it.span == tree.span(expr))
                    .expect("all parts are read")
                    .term
            });
            self.assign(source, (tree, expr), term, role, attribute)?;
        }
        Ok(())
    }

    /// Gives `term`, which is written as `expr`, its role.
    fn assign(
        &mut self,
        source: &str,
        (tree, expr): (&Tree, grammar::tree::ExprId),
        term: Result<Term, Error>,
        role: Role,
        Attribute { keyword, value }: Attribute,
    ) -> Result<(), Error> {
        let (terms, name) = (&self.context.terms, keyword.text(source));
        let value =
            value.ok_or_else(|| Error::invalid(keyword, format!("`{name}` needs a value")))?;
        if let Ok(term) = term {
            if terms.free_variables([term]).iter().any(|var| !self.constants.contains(var)) {
                return Err(Error::invalid(keyword, format!("`{name}` stands under a quantifier")));
            } else if role != Role::Next {
                require_sort(terms, term, Sort::Bool, tree.span(expr))?;
            }
        }
        let index = value.symbol(source).replace(char::is_control, " ");
        match role {
            Role::Next => {
                let var = terms.as_var(term?).filter(|_| matches!(tree.expr(expr), Expr::Symbol));
                if var.is_none_or(|var| self.pairs.insert(var, value).is_some()) {
                    return Err(Error::invalid(
                        keyword,
                        "`:next` is for a declared constant that has none yet",
                    ));
                }
            }
            Role::Init | Role::Trans if value.text(source) != "true" => {
                return Err(Error::invalid(value, format!("`{name}` takes the value `true`")));
            }
            Role::Init => self.init.push((term?, keyword)),
            Role::Trans => self.trans.push((term?, keyword)),
            Role::Invariant => self.properties.push((index, term.map(|term| (term, keyword)))),
            Role::Liveness => {
                let refusal =
                    Error::unsupported(keyword, &format!("a property of the kind `{name}`"));
                self.properties.push((index, Err(refusal)));
            }
        }
        Ok(())
    }

    /// The next value of each state variable.
    fn next_values(&self, source: &str) -> Result<IndexSet<Var>, Error> {
        let Context { terms, scope, .. } = &self.context;
        let mut found = IndexSet::new();
        for (var, name) in &self.pairs {
            let next = match scope.get(name.symbol(source)) {
                Some(Binding::Value(term)) if terms.sort(*term) == terms.sort(var.term()) => {
                    terms.as_var(*term)
                }
                Some(_) | None => None,
            };
            if next.is_none_or(|next| self.pairs.contains_key(&next) || !found.insert(next)) {
                let message = "expected a declared constant of the same sort, in no other `:next`";
                return Err(Error::invalid(*name, message));
            }
        }
        Ok(found)
    }

    fn problem(&mut self, source: &str, property: Marked) -> Result<Problem, Error> {
        let mut next = self.next_values(source)?;
        let Context { terms, scope, assertions, .. } = &mut self.context;
        let mut now: IndexSet<Var> = self.pairs.keys().copied().collect();
        for (formula, span) in self.init.iter().chain([&property]) {
            for var in terms.free_variables([*formula]) {
                if next.contains(&var) {
                    let message = format!(
                        "`{}` is a next value, which only `:trans` may use",
                        terms.name(var)
                    );
                    return Err(Error::invalid(*span, message));
                } else if now.insert(var) {
                    // An input that these speak of is a state variable that may change at will.
                    next.insert(terms.fresh(var));
                }
            }
        }
        let mark = assertions.mark();
        let sorts = now.iter().map(|var| terms.sort(var.term())).collect();
        let mut name = String::from("reachable");
        while scope.get(&name).is_some() {
            name.push('!');
        }
        let signature = Signature { name, sorts, is_relation: true, offset: 0 };
        let reachable = assertions.declare(signature, property.1)?;
        let [before, after] = [&now, &next]
            .map(|it| terms.apply(reachable, it.iter().map(|var| var.term()).collect()));
        let start = terms.and(self.init.iter().map(|it| it.0));
        let step = terms.and(self.trans.iter().map(|it| it.0).chain([before]));
        let place = |list: &[Marked]| list.first().map_or(property.1, |it| it.1);
        let mut clauses = Vec::new();
        for (body, head, span) in [
            (start, before, place(&self.init)),
            (step, after, place(&self.trans)),
            (before, property.0, property.1),
        ] {
            let origin = Origin {
                line: 1 + line_breaks(&source[..span.start as usize]),
                ..Origin::default()
            };
            let formula = terms.implies(body, head);
            clauses.push(clausify(terms, formula, span, &origin));
        }
        let clauses: Result<Vec<_>, Error> = clauses.into_iter().collect();
        let problem = self.context.problem(clauses.map(|it| it.concat()), Dialect::Clauses);
        self.context.assertions.restore_predicates(&mark);
        let mut problem = problem?;
        problem.name_parameters(0, now.iter().map(|var| self.context.terms.name(*var)));
        Ok(problem)
    }
}
