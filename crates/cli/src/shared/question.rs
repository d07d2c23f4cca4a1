use std::fmt;

use anyhow::{Result, ensure};
use phonetree::decompose::ClassError;
use phonetree::formats::{LinkSettings, Network, Tick};
use phonetree::schedule::ProblemError;
use phonetree::schedule::timed::{TimedProblem, TimedProblemError};
use phonetree::{Draft, Error, Options, Problem, Task, Vertex};

use super::{Answer, Rules};

/// What a user asks about a network.
pub struct Question {
    /// The model and the links.
    pub rules: Rules,
    /// What the schedule must achieve.
    pub task: Task,
    /// None leaves the choice to the network.
    pub sources: Vec<Vertex>,
    /// None stands for all.
    pub targets: Vec<Vertex>,
    /// The pieces of the payload.
    pub messages: Option<u32>,
    /// Whether to leave out what the sources cannot reach.
    pub reachable_only: bool,
}

/// A question as the library takes it.
#[expect(clippy::large_enum_variant, reason = "there is only one at a time")]
pub enum Posed {
    /// For `solve`.
    Plain(Problem),
    /// For `solve_timed`.
    Timed(Draft, TimedProblem),
}

impl Question {
    /// Why it has these sources, if the user named none.
    pub fn source_origin(&self, network: &Network) -> &'static str {
        match (&self.sources[..], &network.sources[..]) {
            ([], []) => "the file's first vertex",
            ([], _) => "as the file declares",
            _ => "",
        }
    }

    /// Chooses the sources and times the links. Under plain rules, `reachable_only` cuts `network` down.
    pub fn pose(&self, network: &mut Network) -> Result<Posed> {
        let mut sources = match (&self.sources[..], &network.sources[..]) {
            ([], []) => vec![Vertex::new(0)],
            ([], sources) | (sources, _) => sources.to_vec(),
        };
        let messages = self.messages.unwrap_or(1);
        match &self.rules {
            Rules::Plain(model) => {
                ensure!(
                    self.messages.is_none() || self.task != Task::Gossip,
                    "--messages makes no sense with gossip, where each vertex has one message of its own"
                );
                if self.reachable_only {
                    sources = network.keep_reachable(&sources);
                } else if self.task == Task::Gossip && !self.sources.is_empty() {
                    network.notes.push("--source plays no part in gossip, where everyone is a source".into());
                }
                let problem = Problem::broadcast(sources).with_model(*model).with_task(self.task);
                Ok(Posed::Plain(problem.with_messages(messages)))
            }
            Rules::Timed(model, settings) => {
                ensure!(
                    messages == 1,
                    "only the message-passing model sends pieces, and it has no link times, directions or targets"
                );
                self.wire(TimedProblem::broadcast(*model, sources).with_task(self.task), settings, network)
            }
        }
    }

    /// Times the links, and gives `problem` its targets. With `reachable_only` those are the ones in reach.
    fn wire(
        &self,
        mut problem: TimedProblem,
        settings: &LinkSettings,
        network: &mut Network,
    ) -> Result<Posed> {
        let mut measured = network.measured(settings)?;
        network.notes.append(&mut measured.notes);
        let draft = Draft::new(measured);
        if !self.targets.is_empty() {
            problem = problem.with_targets(self.targets.clone());
        }
        if self.reachable_only && problem.task != Task::Gossip {
            let outward =
                problem.outward(&draft.wired.wiring).map_err(|error| Unsolved::new(network, error))?;
            let reached = outward.reach(&problem.sources);
            let wanted = problem.targets.clone().unwrap_or_else(|| network.graph.vertices().collect());
            let (kept, lost): (Vec<Vertex>, Vec<Vertex>) =
                wanted.iter().partition(|&&target| reached.contains(target));
            if !lost.is_empty() {
                network.notes.push(format!(
                    "left out {} of {} targets, which are out of reach",
                    lost.len(),
                    wanted.len()
                ));
                problem = problem.with_targets(kept);
            }
        }
        Ok(Posed::Timed(draft, problem))
    }
}

impl Posed {
    /// Solves it on the network that it was posed on. `announce` hears the tick of the progress to come, if it has one.
    pub fn solve(self, network: &mut Network, options: &Options, announce: &dyn Fn(Tick)) -> Result<Answer> {
        match self {
            Self::Plain(problem) => {
                let outcome = phonetree::solve(&network.graph, &problem, options);
                Ok(Answer::Plain(problem, outcome.map_err(|error| Unsolved::new(network, error))?))
            }
            Self::Timed(draft, problem) => {
                let outcome = draft.solve(&problem, options, announce);
                let (mut wired, solution) = outcome.map_err(|error| Unsolved::new(network, error))?;
                network.notes.append(&mut wired.notes);
                network.notes.extend(wired.rounding_note(solution.lower_bound.ticks));
                Ok(Answer::Timed(wired, problem, solution))
            }
        }
    }
}

/// A solver's error in the network's own names, with the flag that cures it.
#[derive(Debug)]
pub struct Unsolved {
    /// The error itself.
    pub cause: Error,
    message: String,
}

impl Unsolved {
    pub(crate) fn new(network: &Network, cause: impl Into<Error>) -> Self {
        let caption = network.captions();
        let cause = cause.into();
        let mut unsolved = Self { message: cause.describe(&|vertex| caption(vertex).into_owned()), cause };
        if unsolved.is_unreachable() {
            unsolved.message += "; pass --reachable-only to leave them out";
        } else if unsolved.cause == Error::Class(ClassError::NoCliquePartition) {
            unsolved.message += "; give one with --cliques";
        }
        unsolved
    }

    /// Whether the sources cannot reach someone who must be informed.
    pub fn is_unreachable(&self) -> bool {
        matches!(
            self.cause,
            Error::Problem(ProblemError::Unreachable { .. })
                | Error::Timed(TimedProblemError::Problem(ProblemError::Unreachable { .. }))
        )
    }
}

impl fmt::Display for Unsolved {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Unsolved {}
