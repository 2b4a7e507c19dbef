//! Projection of arrays (Komuravelli, Bjørner, Gurfinkel and McMillan, *Compositional Verification
//! of Procedural Programs using Horn Clauses over Integers and Arrays*, 2015): equations are solved
//! through writes, and then reads become variables.

use std::collections::BTreeMap;

use horn::{ArrayOp, ArraySort, Sort, Substitution, Term, Value, Var};

use super::cube::{Cube, Equation};

/// An array as writes to another.
struct Writes {
    base: Term,
    indices: Vec<Term>,
}

fn writes(cube: &Cube, mut base: Term) -> Writes {
    let mut indices = Vec::new();
    while let Some((ArrayOp::Store, &[inner, index, _])) = cube.terms.as_array_call(base) {
        indices.push(index);
        base = inner;
    }
    Writes { base, indices }
}

fn parts(cube: &Cube, array: Term) -> ArraySort {
    let Sort::Array(id) = cube.terms.sort(array) else {
        unreachable!("only an array has an index")
    };
    cube.terms.signature().array(id)
}

/// Removes `var`, which no equation plainly defines, unless it is a part of some other value.
pub fn eliminate(cube: &mut Cube, var: Var) -> bool {
    compare_common_bases(cube);
    let own = |cube: &Cube, equation: &Equation| {
        equation.sides.iter().position(|side| writes(cube, *side).base == var.term())
    };
    for equation in cube.equations().into_iter().filter(|equation| equation.is_positive) {
        if let Some(side) = own(cube, &equation)
            && solve(cube, var, &equation, side)
        {
            return true;
        }
    }
    let is_unbounded = cube.terms.signature().cardinality(parts(cube, var.term()).index).is_none();
    let mut unread = Vec::new();
    for equation in cube.equations().into_iter().filter(|equation| !equation.is_positive) {
        match own(cube, &equation) {
            // It can differ at an index that nothing else speaks of.
            Some(side) if is_unbounded && !cube.contains(equation.sides[1 - side], var) => {
                unread.push(equation.literal)
            }
            Some(_) => name_difference(cube, &equation),
            None => {}
        }
    }
    cube.literals.retain(|literal| !unread.contains(literal));
    cube.rewrite(Substitution::default());
    let is_gone = replace_reads(cube, var);
    if !is_gone {
        cube.literals.extend(unread);
    }
    is_gone
}

/// Two sequences of writes to one array are equal if they agree where either has written.
fn compare_common_bases(cube: &mut Cube) {
    for Equation { literal, sides, is_positive } in cube.equations() {
        let [left, right] = sides.map(|side| writes(cube, side));
        if left.base != right.base {
            continue;
        }
        cube.remove(literal);
        for index in [left.indices, right.indices].concat() {
            let [a, b] = sides.map(|side| cube.terms.select(side, index));
            if is_positive || cube.value(a) != cube.value(b) {
                cube.compare(a, b);
                if !is_positive {
                    break;
                }
            }
        }
    }
    cube.rewrite(Substitution::default());
}

/// If writes to `var` give some other array, then `var` is writes to that one, at the same indices.
fn solve(cube: &mut Cube, var: Var, equation: &Equation, side: usize) -> bool {
    let mut image = equation.sides[1 - side];
    let indices = writes(cube, equation.sides[side]).indices;
    if indices.iter().chain([&image]).any(|term| cube.contains(*term, var)) {
        return false;
    }
    let old = cube.value(var.term());
    for index in indices {
        let element = old.array().get(&cube.value(index)).clone();
        let element = cube.fresh(parts(cube, image).element, element);
        image = cube.terms.store(image, index, element);
    }
    cube.replace(var, image);
    compare_common_bases(cube);
    true
}

/// Replaces a disequation with one of the elements at a new index.
fn name_difference(cube: &mut Cube, equation: &Equation) {
    let [a, b] = equation.sides.map(|side| cube.value(side));
    let sort = parts(cube, equation.sides[0]).index;
    let written =
        a.array().entries.iter().chain(&b.array().entries).map(|(index, _)| index.clone());
    let mut indices = written.chain([cube.terms.signature().default_value(sort)]);
    let Some(index) = indices.find(|index| a.array().get(index) != b.array().get(index)) else {
        return;
    };
    let index = cube.fresh(sort, index);
    let [a, b] = equation.sides.map(|side| cube.terms.select(side, index));
    cube.remove(equation.literal);
    cube.compare(a, b);
}

/// Ackermann's reduction, with the indices told apart as in the model. Fails if `var` is not only read.
fn replace_reads(cube: &mut Cube, var: Var) -> bool {
    let mut reads: BTreeMap<Value, Vec<[Term; 2]>> = BTreeMap::new();
    for term in cube.terms.subterms(cube.literals.iter().copied()) {
        let mut uses = 0;
        cube.terms.node(term).for_each_child(|child| uses += usize::from(child == var.term()));
        match cube.terms.as_array_call(term) {
            _ if uses == 0 => {}
            Some((ArrayOp::Select, &[array, index])) if array == var.term() => {
                reads.entry(cube.value(index)).or_default().push([term, index]);
            }
            _ => return false,
        }
    }
    let sort = parts(cube, var.term());
    let mut images = Substitution::default();
    let mut earlier: Vec<Term> = Vec::new();
    for group in reads.into_values() {
        let [read, first] = group[0];
        let value = cube.value(read);
        let element = cube.fresh(sort.element, value);
        for [read, index] in group {
            images.bind(read, element);
            cube.compare(first, index);
        }
        // Numbers come in order, so each need only be above the one before.
        let others = if sort.index.is_number() { 1 } else { earlier.len() };
        earlier.iter().rev().take(others).for_each(|other| cube.compare(*other, first));
        earlier.push(first);
    }
    // A Bool read is a literal of its own, which goes with the read.
    cube.rewrite(images);
    true
}
