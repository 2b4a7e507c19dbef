//! What the sorts and function symbols of a store stand for.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{ArrayId, ConstructorId, DatatypeId, DeclaredId, FunctionId, Sort, Value};

/// `(Array index element)`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ArraySort {
    /// What it is read at.
    pub index: Sort,
    /// What it holds.
    pub element: Sort,
}

/// An algebraic datatype without parameters, or one at some arguments.
#[derive(Clone, Debug)]
pub struct Datatype {
    /// The declared name.
    pub name: String,
    /// Tells its declaration from others of the same name.
    pub declaration: usize,
    /// What stands for the declaration's parameters.
    pub arguments: Vec<Sort>,
    /// In the order of the declaration.
    pub constructors: Vec<ConstructorId>,
    /// Whether a value can have another of the same sort inside.
    pub is_recursive: bool,
    smallest: Option<Value>,
    cardinality: Option<u64>,
}

/// A way to make values of a datatype.
#[derive(Clone, Debug)]
pub struct Constructor {
    /// The declared name.
    pub name: String,
    /// What it makes.
    pub datatype: DatatypeId,
    /// Its arguments.
    pub fields: Vec<Field>,
}

/// An argument of a constructor.
#[derive(Clone, Debug)]
pub struct Field {
    /// The name of its selector.
    pub name: String,
    /// What it holds.
    pub sort: Sort,
}

/// A function that is no predicate and belongs to no theory.
#[derive(Clone, Debug)]
pub struct Function {
    /// The declared name.
    pub name: String,
    /// The sorts of its arguments.
    pub parameters: Vec<Sort>,
    /// The sort of its value.
    pub result: Sort,
}

/// The tables behind [`Sort`] and [`Operator`](crate::Operator).
#[derive(Clone, Debug, Default)]
pub struct Signature {
    arrays: IndexSet<ArraySort, FxBuildHasher>,
    datatypes: Vec<Datatype>,
    constructors: Vec<Constructor>,
    declared: IndexSet<Declared, FxBuildHasher>,
    functions: Vec<Function>,
    /// The text of each string that has been written, by the number of its element.
    strings: IndexSet<String, FxBuildHasher>,
    /// Whether bit-vectors are printed as Z3 did before SMT-LIB 2.7, which is all that solc reads:
    /// `int2bv`, `bv2int`, and no `(_ bv6 8)`.
    pub has_older_spelling: bool,
}

/// A sort of `declare-sort`, at some arguments, or that of strings.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Declared {
    /// The declared name.
    pub name: String,
    /// As many as it was declared with.
    pub arguments: Vec<Sort>,
    /// Strings are only compared, so they are an infinite set whose named elements all differ.
    pub is_string: bool,
}

impl Signature {
    /// The sort of the arrays from `index` to `element`.
    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Sort {
        Sort::Array(ArrayId::new(self.arrays.insert_full(ArraySort { index, element }).0))
    }

    /// The sort with this name and these arguments.
    pub fn declared_sort(&mut self, declared: Declared) -> Sort {
        Sort::Declared(DeclaredId::new(self.declared.insert_full(declared).0))
    }

    /// The number of the element that stands for a string. Each string has one `text`.
    pub fn string_number(&mut self, text: String) -> u32 {
        self.strings.insert_full(text).0 as u32
    }

    /// The text of the string with this number. Each number that has none gets a new one.
    pub fn string(&self, number: u32) -> String {
        let unused = || {
            let mut texts = (1..).map(|count| format!("{}{number}", "@".repeat(count)));
            texts.find(|text| !self.strings.contains(text)).expect("they do not end")
        };
        self.strings.get_index(number as usize).cloned().unwrap_or_else(unused)
    }

