//! Reads of arrays, moved past the writes and the choices that made those arrays.

use crate::{ArrayOp, Node, Substitution, Term, Terms};

impl Terms {
    /// `root` without a read of a `store` or an `ite`. `done` remembers the results.
    pub fn with_reads_of_variables(&mut self, root: Term, done: &mut Substitution) -> Term {
        let mut cells = rustc_hash::FxHashMap::default();
        done.apply_with(self, root, |terms, term| {
            let Some((ArrayOp::Select, &[array, index])) = terms.as_array_call(term) else {
                return term;
            };
            let is_done =
                |it: Term| terms.sort(it) != terms.sort(array) || cells.contains_key(&(it, index));
            for version in terms.subterms_except([array], is_done) {
                let cell = match (terms.node(version), terms.as_array_call(version)) {
                    (&Node::Ite(condition, then, otherwise), _) => {
                        terms.ite(condition, cells[&(then, index)], cells[&(otherwise, index)])
                    }
                    (_, Some((ArrayOp::Store, &[before, written, element]))) => {
                        let is_written = terms.eq(written, index);
                        terms.ite(is_written, element, cells[&(before, index)])
                    }
                    _ => terms.select(version, index),
                };
                cells.insert((version, index), cell);
            }
            cells[&(array, index)]
        })
    }
}
