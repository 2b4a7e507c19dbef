//! `dlia2_chc._native`: the library for Python. The typed interface is in `python/dlia2_chc`.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use dlia2_chc::{Answer, Engine, ErrorKind, Options, Reason, Verdict};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pyo3::import_exception!(dlia2_chc.answer, Error);

/// How often a waiting call lets Python handle signals.
const PATIENCE: Duration = Duration::from_millis(20);

fn raise(error: dlia2_chc::Error) -> PyErr {
    let kind = match error.kind() {
        ErrorKind::Unsupported => "unsupported",
        ErrorKind::Rejected => "rejected",
        ErrorKind::Undecided => "undecided",
        _ => "invalid",
    };
    Error::new_err((error.to_string(), kind))
}

/// Runs `work` on another thread, and lets Python's threads and signal handlers run meanwhile.
/// `poll` is called between waits, and told whether a handler has raised an exception; it returns
/// whether to wait for the work's end even so.
fn wait_for<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> T + Send + 'static,
    poll: impl Fn(bool) -> bool,
) -> PyResult<T> {
    let (sender, receiver) = channel();
    let receiver = Mutex::new(receiver);
    std::thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    let mut signals = Ok(());
    loop {
        let receive = || receiver.lock().expect("only this thread locks it").recv_timeout(PATIENCE);
        match py.detach(receive) {
            Ok(result) => return signals.map(|()| result),
            Err(RecvTimeoutError::Timeout) => signals = signals.and_then(|()| py.check_signals()),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("internal error: the solver's thread ended"));
            }
        }
        if !poll(signals.is_err())
            && let Err(exception) = signals
        {
            return Err(exception);
        }
    }
}

/// Ends calls of `solve` from another thread.
#[pyclass(frozen, module = "dlia2_chc")]
#[derive(Default)]
struct Cancel(AtomicBool);

#[pymethods]
impl Cancel {
    #[new]
    fn new() -> Cancel {
        Cancel::default()
    }

