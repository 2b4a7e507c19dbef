//! The front end of SyGuS: the wording of the answer to a `check-synth`.

use horn::Witness;

use super::Session;
use super::front_end::{FrontEnd, Response};
use crate::Error;
use crate::checking::Source;
use crate::pipeline::{Checked, timed};

const OPEN: &str = "fail\n";

struct Synthesis;

impl FrontEnd for Synthesis {
    fn may_show_derivation(&self) -> bool {
        false
    }

    fn respond(&self, checked: Checked) -> Result<Response, Error> {
        let is_quantified = |it: &horn::Term| checked.terms().has_quantifier(*it);
        let (text, summary, remarks) = match checked.witness() {
            Witness::Derivation(_) => ("infeasible\n".into(), "infeasible", Vec::new()),
            Witness::Model(model)
                if !model.helpers.is_empty() || model.definitions.iter().any(is_quantified) =>
            {
                let remark = format!(
                    "fail: a solution in SyGuS has no quantifier and no function of its own, \
                     but this invariant is proved:\n{}",
                    checked.to_smtlib()
                );
                (OPEN.into(), "fail", vec![remark])
            }
            Witness::Model(_) => (checked.to_smtlib(), "solved", Vec::new()),
        };
        Ok(Response { text, summary: summary.into(), remarks, exit_code: 0 })
    }
}

impl Session {
    pub(super) fn answer_sygus(&self, source: Source) -> Result<(), Error> {
        let problems = timed(&self.monitor, "read", || smtlib::read_sygus(source.text));
        let problems = problems.map_err(|error| source.locate(error))?;
        self.answer_all(source, problems.into_iter().map(|it| (Synthesis, it)).collect(), OPEN)
    }
}
