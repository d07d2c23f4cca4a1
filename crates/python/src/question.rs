//! From keyword arguments to a request. Each sets one field of it.

use std::sync::Arc;

use anyhow::{Context, bail};
use phonetree::diagnostics::text::counted;
use phonetree::formats::{self, LinkTime, Tick};
use phonetree::{AnyModel, Request, Task, Vertex};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::{Result, one_of, warn};
use crate::network::{Network, links};
use crate::searching::interruptible;

/// The fields of `_question.Question`.
#[derive(FromPyObject)]
pub(crate) struct Keywords {
    model: Option<String>,
    task: String,
    sources: Vec<String>,
    targets: Vec<String>,
    targets_file: Option<PyBackedBytes>,
    messages: Option<u32>,
    busy: Option<Time>,
    delay: Option<Time>,
    delay_by_distance: Option<f64>,
    logp: Option<[f64; 3]>,
    tick: Option<f64>,
    directed: Option<bool>,
    reachable_only: bool,
}

#[derive(FromPyObject)]
enum Time {
    Attribute(String),
    Fixed(f64),
}

impl From<Time> for LinkTime {
    fn from(time: Time) -> Self {
        match time {
            Time::Attribute(name) => Self::Attribute(name),
            Time::Fixed(time) => Self::Fixed(time),
        }
    }
}

impl Keywords {
    /// The request about `network`. It warns of what that will ignore.
    pub(crate) fn request(self, py: Python<'_>, network: &Network) -> Result<Request> {
        let mut request = Request::default();
        request.model =
            self.model.map(|model| one_of("model", &model, AnyModel::ALL, AnyModel::name)).transpose()?;
        request.task = one_of("task", &self.task, Task::ALL, Task::name)?;
        request.sources = self.sources;
        request.targets = self.targets;
        request.targets_file = self.targets_file.map(|content| content.to_vec());
        request.messages = self.messages;
        request.busy = self.busy.map(Into::into);
        request.delay = self.delay.map(Into::into);
        request.delay_by_distance = self.delay_by_distance;
        request.logp = self.logp;
        request.tick =
            self.tick.map(|tick| Tick::new(tick).context("tick must be a number above 0")).transpose()?;
        request.directed = self.directed == Some(true);
        request.reachable_only = self.reachable_only;
        request.review()?;

        if self.directed.is_none() {
            let network = Arc::clone(&network.0);
            request = interruptible(py, move |_| following_directions(request, &network))?;
        }
        if !request.needs_links()? {
            warn_of_what_is_ignored(py, &network.0)?;
        }
        Ok(request)
    }
}

/// A directed graph in Python is meant to be so, though the command ignores a file's directions unless it is told.
fn following_directions(mut request: Request, network: &formats::Network) -> anyhow::Result<Request> {
    const CURE: &str = "the graph is directed, and directed=False lets its links work both ways";
    if directions_matter(network, request.chosen_model()) {
        if request.task == Task::Gossip {
            bail!("gossip needs links that work both ways; {CURE}");
        }
        request.directed = true;
        request.review().context(CURE)?;
    }
    Ok(request)
}

/// Whether some link leads one way and has none back. With times, even the link back may differ.
pub(crate) fn directions_matter(network: &formats::Network, model: AnyModel) -> bool {
    let links = links(network);
    if !links.iter().any(|link| link.is_directed) {
        return false;
    }
    let mut arcs: Vec<(Vertex, Vertex)> = Vec::new();
    for link in links.iter().filter(|link| link.from != link.to) {
        arcs.push((link.from, link.to));
        if !link.is_directed {
            arcs.push((link.to, link.from));
        }
    }
    arcs.sort_unstable();
    arcs.dedup();
    model == AnyModel::Postal || arcs.len() < 2 * network.graph.edge_count()
}

fn warn_of_what_is_ignored(py: Python<'_>, network: &formats::Network) -> PyResult<()> {
    if network.links.iter().flat_map(|links| links.attribute_names()).any(|name| name == "weight") {
        warn(py, &"weights are ignored, so every call takes one round; delay=\"weight\" uses them".into())?;
    }
    let loops = links(network).iter().filter(|link| link.from == link.to).count();
    if loops > 0 {
        warn(py, &format!("dropped {}", counted(loops, "loop")).into())?;
    }
    Ok(())
}