    /// Makes each call that has this handle, now or later, answer `unknown`.
    fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Cancel {
    fn is_used(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// `Options`, as the attributes of a Python object.
#[derive(FromPyObject)]
struct Settings {
    timeout: Option<f64>,
    memory_limit: Option<u64>,
    threads: Option<NonZeroUsize>,
    seed: u64,
    engines: Vec<String>,
    hints: String,
    keeps_lemmas: bool,
}

impl Settings {
    fn options(self) -> PyResult<Options> {
        let engine = |name: &String| match &**name {
            "anneal" => Ok(Engine::Anneal),
            "induction" => Ok(Engine::Induction),
            "paper" => Ok(Engine::Paper),
            "pdr" => Ok(Engine::Pdr),
            "refute" => Ok(Engine::Refute),
            _ => Err(PyValueError::new_err(format!(
                "there is no engine {name:?}: expected anneal, induction, paper, pdr or refute"
            ))),
        };
        let timeout = self.timeout.filter(|seconds| *seconds != f64::INFINITY);
        let mut options = Options::default();
        options.timeout = (timeout.map(Duration::try_from_secs_f64).transpose())
            .map_err(|_| PyValueError::new_err("timeout must be a number of seconds, from 0"))?;
        options.memory_limit = self.memory_limit;
        options.threads = self.threads;
        options.seed = self.seed;
        options.hints = self.hints;
        options.keeps_lemmas = self.keeps_lemmas;
        options.engines = self.engines.iter().map(engine).collect::<PyResult<_>>()?;
        Ok(options)
    }
}

#[pyclass(frozen, module = "dlia2_chc._native")]
struct Problem(Arc<dlia2_chc::Problem>);

#[pymethods]
impl Problem {
    /// `script` is in any encoding that the command reads.
    #[new]
    fn new(py: Python, script: Vec<u8>) -> PyResult<Problem> {
        let parse = || {
            let text = smtlib::decode(script)
                .map_err(|error| Error::new_err((error.to_string(), "invalid")))?;
            dlia2_chc::Problem::parse(&text).map_err(raise)
        };
        wait_for(py, parse, |_| false)?.map(Arc::new).map(Problem)
    }

    fn solve<'py>(
        &self,
        py: Python<'py>,
        settings: Settings,
        handle: &Cancel,
    ) -> PyResult<Bound<'py, PyDict>> {
        let problem = self.0.clone();
        answer(py, settings, handle, move |options, cancel| Ok(problem.solve(options, cancel)))
    }

    fn check(&self, py: Python, witness: String) -> PyResult<()> {
        let problem = self.0.clone();
        let check = move || problem.check(&witness);
        wait_for(py, check, |_| false)?.map_err(raise)
    }
}

/// Calls on one solver take turns, on other threads than Python's.
#[pyclass(frozen, module = "dlia2_chc._native")]
#[derive(Default)]
struct Solver(Arc<Mutex<dlia2_chc::Solver>>);

impl Solver {
    /// A way to work on this solver from another thread.
    fn task<T>(&self) -> impl FnOnce(&dyn Fn(&mut dlia2_chc::Solver) -> T) -> T + Send + use<T> {
        let solver = self.0.clone();
        move |work| work(&mut solver.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new() -> Solver {
        Solver::default()
    }

    fn add(&self, py: Python, commands: String) -> PyResult<()> {
        let task = self.task();
        wait_for(py, move || task(&|solver| solver.add(&commands)), |_| true)?.map_err(raise)
    }

    /// Asks about the rules if there is a `query`, and else about the assertions.
    fn solve<'py>(
        &self,
        py: Python<'py>,
        query: Option<String>,
        settings: Settings,
        handle: &Cancel,
    ) -> PyResult<Bound<'py, PyDict>> {
        let task = self.task();
        answer(py, settings, handle, move |options, cancel| {
            task(&|solver| match &query {
                Some(formula) => solver.query(formula, options, cancel),
                None => solver.solve(options, cancel),
            })
        })
    }
}

/// Runs `solve` until it ends or is cancelled, and returns the fields of its answer.
fn answer<'py>(
    py: Python<'py>,
    settings: Settings,
    handle: &Cancel,
    solve: impl FnOnce(&Options, &dlia2_chc::Cancel) -> Result<Answer, dlia2_chc::Error>
    + Send
    + 'static,
) -> PyResult<Bound<'py, PyDict>> {
    let options = settings.options()?;
    // Ctrl-C ends this call only, and leaves the caller's handle as it is.
    let cancel = dlia2_chc::Cancel::new();
    let own = cancel.clone();
    let poll = |is_interrupted| {
        if is_interrupted || handle.is_used() {
            cancel.cancel();
        }
        true
    };
    poll(false);
    fields(py, wait_for(py, move || solve(&options, &own), poll)?.map_err(raise)?)
}

/// The fields of Python's `Answer`.
fn fields(
    py: Python,
    Answer { verdict, statistics, lemmas, warnings, .. }: Answer,
) -> PyResult<Bound<PyDict>> {
    let answer = PyDict::new(py);
    answer.set_item("lemmas", lemmas)?;
    answer.set_item("warnings", warnings)?;
    let word = match verdict {
        Verdict::Sat { model } => answer.set_item("model", model).map(|()| "sat"),
        Verdict::Unsat { derivation } => {
            answer.set_item("derivation", derivation).map(|()| "unsat")
        }
        Verdict::Unknown(reason) => answer.set_item("reason", name(reason)).map(|()| "unknown"),
    };
    answer.set_item("verdict", word?)?;

    let seconds = PyDict::new(py);
    for (stage, time) in statistics.times {
        seconds.set_item(stage, time.as_secs_f64())?;
    }
    let counts = PyDict::new(py);
    counts.set_item("engine", statistics.engine)?;
    counts.set_item("search", statistics.search)?;
    counts.set_item("step", statistics.step)?;
    counts.set_item("rounds", statistics.rounds)?;
    counts.set_item("moves", statistics.moves)?;
    counts.set_item("smt_calls", statistics.smt_calls)?;
    counts.set_item("safe_depth", statistics.safe_depth)?;
    counts.set_item("seconds", seconds)?;
    counts.set_item("faults", statistics.faults)?;
    answer.set_item("statistics", counts)?;
    Ok(answer)
}

fn name(reason: Reason) -> &'static str {
    match reason {
        Reason::Timeout => "timeout",
        Reason::Memory => "memory",
        Reason::Cancelled => "cancelled",
        Reason::Undecided => "undecided",
        Reason::Exhausted => "exhausted",
        _ => "fault",
    }
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Cancel>()?;
    module.add_class::<Problem>()?;
    module.add_class::<Solver>()?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))
}
