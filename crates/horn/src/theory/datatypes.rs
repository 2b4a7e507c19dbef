//! Algebraic datatypes.

use rustc_hash::FxHashSet;

use crate::{ConstructorId, Data, DatatypeOp, Operator, Signature, Sort, Term, Terms, Value};

pub fn sort(signature: &Signature, op: DatatypeOp, id: ConstructorId) -> Sort {
    let constructor = signature.constructor(id);
    match op {
        DatatypeOp::Construct => Sort::Datatype(constructor.datatype),
        DatatypeOp::Field(position) => constructor.fields[position as usize].sort,
        DatatypeOp::Test => Sort::Bool,
    }
}

pub fn evaluate(
    signature: &Signature,
    op: DatatypeOp,
    id: ConstructorId,
    arguments: &[&Value],
) -> Value {
    match op {
        DatatypeOp::Construct => Value::data(id, arguments.iter().copied().cloned().collect()),
        DatatypeOp::Test => (arguments[0].as_data().constructor == id).into(),
        DatatypeOp::Field(position) => match arguments[0].as_data() {
            data if data.constructor == id => data.fields[position as usize].clone(),
            _ => signature.default_value(sort(signature, op, id)),
        },
    }
}

pub fn simplify(
    terms: &Terms,
    op: DatatypeOp,
    id: ConstructorId,
    arguments: &[Term],
) -> Option<Term> {
    let is_record = terms.signature().siblings(id).len() == 1;
    match op {
        DatatypeOp::Test if is_record => Some(Term::TRUE),
        DatatypeOp::Test => Some((terms.as_construction(arguments[0])?.0 == id).into()),
        DatatypeOp::Field(position) => {
            let (made_by, fields) = terms.as_construction(arguments[0])?;
            (made_by == id).then(|| fields[position as usize])
        }
        // A record of all the fields of another is that other.
        DatatypeOp::Construct => {
            let whole = *terms.as_call(*arguments.first()?)?.1.first()?;
            let is_own = |(field, position): (&Term, u32)| {
                terms.as_call(*field)
                    == Some((Operator::Datatype(DatatypeOp::Field(position), id), &[whole]))
            };
            (is_record && arguments.iter().zip(0..).all(is_own)).then_some(whole)
        }
    }
}

/// Constructors are injective, and have no value in common.
pub fn equation(terms: &mut Terms, left: Term, right: Term) -> Term {
    let mut conjuncts = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        match (terms.as_construction(left), terms.as_construction(right)) {
            _ if left == right || !seen.insert((left, right)) => {}
            (Some((a, _)), Some((b, _))) if a != b => return Term::FALSE,
            (Some((_, a)), Some((_, b))) => {
                pending.extend(a.iter().copied().zip(b.iter().copied()))
            }
            _ if matches!(terms.sort(left), Sort::Datatype(_)) => {
                conjuncts.push(terms.plain_equation(left, right))
            }
            _ => conjuncts.push(terms.eq(left, right)),
        }
    }
    terms.and(conjuncts)
}

pub fn constant(terms: &mut Terms, data: &Data) -> Term {
    let sorts: Vec<Sort> = terms.signature().field_sorts(data.constructor).collect();
    let fields: Vec<Term> =
        data.fields.iter().zip(sorts).map(|(field, sort)| terms.constant(field, sort)).collect();
    terms.construct(data.constructor, &fields)
}

impl Terms {
    /// The constructor and the subject of `term`, if it tests for one.
    pub fn as_test(&self, term: Term) -> Option<(ConstructorId, Term)> {
        let (Operator::Datatype(DatatypeOp::Test, id), &[subject]) = self.as_call(term)? else {
            return None;
        };
        Some((id, subject))
    }

    /// The constructor at the top of `term`, with its arguments.
    pub fn as_construction(&self, term: Term) -> Option<(ConstructorId, &[Term])> {
        let (Operator::Datatype(DatatypeOp::Construct, id), fields) = self.as_call(term)? else {
            return None;
        };
        Some((id, fields))
    }

    /// What a constructor makes of `fields`.
    pub fn construct(&mut self, id: ConstructorId, fields: &[Term]) -> Term {
        self.call(Operator::Datatype(DatatypeOp::Construct, id), fields)
    }

    /// Whether a constructor has made `term`.
    pub fn test(&mut self, id: ConstructorId, term: Term) -> Term {
        self.call(Operator::Datatype(DatatypeOp::Test, id), &[term])
    }

    /// Each selector of a constructor, applied to `term`.
    pub fn fields(&mut self, id: ConstructorId, term: Term) -> Vec<Term> {
        let count = self.signature().constructor(id).fields.len() as u32;
        (0..count)
            .map(|at| self.call(Operator::Datatype(DatatypeOp::Field(at), id), &[term]))
            .collect()
    }
}
