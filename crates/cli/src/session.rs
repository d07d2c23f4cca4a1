//! The flags of a search, and what a person at a terminal sees while it runs.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use indicatif::ProgressBar;
use phonetree::search::thread_pool;
use phonetree::{Event, Observer, Request};

use crate::flags::seconds;
use crate::{interrupt, words};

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

impl SearchFlags {
    pub(crate) fn apply(&self, request: &mut Request) -> Result<()> {
        // One pool serves all the graphs of a file, and all the algorithms of a comparison.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        thread_pool(self.threads.map_or(cores, usize::from)).build_global()?;
        request.time_limit = self.time_limit;
        request.seed = self.seed;
        request.cancel = Some(interrupt::flag());
        Ok(())
    }
}

/// The notes and the progress line of a request.
pub(crate) struct Session(Arc<Mutex<Screen>>);

struct Screen {
    /// The file that notes are about; `None` once they are no longer wanted.
    graph: Option<String>,
    /// There is one only while it is on the screen. It hides itself unless standard error is a terminal.
    spinner: Option<ProgressBar>,
}

impl Session {
    /// Becomes the observer of `request`, whose graph has this name.
    pub(crate) fn observing(request: &mut Request, graph: String) -> Self {
        let screen = Arc::new(Mutex::new(Screen { graph: Some(graph), spinner: None }));
        let session = Self(Arc::clone(&screen));
        request.observer = Some(Observer::new(move |event| {
            if let Ok(mut screen) = screen.lock() {
                screen.show(event);
            }
        }));
        session
    }

    pub(crate) fn clear_progress(&self) {
        if let Ok(mut screen) = self.0.lock() {
            screen.clear();
        }
    }

    /// For further requests, whose notes would be the same.
    pub(crate) fn mute_notes(&self) {
        if let Ok(mut screen) = self.0.lock() {
            screen.graph = None;
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.clear_progress();
    }
}

impl Screen {
    fn show(&mut self, event: Event) {
        match event {
            Event::Note(note) => {
                self.clear();
                if let Some(graph) = &self.graph {
                    words::tell_note_about(graph, &note);
                }
            }
            Event::Progress { time, lower_bound, elapsed, .. } => {
                interrupt::expect_result();
                if elapsed >= QUIET_START {
                    let spinner = self.spinner.get_or_insert_with(ProgressBar::new_spinner);
                    let seconds = elapsed.as_secs_f64();
                    spinner.set_message(format!(
                        "best {time}, bound {lower_bound}, {seconds:.1} s (Ctrl-C keeps the best)"
                    ));
                    spinner.tick();
                }
            }
            _ => {}
        }
    }

    fn clear(&mut self) {
        if let Some(spinner) = self.spinner.take() {
            spinner.finish_and_clear();
        }
    }
}
