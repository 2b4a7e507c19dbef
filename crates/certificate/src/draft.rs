//! The parts of a certificate, and the order in which they are put together.
//!
//! A solver that sees a quantifier or a recursive definition may lose itself in them. So where the
//! checker's proof has lemmas, the script has two halves. The first has the full definitions, and
//! proves the rules. The second only declares those symbols, and assumes uses of the rules.

use std::sync::Arc;

use check::{Lemma, Method, Proof, Theorem};
use horn::{ClauseId, Helper, System, Term, Var};
use indexmap::IndexSet;
use smt::Context;
use smtlib::print::{self, Printer};
use smtlib::{Quoter, Sorts};

use crate::FIRST_LINE;
use crate::clauses::Defined;
use crate::lemmas::{self, Rule, Use};
use crate::quantifiers::Quantifiers;
use crate::writer::{Writer, arguments, call, comment, definition, function_declaration};

pub struct Draft<'a> {
    pub cx: &'a mut Context,
    pub system: &'a System,
    pub writer: Writer,
    pub quantifiers: Quantifiers,
    pub helpers: Vec<Helper>,
    /// What the certificate shows, as a comment.
    pub purpose: String,
    /// The definitions that questions use besides the helpers and the named formulas.
    pub definitions: String,
    /// The variables that those declare.
    pub constants: Vec<Var>,
    sorts: &'a Sorts,
    quoter: Quoter<'a>,
    rules: IndexSet<Rule>,
    theorems: IndexSet<Theorem>,
    /// The questions that need the full definitions, and those that do not.
    full: String,
    ground: String,
}

/// What the checker's proofs add to one question.
#[derive(Default)]
pub struct Help {
    uses: Vec<Use>,
    cases: Vec<Term>,
    needs_definitions: bool,
}

