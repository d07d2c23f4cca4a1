//! A search on threads of its own, while the calling thread sees to Ctrl-C and progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Context;
use phonetree::formats::Tick;
use phonetree::search::{Progress, Stop, thread_pool};
use phonetree::{Effort, Search};
use phonetree_cli::shared::GRACE;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

use crate::errors::{Result, warn};

/// Python handles signals only when it is asked to.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// The fields of `_question.Search`.
#[derive(FromPyObject)]
pub(crate) struct Keywords {
    time_limit: Option<f64>,
    seed: u64,
    threads: Option<usize>,
    report: Option<Py<PyAny>>,
}

/// What the first Ctrl-C does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Interrupt {
    KeepsTheBest,
    Raises,
}

pub(crate) fn duration(seconds: f64) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(seconds)
        .ok()
        .context("time_limit must be a number of seconds, 0 or more")?)
}

enum Event<T> {
    /// The unit of the progress to come.
    Tick(Tick),
    Progress(Progress),
    Done(anyhow::Result<T>),
}

/// Runs `job` without the GIL, on a thread of its own. Ctrl-C raises at once, and makes the job's stop due.
pub(crate) fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce(Stop) -> anyhow::Result<T> + Send + 'static,
) -> Result<T> {
    Keywords::plain().watch(py, Interrupt::Raises, |search, _| job(search.cancellation()))
}

impl Keywords {
    /// For a search whose settings are its own affair.
    pub(crate) fn plain() -> Self {
        Self { time_limit: None, seed: 0, threads: None, report: None }
    }

    /// Runs `job` without the GIL, on a pool of threads. Its second argument hears the tick of its progress.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        interrupt: Interrupt,
        job: impl FnOnce(Search, &(dyn Fn(Tick) + Sync)) -> anyhow::Result<T> + Send + 'static,
    ) -> Result<T> {
        // A pool for each call, since a global one would hang in a forked process.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let pool = thread_pool(self.threads.unwrap_or(cores)).build()?;
        self.watch(py, interrupt, move |search, announce| pool.install(|| job(search, announce)))
    }

    /// Runs `job` on a thread of its own. An exception cancels it, and does not wait for it.
    fn watch<T: Send + 'static>(
        &self,
        py: Python<'_>,
        interrupt: Interrupt,
        job: impl FnOnce(Search, &(dyn Fn(Tick) + Sync)) -> anyhow::Result<T> + Send + 'static,
    ) -> Result<T> {
        let effort = self.time_limit.map(duration).transpose()?.map_or(Effort::Fixed, Effort::Timed);
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let (sender, mut events) = mpsc::channel();
        let reporter = sender.clone();
        let search = Search::default()
            .with_seed(self.seed)
            .with_effort(effort)
            .cancelled_by(Arc::clone(&is_cancelled))
            .observed_by(move |progress| drop(reporter.send(Event::Progress(progress))));
        std::thread::Builder::new().spawn(move || {
            let outcome = job(search, &|tick| drop(sender.send(Event::Tick(tick))));
            sender.send(Event::Done(outcome)).ok();
        })?;

        let mut tick = Tick::ROUND;
        let mut has_result = false;
        let mut interrupted_at: Option<Instant> = None;
        loop {
            let receiver = &mut events;
            let mut handled = Ok(());
            match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(Event::Done(outcome)) => {
                    if outcome.is_ok() && interrupted_at.is_some() {
                        warn(py, &mut vec!["interrupted; this is the best result so far".into()])?;
                    }
                    return Ok(outcome?);
                }
                Ok(Event::Tick(announced)) => tick = announced,
                Ok(Event::Progress(progress)) => {
                    has_result = true;
                    handled = self.report(py, tick, progress);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    handled = Err(PyRuntimeError::new_err(
                        "this is a bug in phonetree, please report it with the input",
                    ));
                }
            }
            if let Err(exception) = handled.and_then(|()| py.check_signals()) {
                is_cancelled.store(true, Ordering::Relaxed);
                let waits = interrupt == Interrupt::KeepsTheBest
                    && exception.is_instance_of::<PyKeyboardInterrupt>(py);
                if interrupted_at.replace(Instant::now()).is_some() || !waits {
                    return Err(exception.into());
                }
            }
            if !has_result && interrupted_at.is_some_and(|then| then.elapsed() > GRACE) {
                return Err(PyKeyboardInterrupt::new_err(()).into());
            }
        }
    }

    fn report(&self, py: Python<'_>, tick: Tick, progress: Progress) -> PyResult<()> {
        if let Some(report) = &self.report {
            let [time, bound] = [progress.rounds, progress.lower_bound].map(|ticks| tick.times(ticks.into()));
            report.call1(py, (time, bound, progress.elapsed.as_secs_f64()))?;
        }
        Ok(())
    }
}
