//! `--plot`: a picture of the search over two variables.

mod picture;
mod region;
mod view;
mod window;

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context as _, anyhow};
use horn::{LoopSystem, Term, Terms};
use picture::{Layer, Picture};
use smt::{Context, Stop};
use solver::{Monitor, Recording};
pub use view::Axis;
use view::View;
use window::Window;

use crate::limits::spawn;

/// What Z3 may spend on one query about a region.
const QUERY_BUDGET: u32 = 200_000;

/// A picture that is to be drawn when the search has ended. Clones are one picture.
#[derive(Clone)]
pub struct Plot {
    path: PathBuf,
    axes: Vec<Axis>,
    location: Option<String>,
    view: Arc<Mutex<Option<View>>>,
}

impl Plot {
    pub fn new(path: PathBuf, axes: Vec<Axis>, location: Option<String>) -> Plot {
        Plot { path, axes, location, view: Arc::default() }
    }

    /// Has the search of `system` recorded. Fails now if the picture could not be made then.
    pub fn begin(
        &self,
        terms: &Terms,
        system: &LoopSystem,
        monitor: &Monitor,
    ) -> Result<(), String> {
        let mut terms = terms.clone();
        let view = View::choose(&mut terms, system, self.location.as_deref(), &self.axes)?;
        self.create().map_err(|error| format!("{error:#}"))?;
        *monitor.recording() = Some(Recording::new(terms, view.location, view.positions()));
        *self.view.lock().unwrap_or_else(PoisonError::into_inner) = Some(view);
        Ok(())
    }

    /// Draws the latest search, if there was one.
    pub fn finish(&self, monitor: &Monitor) -> anyhow::Result<()> {
        // Engines that still run wait at this lock, and so take no more memory meanwhile.
        let mut record = monitor.recording();
        let view = self.view.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some((recording, view)) = record.take().zip(view) else { return Ok(()) };
        let (sender, receiver) = channel();
        spawn(move || drop(sender.send(compose(recording, view).svg())));
        let svg = receiver.recv().context("cannot draw the plot")?;
        let svg = svg.map_err(|error| anyhow!("cannot draw the plot: {error}"))?;
        self.create()?.write_all(svg.as_bytes()).with_context(|| self.unwritable())
    }

    fn create(&self) -> anyhow::Result<File> {
        File::create(&self.path).with_context(|| self.unwritable())
    }

    fn unwritable(&self) -> String {
        format!("cannot write {}", self.path.display()).replace(char::is_control, " ")
    }
}

fn compose(recording: Recording, view: View) -> Picture {
    let cx = &mut Context::new(recording.terms, &Stop::default());
    cx.set_budget(Some(QUERY_BUDGET));
    let window = Window::around(cx, &view, recording.points.keys());
    let lemmas = cx.terms.and(recording.lemmas);
    let formulas = match recording.invariant {
        Some(invariant) => vec![(Layer::Invariant, invariant)],
        None => {
            let proved = (lemmas != Term::TRUE).then_some((Layer::Lemmas, lemmas));
            let candidate = recording.candidate.map(|own| cx.terms.and([own, lemmas]));
            proved.into_iter().chain(candidate.map(|both| (Layer::Candidate, both))).collect()
        }
    };
    let regions = (formulas.into_iter().chain([(Layer::Error, view.errors)]))
        .map(|(layer, formula)| (layer, region::of(cx, formula, &view.variables(), &window)))
        .collect();
    let points =
        recording.points.iter().map(|(point, mark)| (window::place(point), *mark)).collect();
    Picture { view, window, regions, points, course: recording.course }
}
