//! A persistent map from small numbers, such as those of variables, to values.
//!
//! The analyses keep one at every block. A copy costs nothing and a merge only visits what
//! differs, so the work does not grow with blocks times variables.

use std::sync::Arc;

type Tree<T> = Option<Arc<Node<T>>>;

/// A trie on a number's bits from the lowest. Each number has its own node, which lies where only
/// the leading 1 of its successor is left.
#[derive(Clone)]
struct Node<T> {
    value: Option<T>,
    children: [Tree<T>; 2],
}

#[derive(Clone)]
pub struct Table<T>(Tree<T>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table(None)
    }
}

/// What a merge does with a key that only one side has.
#[derive(Clone, Copy, PartialEq)]
pub enum Lone {
    Keep,
    Drop,
}

fn is_same<T>(a: &Tree<T>, b: &Tree<T>) -> bool {
    a.as_ref().map(Arc::as_ptr) == b.as_ref().map(Arc::as_ptr)
}

/// A node's position: the bits that lead to it, and the weight of the next.
#[derive(Clone, Copy)]
struct Position {
    bits: usize,
    weight: usize,
}

impl Position {
    const ROOT: Position = Position { bits: 0, weight: 1 };

    fn key(self) -> usize {
        self.bits + self.weight - 1
    }

    fn child(self, side: usize) -> Position {
        Position { bits: self.bits + side * self.weight, weight: 2 * self.weight }
    }
}

fn put<T: Copy>(tree: &mut Tree<T>, key: usize, value: Option<T>) {
    let empty = || Arc::new(Node { value: None, children: [None, None] });
    let node = Arc::make_mut(tree.get_or_insert_with(empty));
    match key {
        1 => node.value = value,
        _ => put(&mut node.children[key % 2], key / 2, value),
    }
    if node.value.is_none() && node.children.iter().all(Option::is_none) {
        *tree = None;
    }
}

fn merge<T: Copy + PartialEq>(
    [a, b]: [&Tree<T>; 2],
    position: Position,
    lone: Lone,
    combine: &mut impl FnMut(usize, T, T) -> T,
) -> Tree<T> {
    let (Some(left), Some(right)) = (a, b) else {
        return a.clone().or(b.clone()).filter(|_| lone == Lone::Keep);
    };
    if Arc::ptr_eq(left, right) {
        return a.clone();
    }
    let value = match (left.value, right.value) {
        (Some(x), Some(y)) if x == y => Some(x),
        (Some(x), Some(y)) => Some(combine(position.key(), x, y)),
        (x, y) => x.or(y).filter(|_| lone == Lone::Keep),
    };
    let children = [0, 1].map(|side| {
        merge([&left.children[side], &right.children[side]], position.child(side), lone, combine)
    });
    let is_like = |node: &&Arc<Node<T>>| {
        node.value == value && node.children.iter().zip(&children).all(|(x, y)| is_same(x, y))
    };
    let like = [left, right].into_iter().find(is_like).cloned();
    like.or_else(|| Some(Arc::new(Node { value, children })))
}

impl<T: Copy + PartialEq> Table<T> {
    pub fn get(&self, key: usize) -> Option<T> {
        let mut key = key + 1;
        let mut node = self.0.as_ref()?;
        while key > 1 {
            node = node.children[key % 2].as_ref()?;
            key /= 2;
        }
        node.value
    }

    pub fn set(&mut self, key: usize, value: Option<T>) {
        if self.get(key) != value {
            put(&mut self.0, key + 1, value);
        }
    }

    /// Merges `other` into this, and returns whether that changed it. `combine` is called for each
    /// key that has two different values.
    pub fn absorb(
        &mut self,
        other: &Table<T>,
        lone: Lone,
        mut combine: impl FnMut(usize, T, T) -> T,
    ) -> bool {
        let merged = merge([&self.0, &other.0], Position::ROOT, lone, &mut combine);
        let has_changed = !is_same(&merged, &self.0);
        self.0 = merged;
        has_changed
    }

    /// In order.
    pub fn keys(&self) -> Vec<usize> {
        let mut keys = Vec::new();
        let mut pending = vec![(&self.0, Position::ROOT)];
        while let Some((tree, position)) = pending.pop() {
            let Some(node) = tree else { continue };
            keys.extend(node.value.map(|_| position.key()));
            pending.extend([0, 1].map(|side| (&node.children[side], position.child(side))));
        }
        keys.sort();
        keys
    }
}
