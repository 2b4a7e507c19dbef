//! The parts of a record or a sum: one for each field, and one for the constructor.
//!
//! The fields of the other constructors have their default values, so equal values have equal
//! parts. An array of such values may have parts too: an array for each, which is called a *column*.

use horn::{
    ArrayId, ArraySort, Clause, ConstructorId, DatatypeId, DatatypeOp, Linear, Number, Operator,
    Sort, System, Term, Terms,
};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// A datatype with more parts than this stays whole.
const PARTS: usize = 256;

/// The sorts of the parts of each datatype that is flattened, and of each array that is split.
#[derive(Default)]
pub struct Layouts {
    datatypes: FxHashMap<DatatypeId, Vec<Sort>>,
    arrays: FxHashMap<ArrayId, Vec<Sort>>,
    /// The constructors whose fields get no parts, so that their values all count as one.
    opaque: FxHashSet<ConstructorId>,
}

/// The fields of one constructor among the parts of a value.
pub struct Variant<'a> {
    constructor: ConstructorId,
    pub fields: Vec<(Sort, &'a [Term])>,
}

impl Layouts {
    /// Lays out the non-recursive datatypes that some clause builds or inspects. Others stay whole.
    pub fn new(terms: &Terms, source: &System) -> Layouts {
        let signature = terms.signature();
        let calls = terms
            .subterms(source.clauses.iter().flat_map(Clause::roots))
            .into_iter()
            .filter_map(|term| terms.as_call(term));
        let used: FxHashSet<DatatypeId> = calls
            .filter_map(|(operator, _)| {
                if let Operator::Datatype(_, id) = operator {
                    Some(signature.constructor(id).datatype)
                } else {
                    None
                }
            })
            .collect();
        let mut layouts = Layouts::default();
        let mut ids: Vec<DatatypeId> =
            used.into_iter().filter(|id| !signature.datatype(*id).is_recursive).collect();
        ids.sort_by_cached_key(|id| (signature.all_parts(Sort::Datatype(*id)).len(), *id));
        ids.into_iter().for_each(|id| layouts.add_datatype(terms, id));
        layouts
    }

    /// Lays out all non-recursive datatypes of `source`, and splits the arrays of them. The fields
    /// of a constructor that is at most tested for are left out.
    pub fn with_columns(terms: &mut Terms, source: &System) -> Layouts {
        let signature = terms.signature();
        let all = terms.subterms(source.clauses.iter().flat_map(Clause::roots));
        let mut opaque: FxHashSet<_> =
            (0..signature.constructors().len()).map(ConstructorId::new).collect();
        for (operator, _) in all.iter().filter_map(|term| terms.as_call(*term)) {
            if let Operator::Datatype(DatatypeOp::Construct | DatatypeOp::Field(_), id) = operator {
                opaque.remove(&id);
            }
        }
        opaque.retain(|id| signature.siblings(*id).len() > 1);
        let own: IndexSet<Sort> = all.into_iter().map(|term| terms.sort(term)).collect();
        let mut sorts: IndexSet<Sort> =
            own.iter().flat_map(|sort| signature.all_parts(*sort)).chain(own.clone()).collect();
        sorts.sort_by_cached_key(|sort| signature.all_parts(*sort).len());
        let mut layouts = Layouts { opaque, ..Layouts::default() };
        for sort in sorts {
            if let Sort::Datatype(id) = sort
                && !terms.signature().datatype(id).is_recursive
            {
                layouts.add_datatype(terms, id);
            } else if let Sort::Array(id) = sort
                && let ArraySort { index, element } = terms.signature().array(id)
                && index.is_scalar()
                && layouts.flattened(element).is_some()
            {
                let column = |part| terms.signature_mut().array_sort(index, part);
                let columns = layouts.sorts(element).into_iter().map(column).collect();
                layouts.arrays.insert(id, columns);
            }
        }
        layouts
    }

    fn add_datatype(&mut self, terms: &Terms, id: DatatypeId) {
        let signature = terms.signature();
        let tag = (signature.datatype(id).constructors.len() > 1).then_some(Sort::Int);
        let fields =
            signature.datatype(id).constructors.iter().flat_map(|it| self.fields(terms, *it));
        let fields = fields.flat_map(|sort| self.sorts(sort));
        let parts: Vec<Sort> = tag.into_iter().chain(fields).collect();
        if parts.len() <= PARTS {
            self.datatypes.insert(id, parts);
        }
    }

    /// The sorts of those fields of a constructor that have parts.
    pub fn fields(&self, terms: &Terms, id: ConstructorId) -> Vec<Sort> {
        terms.signature().field_sorts(id).filter(|_| !self.opaque.contains(&id)).collect()
    }

    pub fn flattened(&self, sort: Sort) -> Option<DatatypeId> {
        let Sort::Datatype(id) = sort else { return None };
        self.datatypes.contains_key(&id).then_some(id)
    }

    /// The sorts of the columns, if `sort` is that of an array that is split.
    pub fn columns(&self, sort: Sort) -> Option<&[Sort]> {
        let Sort::Array(id) = sort else { return None };
        self.arrays.get(&id).map(|sorts| &sorts[..])
    }