    /// A new function, whatever its name.
    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId::new(self.functions.len() - 1)
    }

    /// A datatype that gets its constructors next, and then must be in [`Signature::close_group`].
    pub fn add_datatype(
        &mut self,
        name: String,
        declaration: usize,
        arguments: Vec<Sort>,
    ) -> DatatypeId {
        self.datatypes.push(Datatype {
            name,
            declaration,
            arguments,
            constructors: Vec::new(),
            is_recursive: false,
            smallest: None,
            cardinality: None,
        });
        DatatypeId::new(self.datatypes.len() - 1)
    }

    /// Adds to a datatype whose group is open.
    pub fn add_constructor(&mut self, constructor: Constructor) {
        let id = ConstructorId::new(self.constructors.len());
        self.datatypes[constructor.datatype.index()].constructors.push(id);
        self.constructors.push(constructor);
    }

    /// Completes the datatypes from position `first` on. Fails with one that has no finite value.
    pub fn close_group(&mut self, first: usize) -> Result<(), DatatypeId> {
        let group = first..self.datatypes.len();
        for at in group.clone() {
            self.datatypes[at].is_recursive = self.reaches_itself(DatatypeId::new(at), first);
        }
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for at in group.clone() {
                let constructors = || self.datatypes[at].constructors.iter();
                let values = constructors().filter_map(|id| {
                    let fields = self.field_sorts(*id).map(|sort| self.smallest(sort));
                    Some(Value::data(*id, fields.collect::<Option<_>>()?))
                });
                let smallest = values.min_by_key(Value::size);
                let cardinality = constructors().try_fold(0_u64, |sum, id| {
                    let times = |count: u64, sort| count.checked_mul(self.cardinality(sort)?);
                    sum.checked_add(self.field_sorts(*id).try_fold(1, times)?)
                });
                let datatype = &mut self.datatypes[at];
                is_changing |= datatype.cardinality != cardinality
                    || datatype.smallest.is_none() && smallest.is_some();
                datatype.smallest = datatype.smallest.take().or(smallest);
                datatype.cardinality = cardinality;
            }
        }
        let empty = group.into_iter().find(|at| self.datatypes[*at].smallest.is_none());
        empty.map_or(Ok(()), |at| Err(DatatypeId::new(at)))
    }

    /// Takes back the datatypes from position `first` on, which no term has.
    pub fn forget_datatypes(&mut self, first: usize) {
        self.datatypes.truncate(first);
        self.constructors.retain(|constructor| constructor.datatype.index() < first);
    }

    fn reaches_itself(&self, id: DatatypeId, first: usize) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = self.parts(Sort::Datatype(id));
        while let Some(sort) = pending.pop() {
            let is_older = matches!(sort, Sort::Datatype(other) if other.index() < first);
            if !is_older && seen.insert(sort) {
                pending.extend(self.parts(sort));
            }
        }
        seen.contains(&Sort::Datatype(id))
    }

    /// The sorts of what a value of `sort` is directly made of.
    pub fn parts(&self, sort: Sort) -> Vec<Sort> {
        match sort {
            Sort::Bool | Sort::Int | Sort::Real | Sort::BitVec(_) | Sort::Declared(_) => Vec::new(),
            Sort::Array(id) => vec![self.array(id).index, self.array(id).element],
            Sort::Datatype(id) => {
                self.datatype(id).constructors.iter().flat_map(|id| self.field_sorts(*id)).collect()
            }
        }
    }

    /// `sort`, its parts, and theirs.
    pub fn all_parts(&self, sort: Sort) -> Vec<Sort> {
        let mut found: IndexSet<Sort, FxBuildHasher> = [sort].into_iter().collect();
        let mut next = 0;
        while let Some(&sort) = found.get_index(next) {
            found.extend(self.parts(sort));
            next += 1;
        }
        found.into_iter().collect()
    }

    /// Whether the input has used any `declare-sort`.
    pub fn has_declared_sorts(&self) -> bool {
        self.declared.iter().any(|sort| !sort.is_string)
    }

    /// Whether `sort` is declared or made of one that is, so that its size is not known.
    pub fn has_declared_part(&self, sort: Sort) -> bool {
        let is_open =
            |part: &Sort| matches!(part, Sort::Declared(id) if !self.declared(*id).is_string);
        self.has_declared_sorts() && self.all_parts(sort).iter().any(is_open)
    }

    /// A datatype, and those that it refers to and that refer back to it.
    pub fn cycle(&self, id: DatatypeId) -> Vec<DatatypeId> {
        if !self.datatype(id).is_recursive {
            return vec![id];
        }
        let own = Sort::Datatype(id);
        let parts =
            self.all_parts(own).into_iter().filter(|part| self.all_parts(*part).contains(&own));
        parts
            .filter_map(|part| if let Sort::Datatype(id) = part { Some(id) } else { None })
            .collect()
    }

    /// The parts of an array sort.
    pub fn array(&self, id: ArrayId) -> ArraySort {
        self.arrays[id.index()]
    }

    /// The datatype with this identifier.
    pub fn datatype(&self, id: DatatypeId) -> &Datatype {
        &self.datatypes[id.index()]
    }

    /// All datatypes, in the order of their identifiers.
    pub fn datatypes(&self) -> &[Datatype] {
        &self.datatypes
    }

    /// The constructor with this identifier.
    pub fn constructor(&self, id: ConstructorId) -> &Constructor {
        &self.constructors[id.index()]
    }

    /// All constructors, in the order of their identifiers.
    pub fn constructors(&self) -> &[Constructor] {
        &self.constructors
    }

    /// The constructors of the datatype that `id` makes, itself included.
    pub fn siblings(&self, id: ConstructorId) -> &[ConstructorId] {
        &self.datatype(self.constructor(id).datatype).constructors
    }

    /// The sorts of a constructor's arguments.
    pub fn field_sorts(&self, id: ConstructorId) -> impl Iterator<Item = Sort> {
        self.constructor(id).fields.iter().map(|field| field.sort)
    }

    /// The declared sort with this identifier.
    pub fn declared(&self, id: DeclaredId) -> &Declared {
        &self.declared[id.index()]
    }

    /// The function with this identifier.
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    /// All functions, in the order of their identifiers.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// `name`, with a suffix if a function has it already.
    pub fn unused_name(&self, name: &str) -> String {
        let mut names =
            (0..).map(|count| if count == 0 { name.into() } else { format!("{name}!{count}") });
        names
            .find(|name| self.functions.iter().all(|function| function.name != *name))
            .expect("they do not end")
    }

    /// The value that stands in where any would do.
    pub fn default_value(&self, sort: Sort) -> Value {
        self.smallest(sort).expect("a datatype of a closed group has a value")
    }

    fn smallest(&self, sort: Sort) -> Option<Value> {
        match sort {
            Sort::Bool | Sort::Int | Sort::Real | Sort::BitVec(_) | Sort::Declared(_) => {
                Some(Value::ZERO)
            }
            Sort::Array(id) => self.smallest(self.array(id).element).map(Value::constant_array),
            Sort::Datatype(id) => self.datatype(id).smallest.clone(),
        }
    }

    /// How many values `sort` has; `None` if they are too many to count.
    pub fn cardinality(&self, sort: Sort) -> Option<u64> {
        match sort {
            Sort::Bool => Some(2),
            Sort::Int | Sort::Real | Sort::Declared(_) => None,
            Sort::BitVec(width) => 1_u64.checked_shl(width),
            Sort::Array(id) => match self.cardinality(self.array(id).element)? {
                1 => Some(1),
                count => {
                    count.checked_pow(self.cardinality(self.array(id).index)?.try_into().ok()?)
                }
            },
            Sort::Datatype(id) => self.datatype(id).cardinality,
        }
    }
}