impl<'a> Draft<'a> {
    pub fn new(
        cx: &'a mut Context,
        source: &'a str,
        system: &'a System,
        sorts: &'a Arc<Sorts>,
    ) -> Draft<'a> {
        Draft {
            writer: Writer::new(source, &cx.terms, system),
            quoter: Quoter::new(source, &cx.terms, system, sorts),
            cx,
            system,
            sorts,
            quantifiers: Quantifiers::default(),
            helpers: Vec::new(),
            purpose: String::new(),
            definitions: String::new(),
            constants: Vec::new(),
            rules: IndexSet::new(),
            theorems: IndexSet::new(),
            full: String::new(),
            ground: String::new(),
        }
    }

    pub fn clause(&mut self, id: ClauseId) -> Defined {
        Defined::new(&mut self.cx.terms, &self.writer, &mut self.quoter, self.system, id)
    }

    pub fn lift(&mut self, formula: Term) -> Term {
        self.quantifiers.lift(&mut self.cx.terms, &self.writer, formula)
    }

    /// What `proofs` give a question with the formulas `lifted`. Without one of them, the solver is
    /// left to itself.
    pub fn help(&mut self, proofs: Vec<Option<Proof>>, lifted: &[Term]) -> Help {
        let mut cases = Vec::new();
        let mut all = Some(Vec::new());
        for proof in proofs {
            let Some((Proof { lemmas, method }, known)) = proof.zip(all.as_mut()) else {
                all = None;
                break;
            };
            let products = lemmas
                .iter()
                .filter(|(lemma, it)| matches!(lemma, Lemma::Factor) && *it != Term::TRUE);
            cases.extend(products.map(|(_, formula)| self.cx.terms.not(*formula)));
            known.extend(lemmas.into_iter().map(|(lemma, _)| lemma));
            match method {
                Method::Ground | Method::UnknownOperators | Method::UnknownProducts => {}
                Method::Cases(own) => cases.extend(own),
                Method::Quantified => all = None,
            }
        }
        let known = self.theorems.len();
        let Draft { cx, helpers, quantifiers, theorems, .. } = self;
        let uses = all.and_then(|all| {
            lemmas::translate(&mut cx.terms, helpers, quantifiers, theorems, lifted, all)
        });
        (known..self.theorems.len()).for_each(|position| self.ask_induction(position));
        Help { needs_definitions: uses.is_none(), uses: uses.unwrap_or_default(), cases }
    }

    /// Adds the question that proves a theorem, before any that uses it.
    fn ask_induction(&mut self, position: usize) {
        let (theorem, rule) = (self.theorems[position].clone(), Rule::Theorem(position));
        self.rules.insert(rule);
        let terms = &mut self.cx.terms;
        let previous = theorem.previous(terms).expect("the checker has proved it");
        let calls = check::calls(terms, &self.helpers, theorem.claim).into_iter();
        let lemmas = calls.map(|call| (Lemma::Unfolding(call), Term::TRUE)).collect();
        let help = self.help(vec![Some(Proof { lemmas, method: Method::Ground })], &[]);
        let name = self.rule_name(rule);
        let preface = comment(&format!(
            "{name} holds by induction on its first argument: outright below 0, and otherwise if it \
             holds for one less."
        ));
        let own: Vec<Term> = theorem.variables.iter().map(|var| var.term()).collect();
        self.ask(&preface, &theorem.variables, help, |terms, printer| {
            let [before, now] = [&previous, &own]
                .map(|values| call(&name, arguments(terms, printer, &theorem.variables, values)));
            let index = printer.name(theorem.variables[0]);
            vec![format!("(or (< {index} 0) {before})"), format!("(not {now})")]
        });
    }

    fn variables(&self, rule: Rule) -> Vec<Var> {
        match rule {
            Rule::Unfold(position) => self.helpers[position].parameters.clone(),
            Rule::Witness(position) | Rule::Instance(position) => {
                self.quantifiers.named[position].all_variables()
            }
            Rule::Theorem(position) => self.theorems[position].variables.clone(),
        }
    }

    /// Adds a question after the text `preface`. `formulas` writes what cannot all be true, over
    /// `variables` and the constants.
    pub fn ask(
        &mut self,
        preface: &str,
        variables: &[Var],
        help: Help,
        formulas: impl FnOnce(&horn::Terms, &mut Printer) -> Vec<String>,
    ) {
        let terms = &self.cx.terms;
        let values = help.uses.iter().flat_map(|it| it.values.iter().copied());
        let mut all: IndexSet<Var> = self.constants.iter().chain(variables).copied().collect();
        all.extend(terms.free_variables(values));
        let all: Vec<Var> = all.into_iter().collect();
        let mut printer = self.writer.printer(terms, &all);
        let mut text =
            format!("\n{preface}(push 1)\n{}", constants(&printer, &all[self.constants.len()..]));
        text.extend(formulas(terms, &mut printer).iter().map(|it| format!("(assert {it})\n")));
        let mut lemmas = IndexSet::new();
        for Use { rule, values } in &help.uses {
            self.rules.insert(*rule);
            let places = self.variables(*rule);
            let lemma =
                call(&self.rule_name(*rule), arguments(terms, &mut printer, &places, values));
            lemmas.insert(format!("(assert {lemma})\n"));
        }
        text.extend(lemmas);
        if !help.cases.is_empty() {
            text +=
                &comment("Each case is ruled out by itself, and then its negation may be assumed.");
        }
        for case in &help.cases {
            let case = printer.closed(*case, None);
            text +=
                &format!("(push 1) (assert {case}) (check-sat) (pop 1)\n(assert (not {case}))\n");
        }
        text += "(check-sat)\n(pop 1)\n";
        *(if help.needs_definitions { &mut self.full } else { &mut self.ground }) += &text;
    }

    /// Adds a question that fails, for a fault that no solver could be asked about.
    pub fn refuse(&mut self, fault: &str) {
        self.ground += &format!("\n{}(check-sat)\n", comment(&format!("This fails: {fault}.")));
    }

    pub fn finish(mut self) -> String {
        for rule in &self.rules {
            if let Rule::Instance(position) = *rule {
                self.quantifiers.named[position].is_instantiated = true;
            }
        }
        let terms = &self.cx.terms;
        let mut text = format!("{FIRST_LINE}{}\n(set-logic ALL)\n", self.purpose);
        text += &self.sorts.declarations(terms.signature());
        for id in self.system.functions.iter().chain(self.writer.elements.values()) {
            if self.helpers.iter().all(|helper| helper.function != *id) {
                text += &function_declaration(terms, *id);
            }
        }
        let full = print::helpers(terms, self.system, &self.helpers) + &self.named(false);
        if self.rules.is_empty() {
            return text + &full + &self.definitions + &self.full + &self.ground;
        }
        text += "\n; Part 1 has the definitions in full, and proves the rules that part 2 uses.\n(push 1)\n";
        text += &full;
        text.extend(self.rules.iter().map(|rule| self.rule(*rule) + &self.proof_of(*rule)));
        if !self.full.is_empty() {
            text += &format!("\n{}{}", self.definitions, self.full);
        }
        text += "(pop 1)\n\n; Part 2 only declares the recursive functions and the quantified formulas. All that a\n\
                 ; question assumes of them is uses of the rules, whose text is that of part 1.\n";
        text.extend(self.helpers.iter().map(|it| function_declaration(terms, it.function)));
        text += &self.named(true);
        text.extend(self.rules.iter().map(|rule| self.rule(*rule)));
        text + "\n" + &self.definitions + &self.ground
    }

    fn named(&self, is_open: bool) -> String {
        let named = self.quantifiers.named.iter().enumerate();
        named.map(|(at, it)| it.definitions(&self.cx.terms, &self.writer, at, is_open)).collect()
    }

    fn rule_name(&self, rule: Rule) -> String {
        match rule {
            Rule::Unfold(position) => self.writer.name("unfold", position),
            Rule::Witness(position) => self.writer.name("witness", position),
            Rule::Instance(position) => self.writer.name("instance", position),
            Rule::Theorem(position) => self.writer.name("theorem", position),
        }
    }

    /// The definition of `rule`, as a formula over its variables.
    fn rule(&self, rule: Rule) -> String {
        let terms = &self.cx.terms;
        let variables = self.variables(rule);
        let mut printer = self.writer.printer(terms, &variables);
        let names: Vec<String> = variables.iter().map(|var| printer.name(*var).into()).collect();
        let formula = match rule {
            Rule::Unfold(position) => {
                let Helper { function, body, .. } = &self.helpers[position];
                let function = terms.signature().function(*function);
                let body = printer.value(*body, function.result);
                format!("(= {} {body})", call(&print::symbol(&function.name), &names))
            }
            Rule::Theorem(position) => printer.closed(self.theorems[position].claim, Some(2)),
            Rule::Witness(position) | Rule::Instance(position) => {
                let free = &names[..self.quantifiers.named[position].parameters.len()];
                let exists = call(&self.writer.name("exists", position), free);
                let body = call(&self.writer.name("body", position), &names);
                call(
                    "=>",
                    if rule == Rule::Witness(position) { [exists, body] } else { [body, exists] },
                )
            }
        };
        format!("\n{}", definition(&printer, &self.rule_name(rule), &variables, &formula))
    }

    fn proof_of(&self, rule: Rule) -> String {
        let terms = &self.cx.terms;
        let variables = self.variables(rule);
        let printer = self.writer.printer(terms, &variables);
        let names = |list: &[Var]| list.iter().map(|var| printer.name(*var)).collect::<Vec<_>>();
        let name = self.rule_name(rule);
        let mark = match rule {
            Rule::Unfold(_) => String::new(),
            Rule::Instance(position) => {
                let bound = names(&self.quantifiers.named[position].bound);
                format!("(assert {})\n", call(&self.writer.name("mark", position), bound))
            }
            Rule::Theorem(_) => return comment(&format!("{name} is proved in part 2.")),
            Rule::Witness(_) => {
                return comment(&format!(
                    "{name} only names what exists, so each use has new constants for the bound variables."
                ));
            }
        };
        format!(
            "{}(push 1)\n{}{mark}(assert (not {}))\n(check-sat)\n(pop 1)\n",
            comment(&format!("{name} holds for all values.")),
            constants(&printer, &variables),
            call(&name, names(&variables)),
        )
    }
}

/// A `declare-const` for each of `variables`.
pub fn constants(printer: &Printer, variables: &[Var]) -> String {
    let command = |var: &Var| format!("(declare-const {}\n", &printer.sorted(&[*var])[1..]);
    variables.iter().map(command).collect()
}
