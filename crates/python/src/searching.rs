//! A search on threads of its own, while the calling thread sees to Ctrl-C and progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::Context;
use phonetree::formats::Tick;
use phonetree::search::{Progress, thread_pool};
use phonetree::{Effort, Search};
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
    Progress(Progress),
    Done(anyhow::Result<T>),
}

impl Keywords {
    /// For work that is no search, but should not hold up Ctrl-C.
    pub(crate) fn plain() -> Self {
        Self { time_limit: None, seed: 0, threads: None, report: None }
    }

    /// Runs `job` without the GIL. An exception cancels it, and does not wait for it.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        tick: Tick,
        interrupt: Interrupt,
        job: impl FnOnce(Search) -> anyhow::Result<T> + Send + 'static,
    ) -> Result<T> {
        let effort = self.time_limit.map(duration).transpose()?.map_or(Effort::Fixed, Effort::Timed);
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let (sender, mut events) = mpsc::channel();
        let reporter = sender.clone();
        let search = Search::default()
            .with_seed(self.seed)
            .with_effort(effort)
            .cancelled_by(Arc::clone(&is_cancelled));
        let search = search.observed_by(move |progress| drop(reporter.send(Event::Progress(progress))));

        // A pool for each call, since a global one would hang in a forked process.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let pool = thread_pool(self.threads.unwrap_or(cores)).build()?;
        std::thread::Builder::new()
            .spawn(move || drop(sender.send(Event::Done(pool.install(|| job(search))))))?;

        loop {
            let receiver = &mut events;
            let handled = match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(Event::Done(outcome)) => {
                    if outcome.is_ok() && is_cancelled.load(Ordering::Relaxed) {
                        warn(py, &mut vec!["interrupted; this is the best result so far".into()])?;
                    }
                    return Ok(outcome?);
                }
                Ok(Event::Progress(progress)) => self.report(py, tick, progress),
                Err(RecvTimeoutError::Timeout) => Ok(()),
                Err(RecvTimeoutError::Disconnected) => Err(PyRuntimeError::new_err(
                    "this is a bug in phonetree, please report it with the input",
                )),
            };
            if let Err(exception) = handled.and_then(|()| py.check_signals()) {
                let was_cancelled = is_cancelled.swap(true, Ordering::Relaxed);
                if was_cancelled
                    || interrupt == Interrupt::Raises
                    || !exception.is_instance_of::<PyKeyboardInterrupt>(py)
                {
                    return Err(exception.into());
                }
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
