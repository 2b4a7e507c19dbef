//! A transition without arrays: each address that it reads has variables for the object there.

use horn::{ArrayOp, Sort, Substitution, Term, Terms, Transition, Valuation, Var};
use indexmap::{IndexMap, IndexSet};
use smt::{Arithmetic, Context, Decide, Solver, Undecided};

use super::pattern::{GHOSTS, Heap, Literal, Pattern, Schema, Slot, small};

/// The most instances of one lemma that one model adds.
const INSTANCES: usize = 12;

/// A state as terms.
#[derive(Default)]
struct Frame {
    scalars: Vec<Term>,
    /// Each is its address, and then its fields.
    objects: Vec<Vec<Term>>,
}

impl Frame {
    fn formula(&self, terms: &mut Terms, pattern: &Pattern, objects: &[usize]) -> Term {
        pattern.formula(terms, |slot| match slot {
            Slot::Scalar(position) => self.scalars[position],
            Slot::Part { object, part } => self.objects[objects[object]][part],
        })
    }

    /// A number that is too large counts as 0, which can only mislead the search.
    fn heap(&self, terms: &Terms, model: &mut Valuation) -> Heap {
        let mut values = |list: &[Term]| -> Vec<i64> {
            list.iter().map(|it| small(&model.number(terms, *it)).unwrap_or(0)).collect()
        };
        Heap {
            scalars: values(&self.scalars),
            objects: self.objects.iter().map(|it| values(it)).collect(),
        }
    }
}

/// A step that breaks a lemma, from a state that no lemma excludes.
pub struct Breach {
    /// The state before it, with each object once.
    pub before: Heap,
    /// What leads from there to the breach. Their objects are those of `before`.
    pub literals: Vec<Literal>,
    /// The state after it, with only the objects that match.
    pub after: Heap,
}

/// Whether a transition keeps a lemma.
pub enum Outcome {
    /// It does, given the lemmas with these numbers.
    Kept(Vec<usize>),
    Broken(Breach),
}

pub struct Step {
    solver: Solver,
    guard: Term,
    /// Its first objects are the ghosts of the lemma that is to be kept.
    before: Frame,
    after: Frame,
    /// For each object of `before`, the equation that defines its address.
    addresses: Vec<Term>,
    variables: Vec<Var>,
    /// For each lemma of the source that has instances here, the variable that switches them on.
    switches: IndexMap<usize, Term>,
    instances: IndexSet<Term>,
}

/// Replaces the reads of the source's fields by variables.
struct Reader {
    fields: Vec<Term>,
    objects: IndexMap<Term, Vec<Term>>,
    done: [Substitution; 2],
}

impl Reader {
    fn object<'o>(
        terms: &mut Terms,
        objects: &'o mut IndexMap<Term, Vec<Term>>,
        fields: &[Term],
        address: Term,
    ) -> &'o [Term] {
        objects.entry(address).or_insert_with(|| {
            let cells: Vec<Term> = fields.iter().map(|it| terms.select(*it, address)).collect();
            let parts = std::iter::once(address).chain(cells);
            parts.map(|it| terms.var("part", terms.sort(it)).term()).collect()
        })
    }

    /// Any other use of an array becomes an input.
    fn plain(&mut self, terms: &mut Terms, root: Term) -> Term {
        let root = terms.with_reads_of_variables(root, &mut self.done[0]);
        self.done[1].apply_with(terms, root, |terms, term| {
            if let Some((ArrayOp::Select, &[array, address])) = terms.as_array_call(term)
                && let Some(field) = self.fields.iter().position(|it| *it == array)
            {
                return Reader::object(terms, &mut self.objects, &self.fields, address)[1 + field];
            }
            let mut is_opaque = false;
            terms.node(term).for_each_child(|it| is_opaque |= !terms.sort(it).is_scalar());
            match terms.sort(term) {
                sort if is_opaque && sort.is_scalar() => terms.var("unknown", sort).term(),
                _ => term,
            }
        })
    }
}

impl Step {
    /// A start has the empty schema as its `source`, and an error as its `target`.
    pub fn new(
        cx: &mut Context,
        transition: &Transition,
        source: &Schema,
        target: &Schema,
    ) -> Step {
        let terms = &mut cx.terms;
        let given = |list: &[(usize, Var)]| -> Vec<Term> {
            list.iter().map(|(at, _)| transition.sources[0].variables[*at].term()).collect()
        };
        let mut reader = Reader {
            fields: given(&source.fields),
            objects: IndexMap::new(),
            done: Default::default(),
        };
        let mut after = Frame::default();
        let ghosts = [(); GHOSTS].map(|()| terms.var("k", Sort::Int).term());
        for ghost in ghosts {
            Reader::object(terms, &mut reader.objects, &reader.fields, ghost);
        }
        for ghost in ghosts {
            let field = |(at, _): &(usize, Var)| {
                let cell = terms.select(transition.update[*at], ghost);
                reader.plain(terms, cell)
            };
            after
                .objects
                .push(std::iter::once(ghost).chain(target.fields.iter().map(field)).collect());
        }
        after.scalars = target
            .scalars
            .iter()
            .map(|(at, _)| reader.plain(terms, transition.update[*at]))
            .collect();
        let guard = reader.plain(terms, transition.guard);
        let addresses: Vec<Term> =
            reader.objects.iter().map(|(address, parts)| terms.eq(parts[0], *address)).collect();
        let objects: Vec<Vec<Term>> = reader.objects.into_values().collect();
        let mut facts = [&addresses[..], &[guard]].concat();
        for (position, object) in objects.iter().enumerate() {
            for other in &objects[..position] {
                let [is_same, agree] = [..1, ..object.len()]
                    .map(|parts| terms.all_equal(&object[parts], &other[parts]));
                facts.push(terms.implies(is_same, agree));
            }
        }
        let facts = terms.and(facts);
        let before = Frame { scalars: given(&source.scalars), objects };
        let parts =
            [&before, &after].into_iter().flat_map(|it| it.objects.iter().chain([&it.scalars]));
        let variables = terms.variables(parts.flatten().copied().chain([facts]));
        let mut solver = Solver::new(cx, Arithmetic::best_for(&cx.terms, [facts]));
        solver.assert(cx, facts);
        Step {
            solver,
            guard,
            before,
            after,
            addresses,
            variables,
            switches: IndexMap::new(),
            instances: IndexSet::new(),
        }
    }

