//! From a [`Request`] and the bytes of a file to an [`Answer`], for every kind of problem.
//!
//! A method here asks [`kinds`] which kind the request or the schedule file is of, and hands it a [`Job`].

mod answer;
mod baseline;
mod bounds;
mod collective;
mod failure;
mod finding;
mod job;
mod kinds;
mod proof_files;
mod request;
mod summary;
mod times;

use std::sync::Arc;

pub use answer::Answer;
pub use baseline::{Baseline, BaselineTime};
pub use bounds::Bounds;
pub use collective::CollectiveFigures;
pub use failure::{Failure, FailureKind, Input};
pub use finding::Finding;
use job::Job;
use kinds::Solved;
use phonetree_diagnostics::Diagnostic;
use phonetree_graph_files::ReadOptions;
use phonetree_network::{Machine, Network};
use phonetree_schedule::Task;
use phonetree_schedule_files::{Header, Kind, SavedSchedule};
use phonetree_search::thread_pool;
pub use proof_files::ProofFiles;
pub use request::{Cliques, Event, Observer, Request, Traffic};
pub use summary::NamedCall;
pub use times::Times;

/// More would only wait for each other, and might exhaust the system's.
const MAX_THREADS: usize = 1024;

impl Request {
    /// Looks the settings over, before any file is read. Returns a note for each that will go unused.
    ///
    /// # Errors
    /// When they contradict each other, or the [`format`](Self::format) cannot hold the answer. The other methods fail on that too.
    pub fn review(&self) -> Result<Vec<Diagnostic>, Failure> {
        kinds::of_request(self)?;
        Ok(self.unused_settings())
    }

    /// Whether its question about `network` has link times, directions or targets.
    pub fn needs_links(&self, network: &Network) -> Result<bool, Failure> {
        Ok(kinds::of_question(self, network)? != Kind::Plain)
    }

    /// The ranks, switches and links that a collective on `network` would have.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), where the fault is in the links or their settings.
    pub fn machine(&self, network: Arc<Network>) -> Result<Machine, Failure> {
        kinds::machine(&mut Job::new(self, network))
    }

    /// Reads a graph file in any format, gzipped or not, with all that this request needs of it.
    ///
    /// # Complexity
    /// Near-linear in the size of the file.
    ///
    /// # Errors
    /// When the file is empty, malformed, ambiguous, inconsistent or past a limit, or holds several graphs.
    ///
    /// ```
    /// let network = phonetree::Request::default().read(b"graph { a -- b -- c }".to_vec())?;
    /// assert_eq!(network.graph.edge_count(), 2);
    /// # Ok::<(), phonetree::Failure>(())
    /// ```
    pub fn read(&self, file: Vec<u8>) -> Result<Network, Failure> {
        let options = self.reading_for(kinds::of_request(self)?);
        Ok(self.telling_notes(phonetree_graph_files::read(file, &options)?))
    }

    /// As [`read`](Self::read), for a file that may hold many graphs, as graph6 and sparse6 files do.
    ///
    /// # Errors
    /// As `read`. A fault in one graph of many is that graph's item.
    pub fn read_each(
        &self,
        file: Vec<u8>,
    ) -> Result<impl ExactSizeIterator<Item = Result<Network, Failure>>, Failure> {
        let networks = phonetree_graph_files::read_each(file, &self.reading_for(kinds::of_request(self)?))?;
        Ok(networks.map(|network| Ok(self.telling_notes(network?))))
    }

