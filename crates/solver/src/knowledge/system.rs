//! A loop system with what the searches often look up in it.

use std::ops::Deref;

use horn::{
    LocationId, LoopSystem, Node, Sort, System, Term, Terms, Transition, TransitionId, Value,
};
use tuning::Tuning;

pub struct IndexedSystem<'a> {
    system: &'a LoopSystem,
    /// The clauses of the input, if this is their exact view.
    pub clauses: Option<&'a System>,
    /// What the user's hints say of each location, or nothing.
    pub hints: &'a [Vec<Term>],
    /// Whether each variable is a number or a Bool, so that a state is a point.
    pub is_scalar: bool,
    /// Whether no transition has several sources.
    pub is_linear: bool,
    /// The bit length of the largest constant in the system.
    pub constant_bits: usize,
    /// An observed bound with more bits than this is put down to the run's length, and ignored.
    pub bound_bits: usize,
    /// For each location, the transitions that have it as a source.
    outgoing: Vec<Vec<TransitionId>>,
    /// For each location and then the error, the transitions into it, the starts first.
    incoming: Vec<Vec<TransitionId>>,
}

impl Deref for IndexedSystem<'_> {
    type Target = LoopSystem;

    fn deref(&self) -> &LoopSystem {
        self.system
    }
}

impl<'a> IndexedSystem<'a> {
    pub fn new(terms: &Terms, system: &'a LoopSystem, tuning: &Tuning) -> IndexedSystem<'a> {
        let count = system.locations.len();
        let mut outgoing = vec![Vec::new(); count];
        let mut incoming = vec![Vec::new(); count + 1];
        for id in system.transition_ids() {
            for source in &system.transition(id).sources {
                outgoing[source.location.index()].push(id);
                outgoing[source.location.index()].dedup();
            }
            incoming[system.transition(id).target.map_or(count, LocationId::index)].push(id);
        }
        incoming
            .iter_mut()
            .for_each(|list| list.sort_by_key(|id| system.transition(*id).sources.len()));

        let constant_bits = constant_bits(terms, system);
        let bound_bits = 2 * constant_bits + tuning.atoms.spare_bound_bits;
        let is_linear = system.is_linear();
        let mut variables = system.locations.iter().flat_map(|location| &location.variables);
        let is_scalar = variables.all(|var| terms.sort(var.term()).is_scalar());
        IndexedSystem {
            system,
            clauses: None,
            hints: &[],
            is_scalar,
            is_linear,
            constant_bits,
            bound_bits,
            outgoing,
            incoming,
        }
    }

    /// The transitions into a location, or into the error.
    pub fn incoming(&self, target: Option<LocationId>) -> &[TransitionId] {
        &self.incoming[target.map_or(self.outgoing.len(), LocationId::index)]
    }

    pub fn outgoing(&self, location: LocationId) -> &[TransitionId] {
        &self.outgoing[location.index()]
    }

    /// The transitions without a source.
    pub fn starts(&self) -> impl Iterator<Item = TransitionId> {
        self.transition_ids().filter(|id| self.transition(*id).sources.is_empty())
    }

    /// The transitions without a target.
    pub fn errors(&self) -> impl Iterator<Item = &Transition> {
        self.transitions.iter().filter(|transition| transition.target.is_none())
    }

    /// All guards and updates.
    pub fn roots(&self) -> impl Iterator<Item = Term> + Clone {
        self.transitions.iter().flat_map(Transition::roots)
    }

    fn all_variables(&self) -> impl Iterator<Item = Term> {
        let inputs = self.transitions.iter().flat_map(|it| &it.inputs);
        self.locations.iter().flat_map(|it| &it.variables).chain(inputs).map(|var| var.term())
    }

    /// Whether each variable is a Bool or a bit-vector.
    pub fn is_finite(&self, terms: &Terms) -> bool {
        self.all_variables().all(|var| matches!(terms.sort(var), Sort::Bool | Sort::BitVec(_)))
    }

    /// Whether a SAT solver can take it.
    pub fn is_blastable(&self, terms: &Terms) -> bool {
        circuit::is_blastable(terms, self.roots().chain(self.all_variables()))
    }

    /// Whether a value is too large to simulate: numbers may outgrow constants by `spare_bits`.
    pub fn is_huge(&self, values: &[Value], spare_bits: usize, tuning: &tuning::Runs) -> bool {
        let bits = self.constant_bits + spare_bits;
        values.iter().any(|it| it.number().bits() > bits || it.size() > tuning.largest_value)
    }
}

fn constant_bits(terms: &Terms, system: &LoopSystem) -> usize {
    let bits = |term| match terms.node(term) {
        Node::Sum(form) => form.constant.bits(),
        Node::Le(_, k) | Node::Lt(_, k) | Node::Eq(_, k) | Node::Mod(_, k) | Node::Div(_, k) => {
            k.bits()
        }
        Node::Bool(_)
        | Node::Var(_)
        | Node::Ite(..)
        | Node::Not(_)
        | Node::And(_)
        | Node::Iff(..)
        | Node::Equal(..)
        | Node::Call(..)
        | Node::Apply(..)
        | Node::Exists(..) => 0,
    };
    let roots = system.transitions.iter().flat_map(Transition::roots);
    terms.subterms(roots).into_iter().map(bits).max().unwrap_or(0)
}