    /// Whether the step can end in a match of `goal`, from a state that matches none of the
    /// numbered `lemmas`. A lemma is instantiated only where a model has matched it.
    pub fn test(
        &mut self,
        cx: &mut Context,
        goal: &Pattern,
        lemmas: &[(usize, &Pattern)],
    ) -> Result<Outcome, Undecided> {
        let matched = self.after.formula(&mut cx.terms, goal, &Vec::from_iter(0..GHOSTS));
        loop {
            let switches = lemmas.iter().filter_map(|(number, _)| self.switches.get(number));
            let assumed: Vec<Term> = switches.copied().chain([matched]).collect();
            let Some(mut model) = self.solver.solve(cx, &assumed, &self.variables)? else {
                let core = self.solver.core();
                let used = self.switches.iter().filter(|(_, switch)| core.contains(switch));
                return Ok(Outcome::Kept(used.map(|(number, _)| *number).collect()));
            };
            let heap = self.before.heap(&cx.terms, &mut model);
            if !self.instantiate(cx, &heap, lemmas) {
                return Ok(Outcome::Broken(self.breach(
                    &mut cx.terms,
                    model,
                    heap,
                    matched,
                    goal.arity(),
                )));
            }
        }
    }

    /// Adds the instances of `lemmas` that `heap` breaks. Returns whether any is new.
    fn instantiate(&mut self, cx: &mut Context, heap: &Heap, lemmas: &[(usize, &Pattern)]) -> bool {
        let mut is_new = false;
        for (number, lemma) in lemmas {
            let mut matches = Vec::new();
            lemma.find(heap, &mut 0, &mut |objects| {
                matches.push(objects.to_vec());
                matches.len() == INSTANCES
            });
            for objects in matches {
                let terms = &mut cx.terms;
                let switch = *self
                    .switches
                    .entry(*number)
                    .or_insert_with(|| terms.var("holds", Sort::Bool).term());
                let both = [switch, self.before.formula(terms, lemma, &objects)];
                let both = terms.and(both);
                if self.instances.insert(both) {
                    let instance = terms.not(both);
                    self.solver.assert(cx, instance);
                    is_new = true;
                }
            }
        }
        is_new
    }

    fn breach(
        &self,
        terms: &mut Terms,
        mut model: Valuation,
        all: Heap,
        matched: Term,
        arity: usize,
    ) -> Breach {
        // The address of an object matters once a part of it does.
        let mut formulas = vec![self.guard, matched];
        let literals = loop {
            let literals = terms.implicant(&formulas, &mut model);
            let used = terms.variables(literals.iter().copied());
            let is_used = |part: &Term| used.iter().any(|var| var.term() == *part);
            let objects = self.before.objects.iter().zip(&self.addresses);
            let new: Vec<Term> = objects
                .filter(|(parts, address)| !formulas.contains(address) && parts.iter().any(is_used))
                .map(|(_, address)| *address)
                .collect();
            if new.is_empty() {
                break literals;
            }
            formulas.extend(new);
        };
        let mut slots: IndexMap<Term, Slot> = self
            .before
            .scalars
            .iter()
            .enumerate()
            .map(|(at, it)| (*it, Slot::Scalar(at)))
            .collect();
        let mut distinct: IndexSet<&Vec<i64>> = IndexSet::new();
        for ((parts, values), address) in
            self.before.objects.iter().zip(&all.objects).zip(&self.addresses)
        {
            if formulas.contains(address) {
                let object = distinct.insert_full(values).0;
                slots.extend(
                    parts.iter().enumerate().map(|(part, it)| (*it, Slot::Part { object, part })),
                );
            }
        }
        let literals = smt::project_literals(terms, &literals, &mut model, |var| {
            slots.contains_key(&var.term())
        });
        let literals = literals
            .iter()
            .filter_map(|it| Literal::read(terms, *it, |leaf| slots.get(&leaf).copied()));
        let mut after = self.after.heap(terms, &mut model);
        after.objects.truncate(arity);
        let objects = distinct.into_iter().cloned().collect();
        Breach {
            literals: literals.collect(),
            before: Heap { scalars: all.scalars, objects },
            after,
        }
    }
}
