//! The reader, the constructors of terms, the evaluator, the printer and the translation to Z3's
//! terms, against Z3's parser. The checker trusts all of them.

use horn::{Sort, Term, Terms, Valuation, Var};
use smt::{Context, Stop};
use smtlib::print::{Notation, Printer};

use super::grammar::*;
use crate::z3::Claims;

/// Some terms, as they were read.
pub struct Reading {
    pub terms: Terms,
    /// Those of the grammar, in its order.
    pub variables: Vec<Var>,
    pub list: Vec<Term>,
    sorts: Vec<Sort>,
}

impl Reading {
    /// Reads each text as a term of its sort.
    pub fn of(grammar: &Grammar, list: &[(&str, &str)]) -> Reading {
        let own = grammar.variables.iter().map(|name| (kind_of(name).sort, &**name));
        let (sorts, texts): (Vec<&str>, Vec<&str>) = own.chain(list.iter().copied()).unzip();
        let script = format!(
            "{} (declare-fun p ({}) Bool) (assert (forall ({}) (p {})))",
            grammar.declarations,
            sorts.join(" "),
            binders(&grammar.variables),
            texts.join(" ")
        );
        let problem = smtlib::read_script(&script).and_then(|outline| outline.first);
        let smtlib::Problem { terms, system, .. } =
            problem.unwrap_or_else(|error| panic!("{error} in\n{script}"));
        let count = grammar.variables.len();
        let (variables, list) = system.clauses[0].head.as_ref().unwrap().arguments.split_at(count);
        let parameters = &system.predicates[0].parameters[count..];
        Reading {
            variables: variables.iter().map(|term| terms.as_var(*term).unwrap()).collect(),
            list: list.to_vec(),
            sorts: parameters.iter().map(|var| terms.sort(var.term())).collect(),
            terms,
        }
    }

    /// `term`, where the sort of the first of the list is expected.
    pub fn print(&self, term: Term) -> String {
        Printer::new(&self.terms, Notation::SmtLib, &self.variables).value(term, self.sorts[0])
    }
}

#[test]
fn what_is_printed_of_a_term_is_that_term_to_z3() {
    let mut claims = Claims::default();
    for seed in seeds(0..760) {
        let mut grammar = Grammar::new(seed, MIXTURES);
        let kind = grammar.any_kind();
        let text = grammar.term(kind, 3);
        let read = Reading::of(&grammar, &[(kind.sort, &text)]);
        let printed = read.print(read.list[0]);
        let reread = Reading::of(&grammar, &[(kind.sort, &printed)]);
        let reprinted = reread.print(reread.list[0]);
        let constants = constants(&grammar.variables);
        claims.add(
            grammar.declarations,
            &constants,
            &format!("(= {text}\n{printed}\n{reprinted})"),
        );
    }
    claims.assert_valid();
}

#[test]
fn a_term_has_the_value_that_z3_gives_it() {
    let mut claims = Claims::default();
    for seed in seeds(0..760) {
        let mut grammar = Grammar::new(seed, MIXTURES);
        if grammar.has_open_values() {
            continue;
        }
        let kind = grammar.any_kind();
        let text = grammar.term(kind, 4);
        let names = grammar.variables.clone();
        let literals: Vec<String> =
            names.iter().map(|name| grammar.literal(kind_of(name))).collect();
        let pairs = || names.iter().zip(&literals);
        let bindings: String = pairs().map(|(name, value)| format!("({name} {value})")).collect();
        let closed = format!("(let ({bindings}) {text})");
        let mut list = vec![(kind.sort, &*text), (kind.sort, &*closed)];
        list.extend(pairs().map(|(name, value)| (kind_of(name).sort, &**value)));

        let mut read = Reading::of(&grammar, &list);
        let [term, folded, ref point @ ..] = read.list[..] else { unreachable!() };
        let values = Valuation::default().values(&read.terms, point);
        let value = Valuation::of(&read.variables, &values).value(&read.terms, term);
        assert_eq!(Valuation::default().value(&read.terms, folded), value, "{closed}");
        let constant = read.terms.constant(&value, read.sorts[0]);
        claims.add(grammar.declarations, "", &format!("(= {closed} {})", read.print(constant)));

        // Z3 gives a new variable that value too, if it gets the term from us.
        let cx = &mut Context::new(read.terms, &Stop::default());
        let result = cx.terms.var("result", read.sorts[0]);
        let left: Vec<Term> = read.variables.iter().chain([&result]).map(|v| v.term()).collect();
        let query = cx.terms.all_equal(&left, &[point, &[term]].concat());
        if let Ok(model) = cx.solve(query, &[result]) {
            let found = model.map(|model| model.of_variables(&cx.terms, &[result]));
            assert_eq!(found, Some(vec![value]), "{closed}");
        }
    }
    claims.assert_valid();
}
