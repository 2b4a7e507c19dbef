//! The systems that views start from. They are made once, and all views share them.

use horn::{System, Witness};
use smt::{Context, Undecided};

use crate::bits::Integers;
use crate::cone::Cone;
use crate::datatypes::Flatten;
use crate::normalize::Pass::*;
use crate::normalize::Passes;
use crate::open_values::OpenValues;
use crate::procedures::Calls;
use crate::relevant::Relevant;
use crate::theories::Theories;
use crate::transformation::{Chain, Transformation};

/// A system that views start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// The clauses as they were read.
    Input,
    /// It loses no precision, except that a value which SMT-LIB leaves open may differ from one
    /// step to the next.
    Exact,
    /// What the tests of a program with procedures and arrays depend on, with the simple procedures
    /// summarised. For any other system it is the exact one.
    Core,
}

/// The input, and its bases.
pub struct Bases {
    /// The clauses as they were read.
    pub input: System,
    /// The theories of those that matter.
    pub theories: Theories,
    exact: Chain,
    /// It starts from the exact system.
    core: Chain,
}

type Steps<'a> = [(bool, &'a dyn Transformation)];

/// Extends the chain that starts at `source` by each step that is marked.
fn extend(
    cx: &mut Context,
    chain: &mut Chain,
    source: &System,
    steps: &Steps,
) -> Result<(), Undecided> {
    let mut marked = steps.iter().filter(|(applies, _)| *applies);
    marked.try_for_each(|(_, step)| chain.extend(cx, source, *step))
}

impl Bases {
    /// Simplifies `input` as far as all views can share.
    pub fn new(cx: &mut Context, input: System) -> Result<Bases, Undecided> {
        let mut exact = Chain::new(cx, &input, &[&Relevant])?;
        let theories = Theories::of(&mut cx.terms, exact.result(&input));
        let is_program = theories.is_program();
        // Records are still whole for the first passes, which so have far fewer variables to move.
        let steps: &Steps = &[
            (theories.has_open_values, &OpenValues),
            (is_program, &Passes(&[Constants, Prune, Slice])),
            (is_program, &Calls),
            (theories.has_records, &Flatten),
        ];
        extend(cx, &mut exact, &input, steps)?;
        let steps: &Steps = &[
            (is_program, &Cone),
            (is_program && theories.widest > 0, &Integers { wraps: true }),
            (is_program, &Passes(&[Constants, Prune, Summaries, Prune, Constants, Slice, Prune])),
        ];
        let mut core = Chain::default();
        extend(cx, &mut core, exact.result(&input), steps)?;
        Ok(Bases { input, theories, exact, core })
    }

    /// The clauses of `base`.
    pub fn system(&self, base: Base) -> &System {
        let exact = self.exact.result(&self.input);
        match base {
            Base::Input => &self.input,
            Base::Exact => exact,
            Base::Core => self.core.result(exact),
        }
    }

    /// Takes a witness of `base` back to the input; `None` for a spurious derivation.
    pub fn take_back(
        &self,
        cx: &mut Context,
        base: Base,
        witness: Witness,
    ) -> Result<Option<Witness>, Undecided> {
        let witness = match base {
            Base::Input => return Ok(Some(witness)),
            Base::Exact => Some(witness),
            Base::Core => self.core.take_back(cx, self.system(Base::Exact), witness)?,
        };
        witness.map_or(Ok(None), |witness| self.exact.take_back(cx, &self.input, witness))
    }
}