    pub fn sorts(&self, sort: Sort) -> Vec<Sort> {
        let fields = self.flattened(sort).map(|id| &self.datatypes[&id][..]);
        fields.or(self.columns(sort)).map_or_else(|| vec![sort], <[Sort]>::to_vec)
    }

    pub fn variants<'a>(
        &self,
        terms: &Terms,
        id: DatatypeId,
        parts: &'a [Term],
    ) -> Vec<Variant<'a>> {
        let constructors = &terms.signature().datatype(id).constructors;
        let mut rest = &parts[usize::from(constructors.len() > 1)..];
        let variant = |id: &ConstructorId| {
            let fields = self.fields(terms, *id).into_iter().map(|sort| {
                let own;
                (own, rest) = rest.split_at(self.sorts(sort).len());
                (sort, own)
            });
            Variant { constructor: *id, fields: fields.collect() }
        };
        constructors.iter().map(variant).collect()
    }

    /// Whether `parts` are those of a value of this constructor.
    pub fn test(&self, terms: &mut Terms, id: ConstructorId, parts: &[Term]) -> Term {
        match terms.signature().siblings(id) {
            [_] => Term::TRUE,
            siblings => {
                terms.has_value(parts[0], &((id.index() - siblings[0].index()) as i64).into())
            }
        }
    }

    pub fn defaults(&self, terms: &mut Terms, sort: Sort) -> Vec<Term> {
        let default = terms.default_term(sort);
        self.take_apart(terms, default, sort)
    }

    /// The value of `sort` that has these parts. No term joins columns, so that gives any array.
    pub fn assemble(&self, terms: &mut Terms, parts: &[Term], sort: Sort) -> Term {
        if self.columns(sort).is_some() {
            return terms.var("joined", sort).term();
        }
        let Some(id) = self.flattened(sort) else { return parts[0] };
        let mut whole = None;
        for Variant { constructor, fields } in self.variants(terms, id, parts).into_iter().rev() {
            let mut fields: Vec<Term> =
                fields.into_iter().map(|(sort, parts)| self.assemble(terms, parts, sort)).collect();
            let left_out: Vec<Sort> =
                terms.signature().field_sorts(constructor).skip(fields.len()).collect();
            fields.extend(left_out.into_iter().map(|sort| terms.var("field", sort).term()));
            let made = terms.construct(constructor, &fields);
            let applies = self.test(terms, constructor, parts);
            whole = Some(whole.map_or(made, |other| terms.ite(applies, made, other)));
        }
        whole.expect("a datatype has a constructor")
    }

    /// The parts of `whole`, as terms over it. No term stands for a column, so that is any array.
    pub fn take_apart(&self, terms: &mut Terms, whole: Term, sort: Sort) -> Vec<Term> {
        self.take_apart_with(terms, whole, sort, &mut |_, _| {})
    }

    /// The same, and tells `note` of each array with the variables for its columns.
    pub fn take_apart_with(
        &self,
        terms: &mut Terms,
        whole: Term,
        sort: Sort,
        note: &mut dyn FnMut(Term, &[Term]),
    ) -> Vec<Term> {
        if let Some(sorts) = self.columns(sort) {
            let columns: Vec<Term> =
                sorts.iter().map(|it| terms.var("cells", *it).term()).collect();
            note(whole, &columns);
            return columns;
        }
        let Some(id) = self.flattened(sort) else { return vec![whole] };
        let constructors = terms.signature().datatype(id).constructors.clone();
        let mut tag = terms.int(constructors.len() as i64 - 1);
        let mut parts = Vec::new();
        for (position, id) in constructors.iter().enumerate() {
            let applies = terms.test(*id, whole);
            if position + 1 < constructors.len() {
                let number = terms.int(position as i64);
                tag = terms.ite(applies, number, tag);
            }
            let sorts = self.fields(terms, *id);
            for (field, sort) in terms.fields(*id, whole).into_iter().zip(sorts) {
                let own = self.take_apart_with(terms, field, sort, note);
                let defaults =
                    if applies == Term::TRUE { own.clone() } else { self.defaults(terms, sort) };
                parts.extend(
                    own.into_iter()
                        .zip(defaults)
                        .map(|(own, default)| terms.ite(applies, own, default)),
                );
            }
        }
        parts.splice(..0, (constructors.len() > 1).then_some(tag));
        parts
    }

    /// Adds the constraints that make `parts` a valid value: a tag in range, unused fields default.
    pub fn restrict(
        &self,
        terms: &mut Terms,
        parts: &[Term],
        sort: Sort,
        conjuncts: &mut Vec<Term>,
    ) {
        let Some(id) = self.flattened(sort) else { return };
        let variants = self.variants(terms, id, parts);
        if variants.len() > 1 {
            let tag = Linear::leaf(parts[0]);
            conjuncts.push(terms.at_most_zero(-tag.clone()));
            conjuncts.push(terms.below_zero(tag + Number::from(-(variants.len() as i64))));
        }
        for Variant { constructor, fields } in variants {
            let applies = self.test(terms, constructor, parts);
            for (sort, own) in fields {
                self.restrict(terms, own, sort, conjuncts);
                if applies != Term::TRUE {
                    let defaults = self.defaults(terms, sort);
                    let is_default = terms.all_equal(own, &defaults);
                    conjuncts.push(terms.or([applies, is_default]));
                }
            }
        }
    }
}