    /// Finds a schedule, and a bound on how much shorter any could be. Both have passed the validator.
    ///
    /// To ask several questions about one network, pass clones of an `Arc`.
    ///
    /// # Complexity
    /// That of [`solve`](crate::solve), [`solve_timed`](crate::solve_timed) or
    /// [`solve_all_port`](crate::solve_all_port). The first pass may run a few times, to choose the tick or the chunks.
    ///
    /// # Errors
    /// When a name or a time is wrong, there is no schedule, or the algorithm does not apply.
    ///
    /// ```
    /// use phonetree::formats::ReportFormat;
    ///
    /// let mut request = phonetree::Request::default();
    /// request.sources = vec!["hub".into()];
    /// let answer = request.solve(request.read(b"a hub\nhub b\nb c\n".to_vec())?)?;
    /// assert_eq!((answer.time(), answer.lower_bound()), (2.0, 2.0));
    ///
    /// let first = answer.calls().next().expect("there are three");
    /// assert_eq!((first.from, first.to, first.arrival), ("hub", "b", 1.0));
    /// answer.write(ReportFormat::Csv, &mut std::io::stdout())?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn solve(&self, network: impl Into<Arc<Network>>) -> Result<Answer, Failure> {
        let network = network.into();
        let kind = kinds::of_question(self, &network)?;
        self.run(network, |mut job| {
            job.note_ignored_switches();
            Ok(Answer::new(Solved::new(kind, &mut job)?, job))
        })
    }

    /// Bounds the broadcast time from every vertex, in the telephone or the postal model. The sources and the algorithm
    /// play no part.
    ///
    /// # Complexity
    /// A first pass from each vertex, or a few where link times must be rounded; the rest is set by the time limit.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), and for another model or task.
    ///
    /// ```
    /// let request = phonetree::Request::default();
    /// let times = request.times(request.read(b"a b\nb c\nc d\n".to_vec())?)?;
    /// assert_eq!((times.best().time(), times.worst().time()), (2.0, 3.0));
    /// assert_eq!(times.network.names.id(times.best_sources()[0]), "b");
    /// # Ok::<(), phonetree::Failure>(())
    /// ```
    pub fn times(&self, network: impl Into<Arc<Network>>) -> Result<Times, Failure> {
        if self.task != Task::Broadcast {
            return Err(Failure::of_request(format!("`times` is about broadcast, and not {}", self.task)));
        }
        let network = network.into();
        let kind = kinds::of_question(self, &network)?;
        self.run(network, |job| kinds::times(kind, job))
    }

    /// Checks a schedule file of any format, or a file of [`Times`], against a graph file: the rules, the task, and every claim present.
    ///
    /// The schedule file says what the question was. Of the request, only the reading, `reachable_only`,
    /// `undirected`, the time limit, the threads, the observer and the proof files count.
    ///
    /// # Complexity
    /// Near-linear in the two files for most certificates, and some seconds at most for the others. A bound that has no
    /// proof is searched for again, up to the time limit.
    ///
    /// # Errors
    /// [`FailureKind::Invalid`] with the first thing that is wrong, or another kind if it could not be checked.
    ///
    /// ```
    /// use phonetree::formats::ReportFormat;
    ///
    /// let graph = b"from,to,ms\nOslo,Bergen,2.5\nOslo,Molde,4\n".to_vec();
    /// let mut request = phonetree::Request::default();
    /// (request.busy, request.delay) = (Some(1.0.into()), Some("ms".into()));
    /// let mut saved = Vec::new();
    /// request.solve(request.read(graph.clone())?)?.write(ReportFormat::Json, &mut saved)?;
    ///
    /// let finding = phonetree::Request::default().check(graph, saved)?;
    /// assert!(finding.time() == 4.0 && finding.is_optimal());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check(&self, graph: Vec<u8>, schedule: Vec<u8>) -> Result<Finding, Failure> {
        self.check_saved(graph, schedule.into())
    }

    /// As [`check`](Self::check), for a schedule file that was streamed. That needs less memory than its bytes would.
    ///
    /// # Errors
    /// As `check`.
    pub fn check_saved(&self, graph: Vec<u8>, schedule: SavedSchedule) -> Result<Finding, Failure> {
        let header = schedule.header();
        let mut options = self.reading_for(header.kind);
        (options.purpose, options.edition) = (header.purpose, header.edition);
        let mut network = phonetree_graph_files::read(graph, &options)?;
        if !header.is_readable {
            // They would be about some other question than the file's.
            network.notes.clear();
        }
        self.check_by(header, self.telling_notes(network).into(), schedule)
    }

    /// As [`check`](Self::check), for a network that is already read, with its links if the schedule needs them.
    ///
    /// # Errors
    /// As `check`.
    pub fn check_network(
        &self,
        network: impl Into<Arc<Network>>,
        schedule: impl Into<SavedSchedule>,
    ) -> Result<Finding, Failure> {
        let schedule = schedule.into();
        self.check_by(schedule.header(), network.into(), schedule)
    }

    /// The answer that wrote `schedule`, unchecked. The sources are one vertex in each part of `network` that it kept.
    pub fn restore(&self, network: Arc<Network>, schedule: Vec<u8>) -> Result<Answer, Failure> {
        let schedule = SavedSchedule::from(schedule);
        let kind = schedule.header().kind;
        self.run(network, |mut job| Ok(Answer::new(Solved::restore(kind, &mut job, schedule)?, job)))
    }

    fn check_by(
        &self,
        header: Header,
        network: Arc<Network>,
        schedule: SavedSchedule,
    ) -> Result<Finding, Failure> {
        self.run(network, |mut job| Ok(Finding::new(kinds::check(header, &mut job, schedule)?, job)))
    }

    fn reading_for(&self, kind: Kind) -> ReadOptions {
        let mut options = self.reading.clone();
        options.keeps_links |= kind != Kind::Plain;
        options.purpose = self.purpose();
        options
    }

    fn telling_notes(&self, network: Network) -> Network {
        for note in &network.notes {
            self.tell_note(note);
        }
        network
    }

    /// Does `work` on as many threads as were asked for.
    fn run<T: Send>(
        &self,
        network: Arc<Network>,
        work: impl FnOnce(Job<'_>) -> Result<T, Failure> + Send,
    ) -> Result<T, Failure> {
        let job = Job::new(self, network);
        let Some(threads) = self.threads else { return work(job) };
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Failure::of_request(format!(
                "give from 1 to {MAX_THREADS} threads, and not {threads}"
            )));
        }
        let pool = thread_pool(threads)
            .build()
            .map_err(|error| Failure::of_request(format!("cannot start {threads} threads: {error}")))?;
        pool.install(|| work(job))
    }
}
