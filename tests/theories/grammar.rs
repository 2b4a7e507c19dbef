//! Random terms of every theory, as text. In a production, `<K>` is a term of the kind `K`.

use std::ops::Range;

use rand::prelude::*;

/// The same sorts and symbols, as SMT-LIB 2.6 declares them and as Z3 used to.
pub const DECLARATIONS: [&str; 2] = [
    "(declare-datatype Point ((point (px Int) (on Bool))))
     (declare-datatypes ((Shape 0) (Pair 2) (Chain 1))
       (((dot) (disc (radius Int)) (box (corner Point) (side Int)))
        (par (X Y) ((pair (left X) (right Y))))
        (par (X) ((end) (link (item X) (rest (Chain X)))))))
     (declare-datatypes ((Tree 0) (Forest 0))
       (((node (mark Int) (kids Forest))) ((bare) (grove (first Tree) (others Forest)))))
     (declare-sort Key 0) (declare-fun rank (Key) Int) (declare-fun f (Int Real) Real)
     (declare-const limit Int)",
    "(declare-datatypes () ((Point (point (px Int) (on Bool)))))
     (declare-datatypes () ((Shape dot (disc (radius Int)) (box (corner Point) (side Int)))))
     (declare-datatypes (X Y) ((Pair (pair (left X) (right Y)))))
     (declare-datatypes (X) ((Chain end (link (item X) (rest Chain)))))
     (declare-datatypes () ((Tree (node (mark Int) (kids Forest)))
                            (Forest (bare) (grove (first Tree) (others Forest)))))
     (declare-sort Key) (declare-fun rank (Key) Int) (declare-fun f (Int Real) Real)
     (declare-fun limit () Int)",
];

/// A sort, whose variables are its name followed by 0 and 1. Productions are separated by `;`.
pub struct Kind {
    pub name: &'static str,
    pub sort: &'static str,
    literals: &'static str,
    productions: &'static str,
}

/// Stands before a production that multiplies or divides by a term.
const PRODUCT: char = '*';
/// Stands before a production whose value SMT-LIB may leave open.
const OPEN: char = '?';

