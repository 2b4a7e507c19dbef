//! The numbers that steer the searches, each with a name, a default, a range and a purpose.
//!
//! A [`Tuning`] is a plain value that each solve is given, so several can run at once.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod setting;
mod table;

pub use setting::{Series, Setting};
pub use table::*;

impl Tuning {
    /// The same with higher limits on size, for a search that has outgrown these.
    pub fn enlarged(&self) -> Tuning {
        let mut larger = *self;
        let Tuning { finite, arrays, houdini, pdr, climbing, .. } = &mut larger;
        for (limit, factor) in [
            (&mut finite.images, 4),
            (&mut finite.values, 4),
            (&mut finite.terms, 4),
            (&mut finite.inputs, 4),
            (&mut arrays.cubes, 2),
            (&mut houdini.atoms, 2),
            (&mut houdini.guesses, 4),
            (&mut houdini.run_length, 4),
            (&mut pdr.largest_k, 2),
            (&mut climbing.work, 4),
        ] {
            *limit *= factor;
        }
        larger
    }

    /// Changes one number, given as `section.name=value`. The error is a message for the user.
    pub fn set(&mut self, assignment: &str) -> Result<(), String> {
        let (name, value) = assignment.split_once('=').ok_or("expected NAME=VALUE")?;
        let setting = SETTINGS.iter().find(|setting| setting.name == name);
        let setting = setting.ok_or_else(|| format!("there is no setting {name:?}"))?;
        (setting.assign)(self, value).ok_or_else(|| format!("{name} takes {}", (setting.range)()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_default_is_within_its_range_and_reads_back() {
        let mut tuning = Tuning::default();
        for setting in SETTINGS {
            let assignment = format!("{}={}", setting.name, (setting.value)(&tuning));
            assert_eq!(tuning.set(&assignment), Ok(()), "{assignment}");
        }
        assert_eq!(tuning, Tuning::default());
    }

    #[test]
    fn an_assignment_changes_its_own_number_alone() {
        let (mut tuning, mut expected) = (Tuning::default(), Tuning::default());
        tuning.set("pdr.cores=7").unwrap();
        expected.pdr.cores = 7;
        assert_eq!(tuning, expected);
        tuning.set("testing.lengths=5,9").unwrap();
        assert_eq!([0, 1, 2].map(|turn| tuning.testing.lengths.in_turn(turn)), [5, 9, 5]);
    }

    #[test]
    fn a_wrong_assignment_is_refused_and_changes_nothing() {
        let too_long = format!("testing.lengths={}", ["1"; 17].join(","));
        for (assignment, message) in [
            ("pdr.cores", "expected NAME=VALUE"),
            ("cores=1", "there is no setting \"cores\""),
            ("pdr.cores=0", "pdr.cores takes a number from 1 to 100000000"),
            ("pdr.cores=1.5", "pdr.cores takes"),
            ("pdr.cores=1,2", "pdr.cores takes"),
            ("draws.to_boundary=NaN", "draws.to_boundary takes a number from 0 to 1"),
            ("testing.lengths=", "testing.lengths takes up to 16 numbers from 1 to"),
            ("testing.lengths=4,0", "testing.lengths takes"),
            (&too_long, "testing.lengths takes"),
        ] {
            let mut tuning = Tuning::default();
            let error = tuning.set(assignment).unwrap_err();
            assert!(error.starts_with(message), "{assignment}: {error}");
            assert_eq!(tuning, Tuning::default());
        }
    }
}
