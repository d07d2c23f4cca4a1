//! From keyword arguments to a posed question.

use std::sync::Arc;

use anyhow::Context;
use phonetree::formats::{self, LinkTime, Tick};
use phonetree::schedule::timed::TimedModel;
use phonetree::{Task, Vertex};
use phonetree_cli::shared::{LinkFlags, MODELS, Posed, Question, Rules, model_name};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::{Result, one_of, warn};
use crate::network::{Network, links, look_up};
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
    /// A copy of the network, and the question as `pose` poses it there.
    pub(crate) fn pose(
        self,
        py: Python<'_>,
        network: &Network,
        pose: impl FnOnce(Question, &mut formats::Network) -> anyhow::Result<Posed> + Send + 'static,
    ) -> Result<(formats::Network, Posed)> {
        let question = self.question(&network.0)?;
        let shared = Arc::clone(&network.0);
        let (mut network, posed) = interruptible(py, move |_| {
            let mut network = (*shared).clone();
            if !question.rules.is_timed() {
                note_what_is_ignored(&mut network);
            }
            let posed = pose(question, &mut network)?;
            Ok((network, posed))
        })?;
        // The answer keeps the network, and has no more use for these.
        network.links = None;
        warn(py, &mut network.notes)?;
        Ok((network, posed))
    }

    fn question(self, network: &formats::Network) -> Result<Question> {
        let mut targets = look_up(network, &self.targets)?;
        if let Some(content) = &self.targets_file {
            targets.extend(formats::read_targets(content.to_vec(), network).context("targets")?);
        }
        let mut flags = LinkFlags {
            model: self.model.map(|model| one_of("model", &model, MODELS, model_name)).transpose()?,
            busy: self.busy.map(Into::into),
            delay: self.delay.map(Into::into),
            delay_by_distance: self.delay_by_distance,
            logp: self.logp,
            tick: self
                .tick
                .map(|tick| Tick::new(tick).context("tick must be a number above 0"))
                .transpose()?,
            directed: self.directed == Some(true),
        };
        let has_targets = !targets.is_empty();
        let task = one_of("task", &self.task, Task::ALL, Task::name)?;
        let mut rules = flags.rules(has_targets)?;
        if self.directed.is_none() && directions_matter(network, has_times(&rules)) {
            const CURE: &str = "the graph is directed, and directed=False lets its links work both ways";
            if task == Task::Gossip {
                return Err(anyhow::anyhow!("gossip needs links that work both ways; {CURE}").into());
            }
            flags.directed = true;
            rules = flags.rules(has_targets).context(CURE)?;
        }
        Ok(Question {
            rules,
            task,
            sources: look_up(network, &self.sources)?,
            targets,
            messages: self.messages,
            reachable_only: self.reachable_only,
        })
    }
}

fn has_times(rules: &Rules) -> bool {
    matches!(rules, Rules::Timed(TimedModel::Postal, _))
}

/// Whether some link leads one way and has none back. With times, even the link back may differ.
pub(crate) fn directions_matter(network: &formats::Network, has_times: bool) -> bool {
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
    has_times || arcs.len() < 2 * network.graph.edge_count()
}

fn note_what_is_ignored(network: &mut formats::Network) {
    if network.links.iter().flat_map(|links| links.attribute_names()).any(|name| name == "weight") {
        network
            .notes
            .push("weights are ignored, so every call takes one round; delay=\"weight\" uses them".into());
    }
    let loops = links(network).iter().filter(|link| link.from == link.to).count();
    if loops > 0 {
        network.notes.push(format!("dropped {loops} loop{}", if loops == 1 { "" } else { "s" }));
    }
}
