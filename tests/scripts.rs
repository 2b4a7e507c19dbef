//! The reader against Z3's parser: each assertion, as Z3 reads it, is equivalent to the clauses that
//! we read from it. The checker sees only those clauses, so nothing else guards this step.

mod generator;

use generator::Generator;
use horn::{Application, Clause, Terms};
use smtlib::print::{Notation, Printer};

use crate::z3::z3;

const ASSERTIONS: usize = 3;

/// Other names for the predicates, in their order, which no variable of a clause hides.
const ALIASES: &str = "(define-fun predicate0 ((a Int)) Bool (always a))
    (define-fun predicate1 ((a Int) (b Bool)) Bool (p a b)) (define-fun predicate2 () Bool q)";

fn formula(terms: &Terms, clause: &Clause) -> String {
    let printer = || Printer::new(terms, Notation::SmtLib, &clause.variables);
    let atom = |at: &Application| {
        let name = format!("predicate{}", at.predicate.index());
        let arguments: Vec<String> =
            at.arguments.iter().map(|term| printer().closed(*term, None)).collect();
        if arguments.is_empty() { name } else { format!("({name} {})", arguments.join(" ")) }
    };
    format!(
        "(forall ((unused Bool) {}) (=> (and {} {}) {}))",
        printer().sorted(&clause.variables),
        clause.body.iter().map(atom).collect::<Vec<_>>().join(" "),
        printer().closed(clause.constraint, None),
        clause.head.as_ref().map_or("false".into(), atom),
    )
}

#[test]
fn the_clauses_say_what_z3_reads_in_the_script() {
    let seeds = std::env::var("SCRIPTS").map_or(100, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut generator = Generator::new(seed);
        let mut ours = generator.declarations();
        let mut theirs = format!("{ours} {ALIASES}");
        for number in 0..ASSERTIONS {
            let definitions: String = (0..2).filter_map(|_| generator.definition()).collect();
            let assertion = generator.assertion();
            ours += &format!("\n{definitions} (assert {assertion})");
            theirs +=
                &format!("\n{definitions} (define-fun assertion{number} () Bool {assertion})");
        }
        let problem = smtlib::read_script(&ours).and_then(|outline| outline.first);
        let problem = problem.unwrap_or_else(|error| panic!("seed {seed}: {error} in\n{ours}"));
        for number in 0..ASSERTIONS {
            let clauses = problem.system.clauses.iter().filter(|c| c.origin.line == number + 2);
            let clauses: String = clauses.map(|clause| formula(&problem.terms, clause)).collect();
            theirs += &format!(
                "\n(push) (assert (distinct assertion{number} (and true {clauses}))) (check-sat) (pop)"
            );
        }
        assert_eq!(z3(&theirs), "unsat\n".repeat(ASSERTIONS), "seed {seed}:\n{theirs}");
    }
}
