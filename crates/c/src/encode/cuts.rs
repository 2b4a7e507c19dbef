//! Picks the cut points, and gives the predicates their names and parameters.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Parameter, Predicate, Subject};
use crate::analysis::Summary;
use crate::expr::Variable;
use crate::graph::{BlockId, Exit, ProcedureId, Program};
use crate::source::Source;

/// Each way out of a region repeats the conditions before it, so a region's branches are bounded.
const MAX_BRANCHES: usize = 250;

pub struct Cuts<'a> {
    program: &'a Program,
    summary: &'a Summary,
    /// Each starts with a cut point or an entry, and has its blocks in order.
    pub regions: Vec<Vec<BlockId>>,
    /// The names of the loops' predicates.
    loops: FxHashMap<BlockId, String>,
    /// For each procedure, the variables that it may change.
    written: Vec<FxHashSet<Variable>>,
}

/// A name that SMT-LIB takes without bars.
pub fn plain(name: &str) -> String {
    name.replace(']', "").replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
}

impl<'a> Cuts<'a> {
    /// A block is a cut point if it heads a loop or follows a call, or if two regions meet in it. So
    /// no block is encoded twice.
    pub fn new(program: &'a Program, summary: &'a Summary, source: &Source) -> Cuts<'a> {
        let mut is_cut = program.loop_heads();
        let mut written = vec![FxHashSet::default(); program.procedures.len()];
        for block in &program.blocks {
            written[block.procedure.0].extend(block.written());
            if let Exit::Call(call) = &block.exit {
                is_cut[call.next.0] = true;
            }
        }
        program.procedures.iter().for_each(|procedure| is_cut[procedure.entry.0] = true);

        let is_idle = |id: &BlockId| matches!(program.blocks[id.0].exit, Exit::Stop);
        let mut blocks: Vec<BlockId> =
            (0..program.blocks.len()).map(BlockId).filter(|it| !is_idle(it)).collect();
        blocks.sort_by_key(|&block| program.order(block));
        let predecessors = program.predecessors();
        let mut regions: Vec<Vec<BlockId>> = Vec::new();
        let mut branches = Vec::new();
        let mut region_of = vec![None; program.blocks.len()];
        for block in blocks {
            let mut sources = predecessors[block.0].iter().filter_map(|it| region_of[it.0]);
            let first: Option<usize> = sources.next();
            is_cut[block.0] |= sources.any(|other| Some(other) != first);
            let is_branch = matches!(program.blocks[block.0].exit, Exit::Branch { .. });
            is_cut[block.0] |= is_branch && first.is_some_and(|it| branches[it] >= MAX_BRANCHES);
            if is_cut[block.0] {
                regions.push(Vec::new());
                branches.push(0);
            }
            region_of[block.0] = if is_cut[block.0] { Some(regions.len() - 1) } else { first };
            if let Some(region) = region_of[block.0] {
                regions[region].push(block);
                branches[region] += usize::from(is_branch);
            }
        }

        let mut uses = FxHashMap::<String, usize>::default();
        let mut loops = FxHashMap::default();
        for it in program.loops.iter().filter(|it| is_cut[it.head.0]) {
            let name = format!("{}@{}", plain(&it.function), source.line_number(it.at));
            let count = uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            loops.insert(it.head, if *count == 1 { name } else { format!("{name}.{count}") });
        }
        Cuts { program, summary, regions, loops, written }
    }

    /// The inputs that a procedure uses.
    pub fn inputs(&self, procedure: ProcedureId) -> impl Iterator<Item = Variable> {
        let procedure = &self.program.procedures[procedure.0];
        let live = &self.summary.liveness.at_start[procedure.entry.0];
        procedure.inputs.iter().copied().filter(|&input| live.get(input).is_some())
    }

    pub fn predicate(&self, subject: Subject) -> Predicate {
        let procedure = match subject {
            Subject::Reaches(block) => self.program.blocks[block.0].procedure,
            Subject::Returns(procedure) | Subject::Fails(procedure) => procedure,
        };
        let function = plain(&self.program.procedures[procedure.0].name);
        let written = &self.written[procedure.0];
        let inputs: Vec<Variable> = self.inputs(procedure).collect();
        let (name, mut current) = match subject {
            Subject::Fails(_) => (format!("{function}@fails"), Vec::new()),
            Subject::Returns(_) => (
                format!("{function}@returns"),
                self.summary.liveness.at_return[procedure.0].variables(),
            ),
            Subject::Reaches(block) => (
                self.loops
                    .get(&block)
                    .cloned()
                    .unwrap_or_else(|| format!("{function}@point{}", block.0)),
                self.summary.liveness.at_start[block.0].variables(),
            ),
        };
        if let Subject::Reaches(_) = subject {
            current.retain(|variable| written.contains(variable) || !inputs.contains(variable));
        }
        // Assignments to a dead variable are gone from the graph, but its range still follows them.
        let is_initial = |variable| match subject {
            Subject::Reaches(block) => {
                let is_dead = self.summary.liveness.at_start[block.0].get(variable).is_none();
                is_dead || written.contains(&variable)
            }
            Subject::Returns(_) | Subject::Fails(_) => true,
        };
        let initial = inputs
            .into_iter()
            .map(|variable| Parameter { variable, is_initial: is_initial(variable) });
        let current = current.into_iter().map(|variable| Parameter { variable, is_initial: false });
        Predicate { name, parameters: initial.chain(current).collect() }
    }
}
