//! What the table tests of `horn`, `smt` and `normalize` are written with.

use horn::{Number, Sort, Substitution, Term, Terms, Valuation, Var};
use smtlib::Problem;
use smtlib::print::{Notation, Printer};

/// Makes a test of each row, under the row's name, which calls `check` on the row's entries.
macro_rules! table {
    ($check:ident => $($name:ident: $($entry:expr),+;)+) => {
        $(#[test]
        fn $name() {
            $check($($entry),+);
        })+
    };
}
pub(crate) use table;

/// The problem with these predicates, each a name and its sorts, and these clauses over
/// `variables`, each a name and its sort.
pub fn problem(predicates: &[&str], variables: &str, clauses: &[&str]) -> Problem {
    let mut script = String::from("(set-logic HORN)\n");
    for predicate in predicates {
        script += &format!("(declare-fun {predicate} Bool)\n");
    }
    for clause in clauses {
        script += &format!("(assert (forall ({variables}) {clause}))\n");
    }
    smtlib::read_problem(&(script + "(check-sat)")).unwrap().0.unwrap()
}

/// Terms over some variables with distinct names, from and to SMT-LIB.
pub struct Scope {
    pub terms: Terms,
    pub variables: Vec<Var>,
}

impl Default for Scope {
    /// The Ints `x`, `y`, `z`, `a`, `b` and `c`, and the Bools `p`, `q` and `r`.
    fn default() -> Scope {
        let mut terms = Terms::default();
        let ints = ["x", "y", "z", "a", "b", "c"].map(|name| terms.var(name, Sort::Int));
        let bools = ["p", "q", "r"].map(|name| terms.var(name, Sort::Bool));
        Scope { terms, variables: [&ints[..], &bools].concat() }
    }
}

impl Scope {
    pub fn var(&self, name: &str) -> Var {
        *self.variables.iter().find(|var| self.terms.name(**var) == name).unwrap()
    }

    /// The variables whose names stand in `names`, with spaces between them.
    pub fn vars(&self, names: &str) -> Vec<Var> {
        names.split_whitespace().map(|name| self.var(name)).collect()
    }

    pub fn read(&mut self, sort: Sort, text: &str) -> Term {
        let sorted = Printer::new(&self.terms, Notation::SmtLib, &[]).sorted(&self.variables);
        let sorted = format!("(unused Int) {sorted}");
        let read = problem(&[&format!("P ({sort:?})")], &sorted, &[&format!("(P {text})")]);
        let term = read.system.clauses[0].head.as_ref().unwrap().arguments[0];
        let variables = read.terms.variables([term]).into_iter();
        let mut images: Substitution =
            variables.map(|var| (var, self.var(read.terms.name(var)).term())).collect();
        self.terms.import(&read.terms, term, &mut images)
    }

    pub fn formula(&mut self, text: &str) -> Term {
        self.read(Sort::Bool, text)
    }

    pub fn show(&self, term: Term) -> String {
        Printer::new(&self.terms, Notation::SmtLib, &self.variables).line(term)
    }

    /// Reads `x=1 p=0`.
    pub fn valuation(&self, text: &str) -> Valuation {
        let assignments = text.split_whitespace().map(|entry| entry.split_once('=').unwrap());
        assignments
            .map(|(name, value)| (self.var(name), Number::parse(value).unwrap().into()))
            .collect()
    }

    /// Asserts that `found` are the formulas `expected`, in any order.
    #[track_caller]
    pub fn assert_formulas(&mut self, found: &[Term], expected: &[&str]) {
        let expected: Vec<Term> = expected.iter().map(|text| self.formula(text)).collect();
        let texts = |list: &[Term]| {
            let mut texts: Vec<String> = list.iter().map(|term| self.show(*term)).collect();
            texts.sort();
            texts
        };
        assert_eq!(texts(found), texts(&expected));
    }

    /// All values of `variables` with no Int beyond ±`radius`.
    pub fn grid(&self, variables: &[Var], radius: i64) -> Vec<Vec<Number>> {
        variables.iter().fold(vec![Vec::new()], |points, var| {
            let sort = self.terms.sort(var.term());
            assert!(matches!(sort, Sort::Bool | Sort::Int), "no grid covers {sort:?}");
            let range = if sort == Sort::Bool { 0..=1 } else { -radius..=radius };
            let longer =
                |value: i64| points.iter().map(move |at| [at, &[value.into()][..]].concat());
            range.flat_map(longer).collect()
        })
    }

    /// Asserts that `formula` holds wherever no Int is beyond ±5.
    #[track_caller]
    pub fn assert_valid(&self, formula: Term, claim: &str) {
        let variables = self.terms.variables([formula]);
        let names: Vec<&str> = variables.iter().map(|var| self.terms.name(*var)).collect();
        for point in self.grid(&variables, 5) {
            let holds = Valuation::of(&variables, &point).holds(&self.terms, formula);
            assert!(holds, "at {names:?} = {point:?} it is false that {claim}");
        }
    }
}
