//! The invariant problems of syntax-guided synthesis (SyGuS), in versions 1 and 2, as Horn clauses.
//!
//! Each function that is to be found is a predicate, and the constraints hold for all values of
//! the declared variables.

use grammar::parse_sygus_command;
use grammar::tree::{Command, Parsed, SortId, SortedVar, Span, Sygus, Tree};
use horn::{Origin, Sort, Term};

use crate::clausify::clausify;
use crate::elaborate::Elaborator;
use crate::error::{Error, line_breaks};
use crate::problem::{Dialect, Problem};
use crate::scope::Binding;
use crate::script::context::Context;

struct Reader<'a> {
    source: &'a str,
    context: Context,
    /// For each predicate, the names of its parameters.
    parameters: Vec<Vec<&'a str>>,
    /// Where the latest command stands.
    origin: Origin,
    problems: Vec<Result<Problem, Error>>,
}

/// For each `check-synth`, its problem or the construct that puts that out of reach. Any fault
/// anywhere is the error.
pub fn read_sygus(source: &str) -> Result<Vec<Result<Problem, Error>>, Error> {
    let mut reader = Reader {
        source,
        context: Context::default(),
        parameters: Vec::new(),
        origin: Origin { line: 1, ..Origin::default() },
        problems: Vec::new(),
    };
    let mut latest = Span::default();
    while let Some(parsed) = parse_sygus_command(source, latest.end as usize)? {
        reader.origin.line +=
            line_breaks(Span { start: latest.start, end: parsed.span.start }.text(source));
        latest = parsed.span;
        if let Command::Exit = parsed.command {
            break;
        } else if let Err(error) = reader.run(&parsed) {
            let error = reader.context.tolerate(error)?;
            reader.context.assertions.add_unsupported(error, Dialect::Clauses);
        }
    }
    if reader.problems.is_empty() {
        return Err(Error::invalid(latest, "no `check-synth` follows; is the input cut off?"));
    }
    Ok(reader.problems)
}

