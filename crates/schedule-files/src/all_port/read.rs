use std::collections::BTreeSet;
use std::sync::Arc;

use phonetree_diagnostics::text::quoted;
use phonetree_graph::{Names, Vertex};
use phonetree_graph_files::{Cause, ReadError};
use phonetree_network::{
    Bandwidth, CollectiveProblem, Layout, LinkError, LinkTime, MachineSettings, Network, Quantity, Rules,
    Tick,
};
use phonetree_schedule::Model;
use phonetree_schedule::all_port::{Bottleneck, Certificate, Collective, Schedule, Traffic};
use serde::Deserialize;

use super::certificate::StoredCertificate;
use super::{StoredAnyChunks, StoredFigure, StoredLayout};
use crate::calls::{StartedCall, require_none_left};
use crate::claims::Claims;
use crate::error::ScheduleError;
use crate::fields::{Id, find_all, unit, vertex};
use crate::header::{Kind, StoredHeader, parse};
use crate::saved::SavedSchedule;

/// What a schedule file of format 3 or 4 says, with its ids resolved and the links timed as it asks. None of it has been checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AllPortFile {
    /// The calls.
    pub schedule: Schedule,
    /// The length and the bound, in ticks. The certificate is not among them.
    pub claims: Claims,
    /// The argument for the bound.
    pub certificate: Option<Certificate>,
    /// The question that it claims to answer.
    pub problem: CollectiveProblem,
    /// The numbers of chunks among which its own was chosen.
    pub chunks_tried: Vec<u32>,
    /// The time that no schedule is said to beat, and the links that are to show it.
    pub any_chunks: Option<(f64, Bottleneck)>,
    /// The places of the links that are said to be as tight as those.
    pub tied_links: Vec<usize>,
    /// The size over the time that it claims, in GB/s.
    pub algorithm_bandwidth: Option<f64>,
}

#[derive(Deserialize)]
#[serde(expecting = "a schedule file: an object with `model`, `task`, `ranks` and `calls`")]
struct Stored<'a> {
    #[serde(borrow)]
    ranks: Vec<Id<'a>>,
    #[serde(borrow)]
    switches: Option<Vec<Id<'a>>>,
    layout: Option<StoredLayout>,
    size: u64,
    traffic: Option<Vec<Vec<u64>>>,
    chunks: u32,
    #[serde(default)]
    chunks_tried: Vec<u32>,
    latency: StoredFigure,
    bandwidth: StoredFigure,
    bandwidth_unit: Option<String>,
    nvlink: Option<f64>,
    pcie: Option<f64>,
    uplink: Option<f64>,
    #[serde(default)]
    pairwise: bool,
    overhead: Option<f64>,
    tick: f64,
    algorithm_bandwidth: Option<f64>,
    any_chunks: Option<StoredAnyChunks>,
    #[serde(borrow)]
    calls: Vec<StartedCall<'a>>,
}

impl AllPortFile {
    /// Reads a schedule file of format 3 or 4, for a `network` that was read with its links.
    ///
    /// # Errors
    /// When it is no such file, names something that does not exist, or asks for figures that the links lack.
    pub fn read(bytes: Vec<u8>, network: &Network) -> Result<Self, ScheduleError> {
        Self::resolve(bytes.into(), network)
    }

    /// As [`read`](Self::read), for a file that has been streamed.
    pub fn resolve(saved: SavedSchedule, network: &Network) -> Result<Self, ScheduleError> {
        let (text, calls) = saved.into_parts()?;
        let header = StoredHeader::read(&text, Kind::AllPort)?;
        let stored: Stored<'_> = parse(&text)?;
        require_none_left(std::slice::from_ref(&stored.calls))?;
        let problem = stored.problem(&header, network)?;
        let extended = problem.machine.extend(network);
        let names = &extended.as_ref().unwrap_or(network).names;
        stored.check_switches(&problem.machine.switches(), names)?;

        let schedule = calls.all_port(names)?;
        let (claims, certificate) = header.claims::<StoredCertificate>()?;
        let link = |[from, to]: &[String; 2]| problem.fabric.link_between(names.find(from)?, names.find(to)?);
        let tied_links = stored.any_chunks.iter().flat_map(|bound| &bound.tied).filter_map(link).collect();
        let any_chunks =
            stored.any_chunks.map(|bound| bound.bottleneck.resolve(names).map(|links| (bound.time, links)));
        Ok(Self {
            schedule,
            claims,
            certificate: certificate.map(|stored| stored.resolve(&problem.fabric, names)).transpose()?,
            problem,
            tied_links,
            chunks_tried: stored.chunks_tried,
            any_chunks: any_chunks.transpose()?,
            algorithm_bandwidth: stored.algorithm_bandwidth,
        })
    }
}