pub const KINDS: &[Kind] = &[
    Kind {
        name: "B",
        sort: "Bool",
        literals: "true; false",
        productions: "(not <B>); (and <B> <B>); (or <B> <B>); (<= <I> <I>); (< <I> <I>);
            (< <R> <R>); (<= <R> <R>); (> <R> <I>); (>= <I> <R> <R>); (= <I> <R>); (is_int <R>);
            (on <P>); ((_ is disc) <S>); (is-box <S>); (is-dot <S>); ((_ is link) <L>);
            ((_ is end) <L>); (is-grove <F>); (select <M> <W>); (bvult <V> <V>); (bvsle <V> <V>);
            (bvsgt <V> <V>); (bvuge <W> <W>); (bvuaddo <V> <V>); (bvsmulo <V> <V>)",
    },
    Kind {
        name: "I",
        sort: "Int",
        literals: "0; 1; 2; (- 1); 3",
        productions: "(+ <I> <I>); (- <I> 1); (* 2 <I>); (div <I> 2); (mod <I> 3); *(* <I> <I>);
            *(* <I> (+ <I> 1) 2); *(div <I> (+ 1 (abs <I>))); *(mod <I> (- (- 1) (abs <I>)));
            *?(div <I> <I>); *?(mod <I> <I>); ?(div <I> 0); ?(mod <I> 0); ?limit; ?(rank <K>);
            (to_int <R>); (select <A> <I>); (select <A> <I>); (px <P>); (left <Q>); (mark <T>);
            ?(radius <S>); ?(side <S>); ?(item <L>); (bv2nat <V>); (ubv_to_int <W>); (sbv_to_int <V>);
            (match <S> ((dot <I>) ((disc r) (+ r <I>)) ((box c s) (- (px c) s))));
            (match <S> (((disc I0) (+ I0 <I>)) (other <I>)));
            (match <L> (((link h t) h) (end <I>)))",
    },
    Kind {
        name: "R",
        sort: "Real",
        literals: "0.0; 1.0; 0.5; (- 1.25); (/ 1.0 3.0); (/ 7 2)",
        productions: "(+ <R> <R>); (- <R> <R>); (- <R>); (* 1.5 <R>); (/ <R> 3); (/ <R> (- 2.0) 2);
            (to_real <I>); (+ <R> <I>); (/ <I> 2); (abs <R>); *(* <R> <R>); *(* <I> <R>);
            *?(/ <R> <R>); ?(/ <R> 0.0); ?(f <I> <R>); (right <Q>); (select <C> <R>)",
    },
    Kind {
        name: "A",
        sort: "(Array Int Int)",
        literals: "((as const (Array Int Int)) 0); (store ((as const (Array Int Int)) 1) 2 0)",
        productions: "(store <A> <I> <I>); (store <A> <I> <I>); ((as const (Array Int Int)) <I>);
            (select <N> <I>)",
    },
    Kind {
        name: "N",
        sort: "(Array Int (Array Int Int))",
        literals: "((as const (Array Int (Array Int Int))) ((as const (Array Int Int)) 0))",
        productions: "(store <N> <I> <A>)",
    },
    Kind {
        name: "C",
        sort: "(Array Real Real)",
        literals: "((as const (Array Real Real)) 1.0); (store ((as const (Array Real Real)) 0.5) 1.0 2.0)",
        productions: "(store <C> <R> <R>)",
    },
    Kind {
        name: "M",
        sort: "(Array (_ BitVec 2) Bool)",
        literals: "((as const (Array (_ BitVec 2) Bool)) false);
            (store (store ((as const (Array (_ BitVec 2) Bool)) true) #b00 false) #b11 false);
            (store (store ((as const (Array (_ BitVec 2) Bool)) false) #b01 true) #b10 true)",
        productions: "(store <M> <W> <B>)",
    },
    Kind {
        name: "H",
        sort: "(Array Int Shape)",
        literals: "((as const (Array Int Shape)) dot)",
        productions: "(store <H> <I> <S>)",
    },
    Kind {
        name: "P",
        sort: "Point",
        literals: "(point 0 false); (point 2 true)",
        productions: "(point <I> <B>); (point (px <P>) (on <P>)); ?(corner <S>)",
    },
    Kind {
        name: "Q",
        sort: "(Pair Int Real)",
        literals: "(pair 1 2.0); ((as pair (Pair Int Real)) 0 0.5)",
        productions: "((as pair (Pair Int Real)) <I> <R>); (pair (left <Q>) 1.0)",
    },
    Kind {
        name: "S",
        sort: "Shape",
        literals: "dot; (disc 1); (box (point 0 true) 2); (as dot Shape)",
        productions: "(disc <I>); (box <P> <I>); (select <H> <I>);
            (match <S> ((dot <S>) (whole whole)))",
    },
    Kind {
        name: "L",
        sort: "(Chain Int)",
        literals: "(as end (Chain Int)); (link 1 (as end (Chain Int)))",
        productions: "(link <I> <L>); (link <I> <L>); ?(rest <L>);
            (match <L> ((end <L>) ((link h t) t)))",
    },
    Kind {
        name: "T",
        sort: "Tree",
        literals: "(node 0 bare); (node 1 (grove (node 2 bare) bare))",
        productions: "(node <I> <F>); ?(first <F>)",
    },
    Kind {
        name: "F",
        sort: "Forest",
        literals: "bare; (grove (node 0 bare) bare)",
        productions: "(grove <T> <F>); (kids <T>); ?(others <F>)",
    },
    Kind {
        name: "V",
        sort: "(_ BitVec 4)",
        literals: "#x0; #x1; #b1000; (_ bv7 4); #xF; (_ bv19 4)",
        productions: "(bvadd <V> <V>); (bvsub <V> <V>); (bvmul <V> <V>); (bvand <V> <V> <V>);
            (bvor <V> <V>); (bvxor <V> <V>); (bvnot <V>); (bvneg <V>); (bvudiv <V> <V>);
            (bvurem <V> <V>); (bvsdiv <V> <V>); (bvsrem <V> <V>); (bvsmod <V> <V>); (bvshl <V> <V>);
            (bvlshr <V> <V>); (bvashr <V> <V>); (concat <W> <W>); ((_ sign_extend 2) <W>);
            ((_ zero_extend 2) <W>); ((_ rotate_left 1) <V>); ((_ int2bv 4) <I>)",
    },
    Kind {
        name: "W",
        sort: "(_ BitVec 2)",
        literals: "#b00; #b01; #b10; #b11",
        productions: "((_ extract 2 1) <V>); (bvadd <W> <W>); (bvnand <W> <W>)",
    },
    // It has no literals.
    Kind { name: "K", sort: "Key", literals: "K0; K1", productions: "K0" },
];

pub fn kind(name: char) -> &'static Kind {
    KINDS.iter().find(|kind| kind.name.starts_with(name)).unwrap()
}

/// The kinds of each mixture of theories, then `*` if it has products and `?` if open values.
pub const MIXTURES: &[&str] = &[
    "BR", "BIR", "BI*", "BIR*?", "BIA", "BIAN", "BIRC", "BIP", "BIPS", "BIPS?", "BIRQ", "BIPSH",
    "BIL", "BIL?", "BITF", "BVW", "BIVW", "BVWM", "BIK?",
];

/// `default`, or the seeds that `SEEDS=FIRST..LAST` chooses.
pub fn seeds(default: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return default };
    let (first, last) = range.split_once("..").expect("SEEDS is FIRST..LAST");
    first.parse().unwrap()..last.parse().unwrap()
}

pub struct Grammar {
    pub rng: SmallRng,
    pub mixture: &'static str,
    pub declarations: &'static str,
    /// The variables that terms may have.
    pub variables: Vec<String>,
}

impl Grammar {
    /// Consecutive seeds go through `mixtures`. Each kind has both its variables.
    pub fn new(seed: u64, mixtures: &[&'static str]) -> Grammar {
        let mut rng = SmallRng::seed_from_u64(seed);
        let mixture = mixtures[seed as usize % mixtures.len()];
        let names = mixture.chars().filter(char::is_ascii_alphabetic);
        let variables = names.flat_map(|name| [format!("{name}0"), format!("{name}1")]).collect();
        Grammar { declarations: DECLARATIONS.choose(&mut rng).unwrap(), rng, mixture, variables }
    }

    pub fn has_open_values(&self) -> bool {
        self.mixture.contains(OPEN)
    }

    pub fn kinds(&self) -> Vec<&'static Kind> {
        self.mixture.chars().filter(char::is_ascii_alphabetic).map(kind).collect()
    }

    pub fn any_kind(&mut self) -> &'static Kind {
        self.kinds().choose(&mut self.rng).unwrap()
    }

    pub fn literal(&mut self, kind: &Kind) -> String {
        kind.literals.split(';').choose(&mut self.rng).unwrap().trim().into()
    }

    /// A comparison, a test or a combination of them.
    pub fn formula(&mut self, depth: usize) -> String {
        if self.rng.random_ratio(3, 5) {
            return self.compound(kind('B'), depth);
        }
        let name = self.any_kind().name;
        let relation = ["=", "=", "distinct"].choose(&mut self.rng).unwrap();
        self.fill(&format!("({relation} <{name}> <{name}>)"), depth)
    }

    pub fn term(&mut self, kind: &Kind, depth: usize) -> String {
        if depth == 0 || self.rng.random_ratio(1, 5) {
            let own = self.variables.iter().filter(|name| name.starts_with(kind.name));
            let variable = own.choose(&mut self.rng).cloned();
            let variable = variable.filter(|_| self.rng.random_ratio(2, 3));
            variable.unwrap_or_else(|| self.literal(kind))
        } else if kind.name == "B" {
            self.formula(depth)
        } else {
            self.compound(kind, depth)
        }
    }

    fn compound(&mut self, kind: &Kind, depth: usize) -> String {
        let is_allowed = |production: &&str| {
            let marks = production.chars().take_while(|mark| [PRODUCT, OPEN].contains(mark));
            marks
                .chain(holes(production).map(|at| production.as_bytes()[at + 1].into()))
                .all(|needed| self.mixture.contains(needed))
        };
        let choice = format!("(ite <B> <{0}> <{0}>)", kind.name);
        let productions = kind.productions.split(';').map(str::trim).filter(is_allowed);
        let production = productions.chain([&*choice]).choose(&mut self.rng).unwrap();
        self.fill(production.trim_start_matches([PRODUCT, OPEN]), depth)
    }

    fn fill(&mut self, production: &str, depth: usize) -> String {
        let mut text = production.to_owned();
        for at in holes(production).rev() {
            let part = self.term(kind(production.as_bytes()[at + 1].into()), depth - 1);
            text.replace_range(at..at + 3, &part);
        }
        text
    }
}

fn holes(production: &str) -> impl DoubleEndedIterator<Item = usize> {
    let is_hole =
        |at: &usize| matches!(production.as_bytes()[*at..], [b'<', b'A'..=b'Z', b'>', ..]);
    (0..production.len()).filter(is_hole)
}

/// The kind that a variable is named after.
pub fn kind_of(variable: &str) -> &'static Kind {
    kind(variable.chars().next().unwrap())
}

/// `(name sort)` for each variable.
pub fn binders(variables: &[String]) -> String {
    variables.iter().map(|name| format!("({name} {})", kind_of(name).sort)).collect()
}

/// A `declare-const` for each variable.
pub fn constants(variables: &[String]) -> String {
    variables.iter().map(|name| format!("(declare-const {name} {})", kind_of(name).sort)).collect()
}
