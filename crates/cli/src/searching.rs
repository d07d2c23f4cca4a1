//! The flags of a search, with its progress line.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use indicatif::ProgressBar;
use phonetree::formats::Tick;
use phonetree::search::{Progress, thread_pool};
use phonetree::{Effort, Search};

use crate::interrupt;

/// A search that ends within this time shows no progress line, which would only flicker.
const QUIET_START: Duration = Duration::from_millis(300);

#[derive(Args)]
#[command(next_help_heading = "Searching")]
pub(crate) struct SearchFlags {
    /// Search for up to this long; 0 is the first pass alone [default: a fixed, reproducible effort]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The number of threads, which never changes a result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

pub(crate) fn seconds(text: &str) -> Result<Duration> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .context("give a number of seconds, 0 or more")
}

/// A search that is set up for a person at a terminal.
pub(crate) struct Session {
    pub(crate) search: Search,
    line: Arc<Mutex<ProgressLine>>,
}

struct ProgressLine {
    /// There is one only while it is on the screen. It hides itself unless standard error is a terminal.
    spinner: Option<ProgressBar>,
    /// The unit of the numbers that the search reports.
    tick: Tick,
}

impl ProgressLine {
    fn show(&mut self, now: Progress) {
        let spinner = self.spinner.get_or_insert_with(ProgressBar::new_spinner);
        spinner.set_message(format!(
            "best {}, bound {}, {:.1} s (Ctrl-C keeps the best)",
            self.tick.show(now.rounds.into()),
            self.tick.show(now.lower_bound.into()),
            now.elapsed.as_secs_f64()
        ));
        spinner.tick();
    }
}

impl SearchFlags {
    pub(crate) fn start(&self) -> Result<Session> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        thread_pool(self.threads.map_or(cores, usize::from)).build_global()?;
        let line = Arc::new(Mutex::new(ProgressLine { spinner: None, tick: Tick::ROUND }));
        let shared_line = Arc::clone(&line);
        let search = Search::default()
            .with_seed(self.seed)
            .with_effort(self.time_limit.map_or(Effort::Fixed, Effort::Timed));
        let search = search.cancelled_by(interrupt::flag()).observed_by(move |now| {
            interrupt::expect_result();
            if now.elapsed >= QUIET_START
                && let Ok(mut line) = shared_line.lock()
            {
                line.show(now);
            }
        });
        Ok(Session { search, line })
    }
}

impl Session {
    pub(crate) fn count_in(&self, tick: Tick) {
        if let Ok(mut line) = self.line.lock() {
            line.tick = tick;
        }
    }

    pub(crate) fn clear_progress(&self) {
        if let Some(spinner) = self.line.lock().ok().and_then(|mut line| line.spinner.take()) {
            spinner.finish_and_clear();
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.clear_progress();
    }
}
