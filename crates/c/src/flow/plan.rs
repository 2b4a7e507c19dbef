//! Chooses the functions that are not inlined: one in each cycle of calls, and large ones that are
//! called more than once.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Argument, Definition, Function, Operation, SymbolId, Type, Unit, Value};

/// The most instructions of a function that is inlined twice, and of all its copies together.
const LARGE: usize = 2_000;
const COPIES: usize = 100_000;

pub struct Plan<'a> {
    unit: &'a Unit,
    /// The functions whose address is taken.
    pointed_to: Vec<SymbolId>,
    callees: FxHashMap<SymbolId, Vec<SymbolId>>,
    /// The instructions of a function with all that it inlines; `None` while that is worked out.
    sizes: FxHashMap<SymbolId, Option<usize>>,
    calls: FxHashMap<SymbolId, usize>,
    pub procedures: FxHashSet<SymbolId>,
}

impl<'a> Plan<'a> {
    pub fn new(unit: &'a Unit, entry: SymbolId) -> Plan<'a> {
        let (pointed_to, callees, sizes, calls, procedures) = Default::default();
        let mut plan = Plan { unit, pointed_to, callees, sizes, calls, procedures };
        let used = plan.used(entry);
        for (symbol, function) in used.into_iter().filter_map(|it| Some((it, unit.function(it)?))) {
            let callees = function.instructions().flat_map(|it| match &it.operation {
                Operation::Call { callee: Value::Symbol(callee), .. } => vec![*callee],
                Operation::Call { arguments, .. } => plan.candidates(arguments, &it.ty),
                _ => Vec::new(),
            });
            let callees: Vec<SymbolId> = callees.collect();
            callees.iter().for_each(|callee| *plan.calls.entry(*callee).or_default() += 1);
            plan.callees.insert(symbol, callees);
        }
        plan.size(entry);
        plan
    }

    /// The symbols that `entry` leads to. Notes the functions that are used other than in a call.
    fn used(&mut self, entry: SymbolId) -> FxHashSet<SymbolId> {
        let (mut used, mut pending) = (FxHashSet::default(), vec![entry]);
        while let Some(symbol) = pending.pop() {
            let mut values = Vec::new();
            match &self.unit.symbol(symbol).definition {
                _ if !used.insert(symbol) => {}
                Definition::Data(data) => values.push(&data.initial),
                Definition::Function(function) => {
                    for instruction in function.instructions() {
                        values.extend(instruction.operation.operands());
                        if let Operation::Call { callee, .. } = &instruction.operation {
                            callee.for_each_symbol(&mut |it| pending.push(it));
                        }
                    }
                }
                Definition::UndefinedFunction | Definition::UndefinedData(_) => {}
            }
            let start = pending.len();
            values.iter().for_each(|it| it.value.for_each_symbol(&mut |it| pending.push(it)));
            self.pointed_to
                .extend(pending[start..].iter().filter(|it| self.unit.symbol(**it).is_function()));
        }
        self.pointed_to.sort();
        self.pointed_to.dedup();
        used
    }

    /// The functions that a call through a pointer may lead to.
    pub fn candidates(&self, arguments: &[Argument], result: &Type) -> Vec<SymbolId> {
        let fits = |function: &Function| {
            let count =
                if function.is_variadic { function.parameters.len() } else { arguments.len() };
            arguments.get(..count).is_some_and(|it| function.takes(it))
                && function.result.serves_as(result)
        };
        self.pointed_to
            .iter()
            .copied()
            .filter(|it| self.unit.function(*it).is_none_or(fits))
            .collect()
    }

    /// What a call of `symbol` adds to the size of its caller.
    fn size(&mut self, symbol: SymbolId) -> usize {
        let Some(function) = self.unit.function(symbol) else { return 1 };
        if !self.sizes.contains_key(&symbol) {
            self.sizes.insert(symbol, None);
            let callees = self.callees.remove(&symbol).unwrap_or_default();
            let size = callees.into_iter().map(|it| self.size(it)).sum::<usize>()
                + function.instructions().count();
            self.sizes.insert(symbol, Some(size));
        }
        let calls = self.calls.get(&symbol).copied().unwrap_or(0);
        let is_small = |size: &usize| calls < 2 || *size <= LARGE && size * calls <= COPIES;
        let inlined =
            self.sizes[&symbol].filter(is_small).filter(|_| !self.procedures.contains(&symbol));
        inlined.unwrap_or_else(|| {
            self.procedures.insert(symbol);
            1
        })
    }
}
