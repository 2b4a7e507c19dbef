//! A program that has been read, and its encodings.

use std::collections::BTreeSet;
use std::sync::Arc;

use horn::{System, Terms};
use rustc_hash::FxHashSet;

use crate::analysis::{Terminators, slice};
use crate::compile::{Toolchain, compile};
use crate::encode::{Bits, Encoded, Subject, Unrolling, encode};
use crate::error::{Error, ErrorKind};
use crate::flow::{
    Action, Context, Convention, Expr, Failure, Kind, Origin, Program, Storage, Variable, lower,
    reverse_arguments,
};
use crate::ir::{Site, Unit};
use crate::settings::{Check, Errors, Settings, Source};
use crate::text::Texts;
use crate::{library, memory};

const OPEN_ORDER: &str = "one operand may change what another uses, and C leaves their order open; only one order is verified";

/// An assertion, or one kind of check in one place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Property {
    /// Where it is.
    pub site: Site,
    /// `None` for an assertion.
    pub check: Option<Check>,
}

/// What the clauses take for an error.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The failure of one of these properties, or of any. To meet a construct that is not supported
    /// is an error too, so a model shows that the program is safe.
    Safety(Option<&'a BTreeSet<Property>>),
    /// The same failures, on a run that meets nothing which is not modelled exactly. So a derivation
    /// shows that the program is unsafe.
    ExactRun(Option<&'a BTreeSet<Property>>),
    /// To reach any assertion.
    Assertion,
}

/// A program as actions on integers and arrays.
pub struct Translation {
    pub(crate) unit: Unit,
    pub(crate) program: Program,
    pub(crate) texts: Texts,
    terminators: Terminators,
    /// What it was read with.
    pub settings: Settings,
    /// What the user should know of the program, whatever its verdict.
    pub warnings: Vec<String>,
}

/// Clauses that have a model if the goal cannot be reached.
pub struct Encoding<'a> {
    pub(crate) translation: &'a Translation,
    pub(crate) encoded: Encoded,
    /// The actions that its variants are made from.
    code: Arc<[Action]>,
    is_exact: bool,
}

impl Translation {
    /// Compiles and links `sources`. This recurses on the program's calls, so it needs a larger stack
    /// than a thread has by default.
    pub fn new(sources: Vec<Source>, settings: Settings) -> Result<Translation, Error> {
        let (toolchain, mut unit, mut warnings) =
            (Toolchain::find(settings.clang.as_deref())?, Unit::default(), Vec::new());
        for source in &sources {
            let compiled = compile(&toolchain, source, &settings, &settings.checks)?;
            unit.link(&compiled.ir, settings.model, false)?;
            warnings.extend(
                compiled
                    .warnings
                    .lines()
                    .filter(|it| it.contains(": warning: "))
                    .map(|it| it.replacen(" warning:", "", 1)),
            );
        }
        if let Some(source) = library::source(&unit, &settings) {
            unit.link(&compile(&toolchain, &source, &settings, &[])?.ir, settings.model, true)?;
        }
        reverse_arguments(&mut unit);
        let mut program = lower(&unit, &settings)?;
        let open: BTreeSet<String> =
            program.open_orders.iter().map(|it| unit.debug.site(*it).to_string()).collect();
        warnings.extend(open.iter().map(|site| format!("{site}: {OPEN_ORDER}")));
        memory::replace_accesses(&mut program, &unit.debug, &settings);
        let terminators = Terminators::declare(&mut program);
        Ok(Translation {
            unit,
            program,
            terminators,
            texts: Texts::new(sources),
            settings,
            warnings,
        })
    }

    /// The place in the program itself, and not in a model of the library.
    pub(crate) fn site(&self, at: Context) -> Site {
        self.program
            .outside_library(at)
            .0
            .location
            .map(|it| self.unit.debug.site(it))
            .unwrap_or_default()
    }

    /// That of an assertion in a function like `check(int holds)` is the function's call.
    pub(crate) fn property(&self, failure: &Failure) -> Option<Property> {
        let caller = self.program.frames[failure.at.frame].caller;
        match failure.kind {
            Kind::Assertion if self.program.frames[failure.at.frame].is_assertion => {
                Some(Property { site: self.site(caller.unwrap_or(failure.at)), check: None })
            }
            Kind::Assertion => Some(Property { site: self.site(failure.at), check: None }),
            Kind::Check(check) => {
                Some(Property { site: self.site(failure.at), check: Some(check) })
            }
            Kind::Unsupported | Kind::Guard => None,
        }
    }