impl Stored<'_> {
    fn problem(
        &self,
        header: &StoredHeader<'_>,
        network: &Network,
    ) -> Result<CollectiveProblem, ScheduleError> {
        let lacking = |error: LinkError| {
            Cause::Inconsistent.error(format!("the graph lacks the figures that it names: {}", error.fault()))
        };
        let mut machine = network
            .machine(&self.settings(self.switches(&network.names)?, header.rules()?)?)
            .map_err(lacking)?;
        machine.overhead = self.overhead.unwrap_or(0.0);
        if let Some(StoredLayout { nodes, network, adapters, ref node, .. }) = self.layout {
            let ranks = self.ranks.iter().map(|id| id.0.to_string()).collect();
            let node = node.as_ref().map(|node| Arc::new(node.resolve()));
            let copied =
                machine.copied(Layout { nodes, node, network, adapters, ranks: None }).map_err(lacking)?;
            machine = copied
                .with_ranks(Some(ranks))
                .map_err(|error| ScheduleError::Wrong(error.fault().to_string()))?;
        }
        let (_, task, sources) = header.question(|model| model == Model::AllPort, machine.names())?;
        let root = match sources[..] {
            _ if !task.has_sources() => Vertex::default(),
            [root] => root,
            _ => return Err(ScheduleError::Wrong(format!("an all-port {task} needs just one of `sources`"))),
        };
        let mut collective = Collective::new(task, root, self.chunks);
        collective.overhead = self.overhead.map(|_| 0);
        if let Some(rows) = &self.traffic {
            let what =
                "`traffic` must be a square of bytes, in which the most that a rank sends is the `size`";
            let traffic = Traffic::new(rows).filter(|traffic| traffic.largest_row() == self.size);
            collective = collective.with_traffic(traffic.ok_or_else(|| ScheduleError::Wrong(what.into()))?);
        }
        collective.check_size(self.ranks.len()).map_err(|error| ScheduleError::Wrong(error.to_string()))?;
        Ok(Arc::new(machine).problem(collective).map_err(lacking)?)
    }

    /// The vertices that are no ranks. A chunk's number depends on the order of the ranks, so without a layout that must be the graph's.
    fn switches(&self, names: &Names) -> Result<Vec<Vertex>, ScheduleError> {
        if let Some(layout) = &self.layout {
            let switches = layout.switches.iter().map(|id| vertex(names, id, format_args!("`layout`")));
            return Ok(Vec::from_iter(switches.collect::<Result<BTreeSet<_>, _>>()?));
        }
        let ranks = find_all(names, &self.ranks, "ranks")?;
        if let Some(pair) = ranks.windows(2).find(|pair| pair[0] >= pair[1]) {
            let [first, second] = [pair[0], pair[1]].map(|rank| quoted(names.id(rank)));
            let what =
                format!("`ranks` has {second} after {first}; list each once, in the order of the graph file");
            return Err(ScheduleError::Wrong(what));
        }
        let all = (0..names.len() as u32).map(Vertex::new);
        Ok(all.filter(|vertex| ranks.binary_search(vertex).is_err()).collect())
    }

    /// If it lists its switches, they must be these.
    fn check_switches(&self, switches: &[Vertex], names: &Names) -> Result<(), ScheduleError> {
        let Some(listed) = &self.switches else { return Ok(()) };
        let mut listed = find_all(names, listed, "switches")?;
        listed.sort_unstable();
        let wrong = |vertex: &Vertex, what| {
            Err(ScheduleError::Wrong(format!("{} {what}", quoted(names.id(*vertex)))))
        };
        if let Some(both) = listed.iter().find(|switch| switches.binary_search(switch).is_err()) {
            return wrong(both, "is among both the `ranks` and the `switches`");
        }
        match switches.iter().find(|switch| listed.binary_search(switch).is_err()) {
            Some(neither) => {
                wrong(neither, "is in the graph, but among neither the `ranks` nor the `switches`")
            }
            None => Ok(()),
        }
    }

    fn settings(&self, switches: Vec<Vertex>, rules: Rules) -> Result<MachineSettings, ReadError> {
        if self.size == 0 || Tick::new(self.tick).is_none() {
            return Err(Cause::Malformed.error("an all-port file needs a `size` and a `tick` above 0"));
        }
        if self.overhead.is_some_and(|overhead| overhead < 0.0) {
            return Err(Cause::Malformed.error("its `overhead` must be 0 or more"));
        }
        let bandwidth_unit =
            self.bandwidth_unit.as_ref().map(|name| unit(name, "bandwidth_unit", "GB/s")).transpose()?;
        Ok(MachineSettings {
            latency: match &self.latency {
                StoredFigure::Fixed(time) => LinkTime::Fixed(*time),
                StoredFigure::Attribute(name) => LinkTime::Attribute(name.clone()),
            },
            bandwidth: match &self.bandwidth {
                StoredFigure::Fixed(rate) => Bandwidth::Fixed(Quantity::new(*rate, bandwidth_unit)),
                StoredFigure::Attribute(name) => Bandwidth::Attribute(name.clone()),
            },
            bandwidth_unit,
            nvlink: self.nvlink,
            pcie: self.pcie,
            uplink: self.uplink,
            pairwise: Some(self.pairwise),
            switches,
            size: self.size,
            tick: Some(self.tick.into()),
            rules,
        })
    }
}
