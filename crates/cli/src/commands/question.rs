//! The flags that state a question.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use phonetree::formats::{Network, read_cliques, read_targets};
use phonetree::{Options, Search, Task, Vertex};

use crate::files::{self, GraphFile};
use crate::flags::{LINKS_HEADING, one_of};
use crate::shared::{LinkFlags, Posed, Question, Rules};

#[derive(Args)]
pub(super) struct RuleFlags {
    #[command(flatten)]
    links: LinkFlags,
    /// A vertex that must be informed, by id or label; repeat for several [default: all]
    #[arg(long = "target", value_name = "NAME", allow_negative_numbers = true, help_heading = LINKS_HEADING)]
    targets: Vec<String>,
    /// A file with one target on each line
    #[arg(long = "targets", value_name = "FILE", help_heading = LINKS_HEADING)]
    targets_file: Option<PathBuf>,
}

impl RuleFlags {
    pub(super) fn rules(&self) -> Result<Rules> {
        self.links.rules(!self.targets.is_empty() || self.targets_file.is_some())
    }

    /// A broadcast from the file's own sources.
    pub(super) fn broadcast(&self, file: &GraphFile, network: &Network) -> Result<Question> {
        let mut targets: Vec<Vertex> = file.look_up(network, &self.targets)?;
        if let Some(path) = &self.targets_file {
            targets.extend(
                read_targets(files::read(path)?, network).with_context(|| files::display_name(path))?,
            );
        }
        Ok(Question {
            rules: self.rules()?,
            task: Task::Broadcast,
            sources: Vec::new(),
            targets,
            messages: None,
            reachable_only: file.reachable_only,
        })
    }
}

#[derive(Args)]
pub(super) struct QuestionFlags {
    /// A vertex that knows the message, by id or label; repeat for several [default: the file's sources, else its first vertex]
    #[arg(short, long = "source", value_name = "NAME", allow_negative_numbers = true)]
    sources: Vec<String>,
    #[command(flatten)]
    pub(super) rules: RuleFlags,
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

impl QuestionFlags {
    /// The question, and why it has these sources.
    pub(super) fn pose(&self, file: &GraphFile, network: &mut Network) -> Result<(Posed, &'static str)> {
        file.tell_notes(network);
        let question = Question {
            sources: file.look_up(network, &self.sources)?,
            task: self.task,
            messages: self.messages,
            ..self.rules.broadcast(file, network)?
        };
        let source_origin = question.source_origin(network);
        let posed = question.pose(network).map_err(|error| file.blame(error))?;
        file.tell_notes(network);
        Ok((posed, source_origin))
    }

    pub(super) fn options(&self, network: &Network, search: &Search) -> Result<Options> {
        let mut options = Options::default().with_search(search.clone());
        options.fan_out = self.fan_out.map(|fan_out| fan_out as usize);
        if let Some(path) = &self.cliques {
            let cliques = read_cliques(files::read(path)?, &network.names);
            options.cliques = Some(cliques.with_context(|| files::display_name(path))?);
        }
        Ok(options)
    }
}