    /// All that can fail.
    pub fn properties(&self) -> BTreeSet<Property> {
        let property = |action: &Action| {
            if let Action::Check(_, failure) = action { self.property(failure) } else { None }
        };
        self.program.code.iter().filter_map(property).collect()
    }

    /// Whether any of its files has an assertion, reached or not.
    pub fn has_assertions(&self) -> bool {
        let is_assertion = |name: &str| {
            matches!(Convention::of(name), Some(Convention::Error | Convention::Assert))
                || name.starts_with("__assert")
        };
        self.properties().iter().any(|it| it.check.is_none())
            || self.settings.errors == Errors::Assertions
                && self.unit.symbols.iter().any(|it| is_assertion(&it.name))
    }

    /// What is taken for granted of this program, besides its data model and defined behaviour.
    pub fn assumptions(&self) -> Vec<&'static str> {
        let allocates = self.program.objects.iter().any(|it| it.storage == Storage::Heap);
        let assumptions = [
            (allocates && !self.settings.malloc_may_fail, "no allocation fails"),
            (
                self.program.reads_volatile && !self.settings.volatile_inputs,
                "nothing else writes a volatile object",
            ),
            (
                !self.program.havocked.is_empty(),
                "a function without a body writes only what its arguments reach",
            ),
        ];
        assumptions.into_iter().filter(|it| it.0).map(|it| it.1).collect()
    }

    /// The encoding over integers in which every loop is kept. Its ranges settle many checks. The
    /// [variants](Encoding::variant) leave those out, and with them all that only they depend on.
    pub fn encode(&self, goal: Goal) -> Encoding<'_> {
        let mut code: Vec<Action> =
            self.program.code.iter().map(|it| self.aimed(it, goal)).collect();
        let (debug, is_exact) = (&self.unit.debug, matches!(goal, Goal::ExactRun(_)));
        let encoded = encode(
            &self.program,
            debug,
            code.clone(),
            Unrolling::default(),
            Bits::Converted,
            is_exact,
        )
        .expect("nothing is unrolled");
        let open: FxHashSet<_> = encoded.failures().map(Arc::as_ptr).collect();
        // An assertion may hold only because the runs on which its own sums overflow are left out.
        let is_settled = |failure: &Arc<Failure>| {
            !open.contains(&Arc::as_ptr(failure))
                && (failure.kind != Kind::Assertion || self.settings.has(Check::Overflow))
        };
        // Where a failure cannot be reached, the dead end after it goes too, and so the jump past it.
        let mut is_dead = false;
        code.retain(|action| {
            let was_dead = std::mem::take(&mut is_dead);
            match action {
                Action::Check(condition, failure) if is_settled(failure) => {
                    is_dead = *condition == Expr::FALSE;
                    false
                }
                _ => !(was_dead && matches!(action, Action::Assume(Expr::Number(0)))),
            }
        });
        Encoding { translation: self, encoded, code: code.into(), is_exact }
    }

    /// A check that is no part of `goal` is assumed to hold.
    fn aimed(&self, action: &Action, goal: Goal) -> Action {
        let Action::Check(condition, failure) = action else {
            let Action::Group(actions) = action else { return action.clone() };
            return Action::Group(actions.iter().map(|it| self.aimed(it, goal)).collect());
        };
        let is_error = match (goal, failure.kind) {
            (Goal::Assertion, Kind::Guard | Kind::Assertion | Kind::Unsupported) => {
                let condition =
                    if failure.kind == Kind::Unsupported { condition.clone() } else { Expr::FALSE };
                return Action::Check(condition, failure.clone());
            }
            (Goal::Assertion, Kind::Check(_))
            | (_, Kind::Guard)
            | (Goal::ExactRun(_), Kind::Unsupported) => false,
            (Goal::Safety(_), Kind::Unsupported) => true,
            (Goal::Safety(only) | Goal::ExactRun(only), Kind::Assertion | Kind::Check(_)) => {
                only.is_none_or(|only| self.property(failure).is_some_and(|it| only.contains(&it)))
            }
        };
        if is_error { action.clone() } else { Action::Assume(condition.clone()) }
    }

    pub(crate) fn unsupported(&self, what: &str, at: Context) -> Error {
        let site = self.site(at);
        let message = format!("{site}:{}: {what} is not supported", site.column);
        Error {
            kind: ErrorKind::Unsupported,
            excerpt: Some(format!("note: {message}{}", self.texts.excerpt(&site))),
            message,
        }
    }
}

