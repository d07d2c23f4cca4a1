use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use phonetree::formats::{Network, Wired, read_cliques};
use phonetree::schedule::timed::{TimedModel, TimedProblem};
use phonetree::{Model, Options, Problem, Search, Task, Vertex};

use super::links::LinkFlags;
use crate::files::{self, GraphFile};
use crate::flags::one_of;

#[derive(Args)]
pub(super) struct Question {
    /// A vertex that knows the message, by id or label; repeat for several [default: the file's sources, else its first vertex]
    #[arg(short, long = "source", value_name = "NAME", allow_negative_numbers = true)]
    sources: Vec<String>,
    #[command(flatten)]
    pub(super) links: LinkFlags,
    /// What the schedule must achieve
    #[arg(long, default_value = "broadcast", value_parser = one_of(Task::ALL, Task::name))]
    task: Task,
    /// Send the payload in K pieces (message-passing broadcast)
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    messages: Option<u32>,
    /// For the clique-tree algorithms: a file with the ids of one clique on each line
    #[arg(long, value_name = "FILE")]
    pub(super) cliques: Option<PathBuf>,
    /// For `representatives`: how many each tree informs [default: ⌈log n⌉]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    pub(super) fan_out: Option<u32>,
}

/// A question as the library takes it.
pub(super) struct Posed {
    pub(super) problem: Problem,
    pub(super) options: Options,
    pub(super) source_origin: &'static str,
}

impl Question {
    /// The sources, and why these if the user named none.
    fn sources(&self, file: &GraphFile, network: &Network) -> Result<(Vec<Vertex>, &'static str)> {
        Ok(match (&self.sources[..], &network.sources[..]) {
            ([], []) => (vec![Vertex::new(0)], "the file's first vertex"),
            ([], declared) => (declared.to_vec(), "as the file declares"),
            (names, _) => {
                let named: Result<Vec<Vertex>, _> = names.iter().map(|name| network.lookup(name)).collect();
                (named.with_context(|| file.name())?, "")
            }
        })
    }

    /// As [`pose`](Self::pose), with link times, directions or targets. The network stays whole.
    pub(super) fn pose_timed(
        &self,
        model: TimedModel,
        file: &GraphFile,
        network: &mut Network,
    ) -> Result<(Wired, TimedProblem, &'static str)> {
        anyhow::ensure!(
            self.messages.is_none_or(|messages| messages == 1),
            "only the message-passing model sends pieces, and it has no link times, directions or targets"
        );
        let (sources, source_origin) = self.sources(file, network)?;
        let problem = TimedProblem::broadcast(model, sources).with_task(self.task);
        let (wired, problem) = self.links.wire(file, network, problem)?;
        Ok((wired, problem, source_origin))
    }

    /// Chooses the sources, and cuts `network` down to their reach if that was asked for.
    pub(super) fn pose(
        &self,
        model: Model,
        file: &GraphFile,
        network: &mut Network,
        search: &Search,
    ) -> Result<Posed> {
        anyhow::ensure!(
            self.messages.is_none() || self.task != Task::Gossip,
            "--messages makes no sense with gossip, where each vertex has one message of its own"
        );
        file.tell_notes(network);
        let (mut sources, source_origin) = self.sources(file, network)?;
        if file.reachable_only {
            sources = network.keep_reachable(&sources);
        } else if self.task == Task::Gossip && !self.sources.is_empty() {
            network.notes.push("--source plays no part in gossip, where everyone is a source".into());
        }
        file.tell_notes(network);
        let mut options = Options::default().with_search(search.clone());
        options.fan_out = self.fan_out.map(|fan_out| fan_out as usize);
        if let Some(path) = &self.cliques {
            let cliques = read_cliques(files::read(path)?, &network.names);
            options.cliques = Some(cliques.with_context(|| files::display_name(path))?);
        }
        let problem = Problem::broadcast(sources)
            .with_model(model)
            .with_task(self.task)
            .with_messages(self.messages.unwrap_or(1));
        Ok(Posed { problem, options, source_origin })
    }
}
