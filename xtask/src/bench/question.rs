//! Some of the command's flags, which become a request.

use std::path::PathBuf;

use anyhow::{Context, Result};
use phonetree::formats::{Quantity, ReportFormat};
use phonetree::{Algorithm, Model, Request, Task, Traffic};

use super::named;

/// Each flag means what it does in `phonetree solve`.
#[derive(Clone, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "The question about each graph, as in `phonetree solve`")]
pub(super) struct Question {
    /// What a round allows
    #[arg(long)]
    model: Option<String>,
    /// What the schedule must achieve
    #[arg(long)]
    task: Option<String>,
    /// The pieces of the payload
    #[arg(long, value_name = "K")]
    messages: Option<u32>,
    /// How many neighbours a vertex may call in a round
    #[arg(long, value_name = "K")]
    calls: Option<u32>,
    /// How to find the schedule
    #[arg(long)]
    algorithm: Option<String>,
    /// How long a call occupies the caller
    #[arg(long, value_name = "TIME")]
    busy: Option<String>,
    /// How long after its start the callee knows
    #[arg(long, value_name = "TIME")]
    delay: Option<String>,
    /// Round times up to multiples of this
    #[arg(long, value_name = "TIME")]
    tick: Option<String>,
    #[arg(long, hide = true)]
    directed: bool,
    #[arg(long, hide = true)]
    targets: Option<PathBuf>,
    #[arg(long, hide = true)]
    size: Option<String>,
    #[arg(long, hide = true)]
    traffic: Option<PathBuf>,
    #[arg(long, hide = true)]
    chunks: Option<u32>,
    #[arg(long, hide = true)]
    switches: Option<String>,
    #[arg(long, hide = true)]
    overhead: Option<String>,
    #[arg(long, hide = true)]
    nodes: Option<u32>,
    #[arg(long, hide = true)]
    adapters: Option<u32>,
    #[arg(long, hide = true)]
    network: Option<String>,
    #[arg(long, hide = true)]
    format: Option<String>,
}

impl Question {
    pub(super) fn is_telephone_broadcast(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn request(&self) -> Result<Request> {
        let quantity = |text: &Option<String>| {
            text.as_ref()
                .map(|text| Quantity::parse(text).with_context(|| format!("`{text}` is no figure")))
                .transpose()
        };
        let content = |path: &Option<PathBuf>| path.as_ref().map(std::fs::read).transpose();
        let mut request = Request::default();
        request.model = self.model.as_ref().map(|name| named(Model::ALL, name)).transpose()?;
        request.task = self.task.as_ref().map_or(Ok(request.task), |name| named(Task::ALL, name))?;
        request.algorithm =
            self.algorithm.as_ref().map_or(Ok(request.algorithm), |name| named(Algorithm::ALL, name))?;
        request.format =
            ReportFormat::ALL.iter().copied().find(|format| self.format.as_deref() == Some(format.name()));
        (request.messages, request.calls, request.chunks) = (self.messages, self.calls, self.chunks);
        (request.nodes, request.adapters, request.directed) = (self.nodes, self.adapters, self.directed);
        request.busy = self.busy.as_deref().map(Into::into);
        request.delay = self.delay.as_deref().map(Into::into);
        request.tick = quantity(&self.tick)?;
        request.size = quantity(&self.size)?;
        request.overhead = quantity(&self.overhead)?;
        request.network = quantity(&self.network)?;
        request.switches.extend(self.switches.clone());
        request.targets_file = content(&self.targets)?;
        request.traffic = content(&self.traffic)?.map(Traffic::File);
        Ok(request)
    }
}
