//! Seeded families of tasks whose answers are known.
//!
//! Each size and seed gives one system with two queries: a safe task, which comes with a model, and
//! its unsafe twin.

mod chain;
mod deep;
mod dense;
mod family;
mod nested;
mod phases;
mod system;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rand::SeedableRng;

use crate::error::{Error, InFile};
use crate::results::Verdict;
pub use family::Family;
use family::Random;
use system::System;

/// All of them.
pub const FAMILIES: [Family; 5] =
    [dense::FAMILY, phases::FAMILY, nested::FAMILY, chain::FAMILY, deep::FAMILY];

/// What to generate.
pub struct Request<'a> {
    /// Which kinds.
    pub families: Vec<&'a Family>,
    /// Without any, each family has its usual ones.
    pub sizes: &'a [u64],
    /// Multiplies the sizes.
    pub scale: u64,
    /// Each gives other constants.
    pub seeds: &'a [u64],
}

const PROPERTY_FILE: &str = "properties/check-sat.prp";
/// BenchExec matches a task with its property by the file; nothing reads the text.
const PROPERTY: &str = "The Horn clauses are satisfiable.\n";

impl Request<'_> {
    /// Writes the tasks with their definitions, and a `.set` for each family. Returns their number.
    pub fn write(&self, folder: &Path) -> Result<usize, Error> {
        let sizes = self.families.iter().map(|family| self.sizes_of(family));
        let sizes = sizes.collect::<Result<Vec<_>, _>>()?;
        write(&folder.join(PROPERTY_FILE), PROPERTY)?;
        let mut count = 0;
        for (family, sizes) in self.families.iter().zip(sizes) {
            let name = family.name;
            write(&folder.join(format!("{name}.set")), &format!("{name}/*.yml\n"))?;
            for size in sizes {
                for &seed in BTreeSet::from_iter(self.seeds) {
                    family.write_twins(size, seed, &folder.join(name))?;
                    count += 2;
                }
            }
        }
        Ok(count)
    }

    fn sizes_of(&self, family: &Family) -> Result<BTreeSet<u64>, Error> {
        let &Family { name, counts, usual, least, most, .. } = family;
        let sizes = if self.sizes.is_empty() { usual } else { self.sizes };
        let scaled = sizes.iter().map(|size| match size.saturating_mul(self.scale) {
            size if (least..=most).contains(&size) => Ok(size),
            size => Err(Error::Request(format!(
                "{name} has from {least} to {most} {counts}, not {size}"
            ))),
        });
        scaled.collect()
    }
}

/// Writes as many dense loops as the paper has, a folder for each number of variables. Those with two
/// are of the form that it prints; it does not print the others.
pub(crate) fn write_papers_dense_loops(folder: &Path) -> Result<(), Error> {
    let printed =
        (1..=4).flat_map(|a| [1, 3].map(|b| (format!("2/a{a}-b{b}"), dense::printed(a, b))));
    let larger = [(3, 0), (3, 1), (4, 0)]
        .map(|(size, seed)| (format!("{size}/seed{seed}"), dense::FAMILY.system(size, seed)));
    printed.chain(larger).try_for_each(|(name, system)| {
        write(&folder.join(name + ".smt2"), &system.script(Verdict::Sat))
    })
}

impl Family {
    fn system(&self, size: u64, seed: u64) -> System {
        // The size is in the upper half, so that no two sizes share their constants.
        (self.build)(size, &mut Random::seed_from_u64(seed ^ size.rotate_left(32)))
    }

    fn write_twins(&self, size: u64, seed: u64, folder: &Path) -> Result<(), Error> {
        let Self { name, counts, .. } = self;
        let system = self.system(size, seed);
        let stem = format!("{name}-{size}-seed{seed}");
        write(&folder.join(format!("{stem}-safe.model")), &system.model())?;
        for (verdict, word) in [(Verdict::Sat, "safe"), (Verdict::Unsat, "unsafe")] {
            let script = format!("{stem}-{word}.smt2");
            let origin =
                format!("; bench-chc generate {name} --size {size} --seed {seed} ({counts})\n");
            write(&folder.join(&script), &(origin + &system.script(verdict)))?;
            let definition = [
                "format_version: '2.0'",
                &format!("input_files: {script}"),
                "options:",
                "  language: SMT-LIB",
                "properties:",
                &format!("- property_file: ../{PROPERTY_FILE}"),
                &format!("  expected_verdict: {}\n", verdict == Verdict::Sat),
            ];
            write(&folder.join(script).with_extension("yml"), &definition.join("\n"))?;
        }
        Ok(())
    }
}

fn write(path: &Path, text: &str) -> Result<(), Error> {
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(path, text))
        .in_file(path)
}