impl<'a> Encoding<'a> {
    /// Other clauses for the same goal. `None` if the loops are too long for `unrolling`, or the
    /// values for `bits`.
    pub fn variant(&self, unrolling: Unrolling, bits: Bits) -> Option<Encoding<'a>> {
        let Encoding { translation, ref code, is_exact, .. } = *self;
        let (program, debug) = (&translation.program, &translation.unit.debug);
        let mut own = code.to_vec();
        if unrolling.tracks_terminators {
            slice(program, &mut own);
            own.iter().find(|it| translation.terminators.is_written_by(it))?;
            own = translation.terminators.track(own);
        }
        let encoded = encode(program, debug, own, unrolling, bits, is_exact)?;
        Some(Encoding { translation, encoded, code: code.clone(), is_exact })
    }

    /// Whether its variant with the loops kept would need fewer variables.
    pub fn has_spare_variables(&self) -> bool {
        let liveness = slice(&self.translation.program, &mut self.code.to_vec());
        self.encoded.known.iter().any(|(subject, known)| {
            let Subject::Reaches(label, _) = subject else { return false };
            let is_spare = |variable: Variable| {
                liveness.at[label.0].as_ref().is_none_or(|live| live.get(variable.0).is_none())
            };
            known.iter().any(|(variable, known)| known.is_argument() && is_spare(*variable))
        })
    }

    /// The properties that the ranges do not settle. `None` if a run may meet what is not supported.
    pub fn open_properties(&self) -> Option<BTreeSet<Property>> {
        self.encoded.failures().map(|it| self.translation.property(it)).collect()
    }

    /// Whether a check for undefined behaviour is among what may fail.
    pub fn has_open_checks(&self) -> bool {
        self.encoded.failures().any(|it| matches!(it.kind, Kind::Check(_)))
    }

    /// The terms of the clauses, and no others.
    pub fn terms(&self) -> &Terms {
        &self.encoded.clauses.terms
    }

    /// The clauses.
    pub fn system(&self) -> &System {
        &self.encoded.clauses.system
    }

    /// Whether some loop or call is written out.
    pub fn is_unrolled(&self) -> bool {
        self.encoded.is_unrolled
    }

    /// What has become of the operations on bits.
    pub fn bits(&self) -> Bits {
        self.encoded.bits
    }

    /// Whether there is an operation on the bits of two unknown values.
    pub fn mixes_bits(&self) -> bool {
        self.encoded.mixes_bits
    }

    /// Whether some variables look like the state of a machine.
    pub fn has_machine(&self) -> bool {
        self.encoded.has_machine
    }

    /// Whether there are masks or products, which may be easier as bit-vectors.
    pub fn suits_words(&self) -> bool {
        self.encoded.suits_words
    }

    /// Whether a predicate carries an array, or several elements of one.
    pub fn has_arrays(&self) -> bool {
        let mut carried = self.encoded.known.values().flatten().filter(|it| it.1.literal.is_none());
        carried.any(|(variable, _)| self.translation.program.variables[variable.0].is_element)
    }

    /// Why a derivation might be no run of the program, if it might.
    pub fn inexactness(&self) -> Option<Error> {
        let regions = || self.encoded.regions.iter();
        let endings =
            regions().flat_map(|it| &it.endings).filter(|it| it.failure.kind == Kind::Unsupported);
        let blurs = regions().flat_map(|it| &it.choices).filter_map(|it| {
            if let Origin::Blur(what) = it.origin { Some((what, it.at)) } else { None }
        });
        endings
            .map(|it| (&it.failure.what[..], it.failure.at))
            .chain(blurs)
            .next()
            .map(|(what, at)| self.translation.unsupported(what, at))
    }
}
