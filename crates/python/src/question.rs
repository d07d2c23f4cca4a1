//! From keyword arguments to a request. Each sets one field of it.

use std::sync::Arc;

use anyhow::Context;
use phonetree::diagnostics::text::counted;
use phonetree::formats::{self, Bandwidth, LinkTime, Quantity, Samples, Unit};
use phonetree::{Model, Request, Task, Traffic};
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
    calls: Option<u32>,
    busy: Option<Figure>,
    delay: Option<Figure>,
    delay_by_distance: Option<f64>,
    logp: Option<[Figure; 3]>,
    tick: Option<Figure>,
    unit: Option<String>,
    samples: Option<String>,
    skip_unmeasured: bool,
    keep_zeros: bool,
    directed: bool,
    undirected: bool,
    reachable_only: bool,
    latency: Option<Figure>,
    bandwidth: Option<Figure>,
    nvlink: Option<Figure>,
    pcie: Option<Figure>,
    uplink: Option<Figure>,
    overhead: Option<Figure>,
    pairwise: Option<bool>,
    switches: Vec<String>,
    size: Option<Figure>,
    chunks: Option<u32>,
    nodes: Option<u32>,
    network: Option<Figure>,
    adapters: Option<u32>,
    ranks: Vec<String>,
    ranks_file: Option<Vec<u8>>,
    node_file: Option<PyBackedBytes>,
    node_latency: Option<Figure>,
    traffic_file: Option<PyBackedBytes>,
}

#[derive(FromPyObject)]
enum Figure {
    /// A quantity with its unit, or the name of an attribute.
    Text(String),
    Number(f64),
}

impl Figure {
    fn link_time(self) -> LinkTime {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Number(time) => time.into(),
        }
    }

    fn bandwidth(self) -> Bandwidth {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Number(rate) => Quantity::from(rate).into(),
        }
    }

    fn quantity(self, keyword: &str, example: &str) -> anyhow::Result<Quantity> {
        match self {
            Self::Text(text) => Quantity::parse(&text).with_context(|| {
                format!("{keyword} has {text:?}; give a number, or text such as {example:?}")
            }),
            Self::Number(amount) => Ok(amount.into()),
        }
    }
}

impl Keywords {
    /// The request about `network`. It warns of what that will ignore.
    pub(crate) fn request(self, py: Python<'_>, network: &Network) -> Result<Request> {
        let mut request = Request::default();
        request.model =
            self.model.map(|model| one_of("model", &model, Model::ALL, Model::name)).transpose()?;
        request.task = one_of("task", &self.task, Task::ALL, Task::name)?;
        request.sources = self.sources;
        request.targets = self.targets;
        request.targets_file = self.targets_file.map(|content| content.to_vec());
        request.messages = self.messages;
        request.calls = self.calls;
        request.busy = self.busy.map(Figure::link_time);
        request.delay = self.delay.map(Figure::link_time);
        request.delay_by_distance = self.delay_by_distance;
        if let Some(times) = self.logp {
            let [latency, overhead, gap] = times.map(|time| time.quantity("logp", "5us"));
            request.logp = Some([latency?, overhead?, gap?]);
        }
        request.tick = self.tick.map(|tick| tick.quantity("tick", "5us")).transpose()?;
        let unit = |name: String| {
            Unit::named(&name).with_context(|| format!("there is no unit {name:?}; try \"ms\""))
        };
        request.unit = self.unit.map(unit).transpose()?;
        request.samples =
            self.samples.map(|name| one_of("samples", &name, Samples::ALL, Samples::name)).transpose()?;
        request.skip_unmeasured = self.skip_unmeasured;
        request.keep_zeros = self.keep_zeros;
        request.directed = self.directed;
        request.undirected = self.undirected;
        request.reachable_only = self.reachable_only;
        request.latency = self.latency.map(Figure::link_time);
        request.bandwidth = self.bandwidth.map(Figure::bandwidth);
        request.nvlink = self.nvlink.map(|rate| rate.quantity("nvlink", "50GB/s")).transpose()?;
        request.pcie = self.pcie.map(|rate| rate.quantity("pcie", "32GB/s")).transpose()?;
        request.overhead = self.overhead.map(|time| time.quantity("overhead", "500ns")).transpose()?;
        request.uplink = self.uplink.map(|rate| rate.quantity("uplink", "400Gbps")).transpose()?;
        request.pairwise = self.pairwise;
        request.switches = self.switches;
        request.size = self.size.map(|size| size.quantity("size", "64MB")).transpose()?;
        request.chunks = self.chunks;
        (request.nodes, request.adapters) = (self.nodes, self.adapters);
        request.network = self.network.map(|rate| rate.quantity("network", "400Gbps")).transpose()?;
        (request.ranks, request.ranks_file) = (self.ranks, self.ranks_file);
        request.node = self.node_file.map(|content| content.to_vec());
        request.node_latency =
            self.node_latency.map(|time| time.quantity("node_latency", "700ns")).transpose()?;
        request.traffic = self.traffic_file.map(|content| Traffic::File(content.to_vec()));
        request.review()?;

        let (asking, asked) = (request.clone(), Arc::clone(&network.0));
        if !interruptible(py, move || Ok(asking.needs_links(&asked)?))? {
            warn_of_what_is_ignored(py, &network.0)?;
        }
        Ok(request)
    }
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
