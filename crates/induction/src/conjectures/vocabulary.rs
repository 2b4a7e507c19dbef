//! The integer terms and the atoms from which the conjectures of each theme are made.

use horn::{PredicateId, Sort, Substitution, Term, Terms};

use crate::functions::Functions;
use crate::measures::{List, Measures, has_numbers, is_number};
use crate::program::Program;

#[derive(Default)]
pub struct Vocabulary {
    /// The terms that are specific to the theme. Each conjecture must use one of them.
    pub topic: Vec<Term>,
    pub background: Vec<Term>,
    /// Whether to skip this vocabulary if an earlier one has given an equation.
    pub is_last_resort: bool,
}

/// The arguments of one predicate, and the measures that may be taken of them.
pub struct Arguments<'a> {
    program: &'a Program,
    predicate: PredicateId,
    pub measures: &'a mut Measures,
    pub ghost: Term,
    /// The arguments, with each record replaced by its fields. The output comes last.
    pub parts: Vec<Term>,
}

impl<'a> Arguments<'a> {
    pub fn new(
        terms: &mut Terms,
        program: &'a Program,
        predicate: PredicateId,
        measures: &'a mut Measures,
        ghost: Term,
    ) -> Arguments<'a> {
        let arguments = program.inputs(predicate).into_iter().chain(program.output(predicate));
        let mut pending: Vec<Term> = arguments.rev().map(|var| var.term()).collect();
        let mut parts = Vec::new();
        while let Some(part) =
            pending.pop().filter(|_| parts.len() < program.tuning.conjectures.parts)
        {
            if let Sort::Datatype(id) = terms.sort(part)
                && let [only] = terms.signature().datatype(id).constructors[..]
            {
                pending.extend(terms.fields(only, part).into_iter().rev());
            } else {
                parts.push(part);
            }
        }
        Arguments { program, predicate, measures, ghost, parts }
    }

    fn parts_where(&self, terms: &Terms, is_wanted: impl Fn(&Terms, Sort) -> bool) -> Vec<Term> {
        self.parts.iter().copied().filter(|part| is_wanted(terms, terms.sort(*part))).collect()
    }

    pub fn lists(&self, terms: &Terms) -> Vec<(List, Term)> {
        self.parts
            .iter()
            .filter_map(|part| Some((List::of(terms, terms.sort(*part))?, *part)))
            .collect()
    }

    /// The arguments that are integers or Peano numerals, as Int terms.
    fn numbers(&mut self, terms: &mut Terms) -> Vec<Term> {
        let parts = self.parts_where(terms, is_number);
        parts.into_iter().map(|part| self.measures.size(terms, part)).collect()
    }

    /// The integer arguments, and the sizes of the recursive ones.
    pub fn magnitudes(&mut self, terms: &mut Terms) -> Vec<Term> {
        let has_size = |terms: &Terms, sort| {
            sort == Sort::Int || terms.signature().parts(sort).contains(&sort)
        };
        let parts = self.parts_where(terms, has_size);
        parts.into_iter().map(|part| self.measures.size(terms, part)).collect()
    }

    /// The atoms for a case split on `term`: itself if a Bool, or else its constructor tests. A
    /// recursive datatype with two constructors gets none, since the size tells them apart.
    fn tests(&self, terms: &mut Terms, term: Term) -> Vec<Term> {
        let sort = terms.sort(term);
        let Sort::Datatype(id) = sort else {
            return (sort == Sort::Bool).then_some(term).into_iter().collect();
        };
        let datatype = terms.signature().datatype(id).clone();
        match datatype.constructors[..] {
            [_, _] if datatype.is_recursive => Vec::new(),
            [_, second] => vec![terms.test(second, term)],
            _ => datatype
                .constructors
                .iter()
                .take(self.program.tuning.conjectures.constructors)
                .map(|id| terms.test(*id, term))
                .collect(),
        }
    }

    fn flags(&self, terms: &mut Terms) -> Vec<Term> {
        self.parts.iter().flat_map(|part| self.tests(terms, *part)).collect()
    }

    /// The flags, and the order of the numbers.
    fn conditions(&mut self, terms: &mut Terms) -> Vec<Term> {
        let numbers = self.numbers(terms);
        [self.flags(terms), comparisons(terms, &numbers)].concat()
    }

    pub fn sizes(&mut self, terms: &mut Terms) -> Vec<Vocabulary> {
        let flags = self.flags(terms);
        let magnitudes = self.magnitudes(terms);
        let zero = terms.int(0);
        let mut bounds: Vec<Term> =
            magnitudes.iter().map(|number| terms.le(*number, zero)).collect();
        let integers = magnitudes.iter().filter(|number| self.parts.contains(number));
        bounds.extend(integers.map(|number| terms.le(zero, *number)));
        let order = comparisons(terms, &magnitudes);
        let trees = self.parts_where(terms, |_, sort| !sort.is_scalar());
        let alike: Vec<[Term; 2]> =
            pairs(&trees).filter(|[a, b]| terms.sort(*a) == terms.sort(*b)).collect();
        let equations = alike.into_iter().map(|[a, b]| terms.eq(a, b)).collect();
        let tests = [&flags[..], &bounds].concat();
        vec![
            Vocabulary {
                topic: [&tests[..], &order, &magnitudes].concat(),
                ..Vocabulary::default()
            },
            Vocabulary { topic: equations, background: tests, ..Vocabulary::default() },
        ]
    }

    /// The numbers that folds give, and the products of up to three inputs.
    pub fn polynomials(&mut self, terms: &mut Terms) -> Vec<Vocabulary> {
        let is_folded =
            |sort| matches!(sort, Sort::Datatype(id) if self.measures.folds.contains_key(&id));
        let has_fold = self.parts.iter().any(|part| is_folded(terms.sort(*part)));
        let parts =
            self.parts_where(terms, |terms, sort| is_folded(sort) || is_number(terms, sort));
        let values: Vec<Term> =
            parts.iter().map(|part| self.measures.value(terms, *part)).collect();
        let output = self.program.output(self.predicate).map(|var| var.term());
        let count = parts.len() - usize::from(output.is_some() && parts.last().copied() == output);
        let mut products: Vec<Term> =
            pairs(&values[..count.min(4)]).map(|[a, b]| terms.product(a, b)).collect();
        match values[..count] {
            [a] => products.push(terms.product(a, a)),
            [_, _, c] => products.push(terms.product(products[0], c)),
            _ => {}
        }
        let zero = terms.int(0);
        let signs =
            values.iter().flat_map(|it| [terms.le(*it, zero), terms.le(zero, *it)]).collect();
        let topic = [values.clone(), signs, comparisons(terms, &values)].concat();
        let folded = Vocabulary { topic, background: self.flags(terms), is_last_resort: false };
        let polynomial = Vocabulary { topic: products, background: values, is_last_resort: false };
        has_fold.then_some(folded).into_iter().chain([polynomial]).collect()
    }

    pub fn counts(&mut self, terms: &mut Terms, functions: &Functions) -> Vec<Vocabulary> {
        let bags = self.parts_where(terms, has_numbers);
        if bags.is_empty() {
            return Vec::new();
        }
        let numbers = self.numbers(terms);
        let flags = self.flags(terms);
        let zero = terms.int(0);
        let ghost = self.ghost;
        let mut count = |terms: &mut Terms, sought: Term, trees: &[Term]| -> Vec<Term> {
            trees.iter().map(|tree| self.measures.count(terms, sought, *tree)).collect()
        };
        let absences = |terms: &mut Terms, counts: &[Term]| -> Vec<Term> {
            counts.iter().map(|count| terms.le(*count, zero)).collect()
        };
        let hits = count(terms, ghost, &numbers);
        let counts = count(terms, ghost, &bags);
        let own: Vec<Term> =
            numbers.iter().flat_map(|number| count(terms, *number, &bags)).collect();
        let is_hit: Vec<Term> = numbers.iter().map(|number| terms.eq(*number, ghost)).collect();
        let mut vocabularies = vec![
            Vocabulary {
                topic: [absences(terms, &own), own].concat(),
                background: [&flags[..], &numbers].concat(),
                is_last_resort: false,
            },
            Vocabulary {
                topic: [absences(terms, &counts), comparisons(terms, &counts), counts.clone()]
                    .concat(),
                background: [&flags[..], &is_hit, &hits].concat(),
                is_last_resort: false,
            },
        ];
        // Elements that this function drops may be kept by another one, as with a partition.
        let inputs: Vec<Term> =
            self.program.inputs(self.predicate).iter().map(|var| var.term()).collect();
        let mut siblings = self.calls(terms, functions, &inputs, inputs.len());
        siblings.retain(|call| {
            has_numbers(terms, terms.sort(*call))
                && Some(*call) != functions.meanings[self.predicate.index()]
        });
        for sibling in siblings {
            let topic = vec![self.measures.count(terms, ghost, sibling)];
            vocabularies.push(Vocabulary {
                topic,
                background: [&hits[..], &counts].concat(),
                is_last_resort: true,
            });
        }
        vocabularies
    }

    pub fn order(&mut self, terms: &mut Terms) -> Vec<Vocabulary> {
        let mut lists = self.lists(terms);
        lists.retain(|(shape, _)| is_number(terms, shape.element));
        let numbers = self.numbers(terms);
        let sorted = lists
            .iter()
            .map(|(shape, list)| self.measures.is_sorted(terms, *shape, *list))
            .collect();
        let bounded = lists
            .iter()
            .map(|(shape, list)| self.measures.ascends(terms, *shape, self.ghost, *list))
            .collect();
        let bounds = numbers.iter().map(|number| terms.le(self.ghost, *number)).collect();
        let flags = self.flags(terms);
        vec![
            Vocabulary { topic: sorted, background: flags.clone(), is_last_resort: false },
            Vocabulary {
                topic: bounded,
                background: [flags, bounds].concat(),
                is_last_resort: false,
            },
        ]
    }

    /// The atoms that two input lists have the same length and the same elements.
    pub fn differences(&mut self, terms: &mut Terms) -> Vec<Vocabulary> {
        let lists = self.lists(terms);
        let mut topic = Vec::new();
        for [(shape, a), (_, b)] in pairs(&lists) {
            let is_input = |list: Term| {
                self.program.inputs(self.predicate).iter().any(|var| var.term() == list)
            };
            if terms.sort(a) != terms.sort(b) || !is_input(a) || !is_input(b) {
                continue;
            }
            topic.push(self.measures.agree(terms, shape, [a, b]));
        }
        vec![Vocabulary { topic, background: self.flags(terms), is_last_resort: false }]
    }

    pub fn observers(&mut self, terms: &mut Terms, functions: &Functions) -> Vec<Vocabulary> {
        let parts = self.parts.clone();
        let mut quantities = Vec::new();
        let mut atoms = Vec::new();
        let calls = [1, 2].map(|arity| self.calls(terms, functions, &parts, arity)).concat();
        for call in calls {
            if quantities.len() + atoms.len() >= self.program.tuning.conjectures.calls {
                break;
            } else if is_number(terms, terms.sort(call)) {
                quantities.push(self.measures.size(terms, call));
            } else if terms.signature().cardinality(terms.sort(call)).is_some() {
                atoms.extend(self.tests(terms, call));
            }
        }
        let background = [self.conditions(terms), self.magnitudes(terms)].concat();
        vec![Vocabulary { topic: [atoms, quantities].concat(), background, is_last_resort: false }]
    }

    /// The calls, on distinct `operands`, of each function with `arity` inputs that takes a tree.
    fn calls(
        &self,
        terms: &mut Terms,
        functions: &Functions,
        operands: &[Term],
        arity: usize,
    ) -> Vec<Term> {
        let mut calls = Vec::new();
        for id in self.program.predicates() {
            let inputs = self.program.inputs(id);
            let is_tree = |var: &horn::Var| {
                let sort = terms.sort(var.term());
                !is_number(terms, sort) && terms.signature().parts(sort).contains(&sort)
            };
            let Some(meaning) = functions.meanings[id.index()]
                .filter(|_| inputs.len() == arity && inputs.iter().any(is_tree))
            else {
                continue;
            };
            let mut tuples: Vec<Vec<Term>> = vec![Vec::new()];
            for input in &inputs {
                let longer = |tuple: &Vec<Term>| {
                    let fits = |operand: &&Term| {
                        terms.sort(**operand) == terms.sort(input.term())
                            && !tuple.contains(operand)
                    };
                    operands
                        .iter()
                        .filter(fits)
                        .map(|operand| [&tuple[..], &[*operand]].concat())
                        .collect::<Vec<_>>()
                };
                tuples = tuples
                    .iter()
                    .flat_map(longer)
                    .take(self.program.tuning.conjectures.calls)
                    .collect();
            }
            calls.extend(
                tuples.iter().map(|tuple| Substitution::of(&inputs, tuple).apply(terms, meaning)),
            );
        }
        calls
    }
}

pub fn pairs<T: Copy>(list: &[T]) -> impl Iterator<Item = [T; 2]> {
    list.iter().enumerate().flat_map(|(at, b)| list[..at].iter().map(|a| [*a, *b]))
}

fn comparisons(terms: &mut Terms, numbers: &[Term]) -> Vec<Term> {
    pairs(numbers).flat_map(|[a, b]| [terms.eq(a, b), terms.le(a, b), terms.le(b, a)]).collect()
}
