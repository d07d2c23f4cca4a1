//! A search on threads of its own, while the calling thread sees to Ctrl-C and progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Context;
use phonetree::{Event, Observer, Request};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::errors::{Result, bug, warn};

/// Python handles signals only when it is asked to.
pub(crate) const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// How long after Ctrl-C a search may take to find any schedule at all.
const GRACE: Duration = Duration::from_millis(700);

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

fn duration(seconds: f64) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(seconds)
        .ok()
        .context("time_limit must be a number of seconds, 0 or more")?)
}

/// What the working thread sends.
enum News<T> {
    Event(Event),
    Done(anyhow::Result<T>),
}

/// Runs `job` without the GIL, on a thread of its own. Ctrl-C raises at once.
pub(crate) fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce() -> anyhow::Result<T> + Send + 'static,
) -> Result<T> {
    Keywords::limited_to(None).run(py, Request::default(), Interrupt::Raises, |_| job())
}

impl Keywords {
    /// The defaults, but for the time limit.
    pub(crate) fn limited_to(time_limit: Option<f64>) -> Self {
        Self { time_limit, seed: 0, threads: None, report: None }
    }

    /// Gives `request` these settings, and runs `job` on it without the GIL, on a thread of its own. An exception cancels
    /// the job, and does not wait for it.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        mut request: Request,
        interrupt: Interrupt,
        job: impl FnOnce(Request) -> anyhow::Result<T> + Send + 'static,
    ) -> Result<T> {
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let (sender, mut news) = mpsc::channel();
        let reporter = sender.clone();
        request.time_limit = self.time_limit.map(duration).transpose()?;
        request.seed = self.seed;
        // A pool for each call, since the global one would hang in a forked process.
        request.threads = self.threads.or(Some(std::thread::available_parallelism().map_or(1, usize::from)));
        request.cancel = Some(Arc::clone(&is_cancelled));
        request.observer = Some(Observer::new(move |event| drop(reporter.send(News::Event(event)))));
        std::thread::Builder::new().spawn(move || sender.send(News::Done(job(request))).ok())?;

        let mut has_result = false;
        let mut interrupted_at: Option<Instant> = None;
        loop {
            let receiver = &mut news;
            let handled = match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(News::Done(outcome)) => {
                    if outcome.is_ok() && interrupted_at.is_some() {
                        warn(py, &"interrupted; this is the best result so far".into())?;
                    }
                    return Ok(outcome?);
                }
                Ok(News::Event(event)) => {
                    has_result |= matches!(event, Event::Progress { .. });
                    self.pass_on(py, event)
                }
                Err(RecvTimeoutError::Timeout) => Ok(()),
                Err(RecvTimeoutError::Disconnected) => Err(bug()),
            };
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

    fn pass_on(&self, py: Python<'_>, event: Event) -> PyResult<()> {
        match (event, &self.report) {
            (Event::Note(note), _) => warn(py, &note),
            (Event::Progress { time, lower_bound, elapsed, .. }, Some(report)) => {
                report.call1(py, (time, lower_bound, elapsed.as_secs_f64())).map(drop)
            }
            _ => Ok(()),
        }
    }
}
