//! A generated system, and its text in the competition's fragment of SMT-LIB.

use crate::results::Verdict;

/// Every predicate has the same variables, so a rule names only those that it changes.
pub struct System {
    pub variables: Vec<String>,
    pub predicates: Vec<Predicate>,
    pub rules: Vec<Rule>,
    /// Where the queries look.
    pub last: usize,
    /// A condition that the invariant of `last` rules out.
    pub unreachable: String,
    /// A condition that some run meets there.
    pub reachable: String,
}

pub struct Predicate {
    pub name: String,
    pub invariant: String,
}

pub struct Rule {
    /// `None` starts a run.
    pub from: Option<usize>,
    pub guard: String,
    pub updates: Vec<Update>,
    pub to: usize,
}

pub struct Update {
    /// By its position.
    pub variable: usize,
    pub value: String,
}

impl System {
    pub fn script(&self, verdict: Verdict) -> String {
        let sorts = vec!["Int"; self.variables.len()].join(" ");
        let mut lines = vec!["(set-logic HORN)".to_owned()];
        lines.extend(
            self.predicates.iter().map(|it| format!("(declare-fun {} ({sorts}) Bool)", it.name)),
        );
        lines.extend(self.rules.iter().map(|rule| self.rule(rule)));
        let error = match verdict {
            Verdict::Sat => &self.unreachable,
            Verdict::Unsat => &self.reachable,
        };
        let body = [self.atom(self.last, &self.variables), error.clone()];
        lines.push(clause(&self.variables, &body, "false"));
        lines.join("\n") + "\n(check-sat)\n(exit)\n"
    }

    /// In the form of a solver's answer to the safe task.
    pub fn model(&self) -> String {
        let parameters = binders(&self.variables);
        let definitions = self.predicates.iter().map(|Predicate { name, invariant }| {
            format!("  (define-fun {name} ({parameters}) Bool\n    {invariant})\n")
        });
        format!("sat\n(\n{})\n", definitions.collect::<String>())
    }

    fn rule(&self, rule: &Rule) -> String {
        let mut bound = self.variables.clone();
        let mut next = self.variables.clone();
        let mut body = Vec::from_iter(rule.from.map(|from| self.atom(from, &self.variables)));
        body.extend((rule.guard != "true").then(|| rule.guard.clone()));
        for Update { variable, value } in &rule.updates {
            next[*variable] += "_next";
            bound.push(next[*variable].clone());
            body.push(format!("(= {} {value})", next[*variable]));
        }
        clause(&bound, &body, &self.atom(rule.to, &next))
    }

    fn atom(&self, predicate: usize, arguments: &[String]) -> String {
        format!("({} {})", self.predicates[predicate].name, arguments.join(" "))
    }
}

fn clause(variables: &[String], body: &[String], head: &str) -> String {
    let body = join("and", body.iter().cloned());
    format!("(assert (forall ({})\n  (=> {body}\n      {head})))", binders(variables))
}

fn binders(variables: &[String]) -> String {
    variables.iter().map(|name| format!("({name} Int)")).collect::<Vec<_>>().join(" ")
}

/// Applies an associative operator to at least one term; SMT-LIB has no `(+ x)`.
pub fn join(operator: &str, terms: impl IntoIterator<Item = String>) -> String {
    match &terms.into_iter().collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        terms => format!("({operator} {})", terms.join(" ")),
    }
}
