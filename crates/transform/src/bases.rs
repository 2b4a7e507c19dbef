//! The systems that views start from. They are made once, and all views share them.

use std::sync::Arc;

use horn::{Model, System, Terms, Witness};
use smt::{Context, Undecided};

use crate::bits::Integers;
use crate::cone::Cone;
use crate::datatypes::Flatten;
use crate::instances::{Instances, has_quantifiers};
use crate::normalize::Pass::*;
use crate::normalize::Passes;
use crate::open_values::OpenValues;
use crate::procedures::Calls;
use crate::relevant::Relevant;
use crate::theories::Theories;
use crate::transformation::{Chain, Guesses, Transformation, Transformed};

/// A system that views start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// The clauses as they were read, with instances in the place of any quantifiers.
    Plain,
    /// It loses no precision, except by those instances, and that a value which SMT-LIB leaves open
    /// may differ from one step to the next.
    Exact,
    /// What the tests of a program with procedures and arrays depend on, with the simple procedures
    /// summarised. For any other system it is the exact one.
    Core,
}

/// The input, and its bases.
pub struct Bases {
    /// The clauses as they were read.
    pub input: Arc<System>,
    /// The theories of those that matter.
    pub theories: Theories,
    /// Whether the input has quantifiers.
    pub is_quantified: bool,
    /// One for each base. It starts from the base before it, and the first from the input.
    chains: [Chain; 3],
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
    pub fn new(cx: &mut Context, input: Arc<System>) -> Result<Bases, Undecided> {
        let is_quantified = has_quantifiers(&cx.terms, &input);
        let mut plain = Chain::default();
        extend(cx, &mut plain, &input, &[(is_quantified, &Instances)])?;
        let start = plain.result(&input);
        let mut exact = Chain::new(cx, start, &[&Relevant])?;
        let theories = Theories::of(&mut cx.terms, exact.result(start));
        let is_program = theories.is_program();
        // Records are still whole for the first passes, which so have far fewer variables to move.
        let steps: &Steps = &[
            (theories.has_open_values, &OpenValues),
            (is_program, &Passes(&[Constants, Prune, Slice])),
            (is_program, &Calls),
            (theories.has_records, &Flatten),
        ];
        extend(cx, &mut exact, start, steps)?;
        let steps: &Steps = &[
            (is_program, &Cone),
            (is_program && theories.widest > 0, &Integers { wraps: true }),
            (is_program, &Passes(&[Constants, Prune, Summaries, Prune, Constants, Slice, Prune])),
        ];
        let mut core = Chain::default();
        extend(cx, &mut core, exact.result(start), steps)?;
        Ok(Bases { input, theories, is_quantified, chains: [plain, exact, core] })
    }

    /// The clauses of `base`.
    pub fn system(&self, base: Base) -> &System {
        self.chains[..=base as usize].iter().fold(&self.input, |source, chain| chain.result(source))
    }

    /// The chains from the input to `base`, each with the system that it starts from.
    fn way_to(&self, base: Base) -> impl DoubleEndedIterator<Item = (&Chain, &System)> {
        let sources = [&*self.input, self.system(Base::Plain), self.system(Base::Exact)];
        self.chains[..=base as usize].iter().zip(sources)
    }

    /// Takes a witness of `base` back to the input; `None` for a spurious derivation.
    pub fn take_back(
        &self,
        cx: &mut Context,
        base: Base,
        witness: Witness,
    ) -> Result<Option<Witness>, Undecided> {
        self.way_to(base).try_rfold(Some(witness), |witness, (chain, source)| {
            witness.map_or(Ok(None), |witness| chain.take_back(cx, source, witness))
        })
    }

    /// The same for definitions that need not exclude the errors.
    pub fn lemmas(&self, cx: &mut Context, base: Base, model: Model) -> Result<Model, Undecided> {
        self.way_to(base).try_rfold(model, |model, (chain, source)| chain.lemmas(cx, source, model))
    }

    /// What `guesses` about the input say of `base`.
    pub fn guesses(&self, terms: &mut Terms, base: Base, guesses: Guesses) -> Guesses {
        self.way_to(base)
            .fold(guesses, |guesses, (chain, source)| chain.guesses(terms, source, guesses))
    }
}