impl Reader<'_> {
    fn run(&mut self, parsed: &Parsed) -> Result<(), Error> {
        match &parsed.command {
            Command::Sygus(command) => self.run_own(command, &parsed.tree, parsed.span),
            Command::Remark | Command::SetOption(_) => Ok(()),
            Command::DeclareVar(..)
            | Command::DefineFun(_)
            | Command::DeclareSort(..)
            | Command::DefineSort(..)
            | Command::DeclareDatatypes(_) => self.context.declare(self.source, parsed),
            Command::DeclareFun(name, ..) => {
                let error = Error::unsupported(*name, "an uninterpreted function in SyGuS");
                self.context.scope.declare(self.source, *name, Binding::Foreign(error))
            }
            _ => Err(Error::invalid(
                parsed.span,
                "expected a command of SyGuS, such as `(synth-inv …)`",
            )),
        }
    }

    fn run_own(&mut self, command: &Sygus, tree: &Tree, span: Span) -> Result<(), Error> {
        let (source, Context { terms, scope, .. }) = (self.source, &mut self.context);
        match command {
            Sygus::Function { name, parameters, sort, rules } => {
                self.declare_function(tree, *name, parameters, *sort)?;
                let construct = format!("a grammar for `{}`", name.symbol(source));
                rules.map_or(Ok(()), |rules| Err(Error::unsupported(rules, &construct)))
            }
            Sygus::PrimedVariable(name, sort) => {
                let sort = scope.sorts.sort(terms, source, tree, *sort)?;
                let primed = format!("{}!", name.symbol(source));
                if scope.get(&primed).is_some() {
                    return Err(Error::invalid(*name, format!("`{primed}` is already declared")));
                }
                scope.declare(
                    source,
                    *name,
                    Binding::RuleVariable(terms.var(name.symbol(source), sort)),
                )?;
                scope.bind(&primed, Binding::RuleVariable(terms.var(&*primed, sort)));
                Ok(())
            }
            Sygus::Invariant { invariant, pre, trans, post } => {
                let formulas = self.conditions(tree, *invariant, [*pre, *trans, *post])?;
                formulas.into_iter().try_for_each(|formula| self.require(formula, span))
            }
            Sygus::Clause(variables, body, head) => {
                let mut elaborator = Elaborator::new(source, tree, scope, terms);
                elaborator.bind_variables(variables)?;
                let (body, head) =
                    (elaborator.term(*body, Sort::Bool)?, elaborator.term(*head, Sort::Bool)?);
                let formula = terms.implies(body, head);
                self.require(formula, span)
            }
            Sygus::Constraint(expr) => {
                let formula =
                    Elaborator::new(source, tree, scope, terms).term(*expr, Sort::Bool)?;
                self.require(formula, span)
            }
            Sygus::Assumption => Err(Error::unsupported(span, "`assume`")),
            Sygus::Question => {
                let mut problem = self.context.problem(Ok(Vec::new()), Dialect::Clauses);
                for (position, names) in self.parameters.iter().enumerate() {
                    problem
                        .iter_mut()
                        .for_each(|it| it.name_parameters(position, names.iter().copied()));
                }
                self.problems.push(problem);
                Ok(())
            }
        }
    }

    fn declare_function(
        &mut self,
        tree: &Tree,
        name: Span,
        parameters: &[SortedVar],
        result: Option<SortId>,
    ) -> Result<(), Error> {
        let (source, Context { terms, scope, .. }) = (self.source, &mut self.context);
        let checked =
            Elaborator::new(source, tree, scope, terms).bind_variables(parameters).and_then(|_| {
                match result
                    .map_or(Ok(Sort::Bool), |it| scope.sorts.sort(terms, source, tree, it))?
                {
                    Sort::Bool => Ok(()),
                    _ => Err(Error::unsupported(
                        name,
                        "the synthesis of a function that is not Boolean",
                    )),
                }
            });
        if let Err(error) = checked {
            scope.declare(source, name, Binding::Foreign(error.clone()))?;
            return Err(error);
        }
        let sorts: Vec<SortId> = parameters.iter().map(|it| it.sort).collect();
        self.context.declare_function(source, tree, name, &sorts, None)?;
        self.parameters.push(parameters.iter().map(|it| it.name.symbol(source)).collect());
        Ok(())
    }

    /// The three formulas that `inv-constraint` stands for.
    fn conditions(
        &mut self,
        tree: &Tree,
        invariant: Span,
        [pre, trans, post]: [Span; 3],
    ) -> Result<[Term; 3], Error> {
        let (source, Context { terms, scope, .. }) = (self.source, &mut self.context);
        let (predicate, sorts) = match scope.get(invariant.symbol(source)) {
            Some(Binding::Predicate(predicate, sorts)) => (predicate, sorts),
            Some(Binding::Foreign(error)) => return Err(error.clone()),
            Some(_) | None => {
                return Err(Error::invalid(invariant, "expected the name of a `synth-inv`"));
            }
        };
        let [now, next] = ["", "!"].map(|suffix| {
            let pairs = self.parameters[predicate.index()].iter().zip(sorts.iter());
            Vec::from_iter(
                pairs.map(|(name, sort)| terms.var(format!("{name}{suffix}"), *sort).term()),
            )
        });
        let mut elaborator = Elaborator::new(source, tree, scope, terms);
        let (before, after) =
            (elaborator.apply(invariant, &now)?, elaborator.apply(invariant, &next)?);
        let start = elaborator.apply(pre, &now)?;
        let step = elaborator.apply(trans, &[&now[..], &next[..]].concat())?;
        let safe = elaborator.apply(post, &now)?;
        let step = terms.and([before, step]);
        Ok([(start, before), (step, after), (before, safe)].map(|(a, b)| terms.implies(a, b)))
    }

    /// A constraint that is no Horn clause is still a right one in SyGuS.
    fn require(&mut self, formula: Term, span: Span) -> Result<(), Error> {
        let clauses = clausify(&mut self.context.terms, formula, span, &self.origin)
            .map_err(|cause| Error::unsupported(span, &format!("this constraint ({cause})")))?;
        self.context.assertions.add(clauses, Dialect::Clauses, span);
        Ok(())
    }
}
