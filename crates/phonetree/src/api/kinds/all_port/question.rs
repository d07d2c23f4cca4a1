//! From a request to the ranks, the links and the collective.

use std::sync::Arc;

use phonetree_diagnostics::{Setting, diagnostic};
use phonetree_graph::Vertex;
use phonetree_network::links::Origin;
use phonetree_network::{
    Bandwidth, CollectiveProblem, Layout, LinkTime, Machine, MachineSettings, Quantity, Unit,
};
use phonetree_reports::ReportFormat;
use phonetree_schedule::Task;
use phonetree_schedule::all_port::{Collective, CollectiveError};

use super::switches::switches;
use super::{adopt, node, ranks, traffic};
use crate::api::failure::Failure;
use crate::api::job::Job;
use crate::api::kinds::timed::require_kept_links;
use crate::api::request::Request;

/// A float counts every whole number up to here.
const MAX_BYTES: f64 = (1u64 << 53) as f64;
/// What a message costs in a program for MPI, in seconds, unless the request says. It is usual for InfiniBand.
const USUAL_OVERHEAD: f64 = 250e-9;
/// Without an overhead, the general search still suits so many ranks that have a link each, and so many links.
const MAX_RANKS_FOR_THE_SEARCH: usize = 256;
const MAX_LINKS_FOR_THE_SEARCH: usize = 20_000;

/// The payload, in bytes. With traffic it is 1 until that has been read.
pub(super) fn size(request: &Request) -> Result<u64, Failure> {
    let Some(size) = request.size.or(request.traffic.as_ref().map(|_| 1.0.into())) else {
        let what = "the all-port model needs the size of the payload; give ";
        return Err(Failure::of_request(diagnostic!(
            what,
            Setting::Size,
            " in bytes, or with a unit as in 64MB"
        )));
    };
    let bytes = Unit::named("B").and_then(|byte| size.value_in(byte)).unwrap_or(f64::NAN);
    // 1.1 kB is a little more than 1100 as a float.
    let is_whole = (bytes - bytes.round()).abs() <= 4.0 * f64::EPSILON * bytes;
    if !is_whole || !(1.0..=MAX_BYTES).contains(&bytes) {
        let what =
            format!(" is {size}; give a whole number of bytes from 1 to 2^53, such as 4096, 64MB or 1GiB");
        return Err(Failure::of_request(diagnostic!(Setting::Size, what)));
    }
    Ok(bytes.round() as u64)
}

/// The question with the request's number of chunks, or else with the fewest.
pub(super) fn problem(job: &mut Job<'_>) -> Result<CollectiveProblem, Failure> {
    let mut machine = machine(job)?;
    job.note_all(machine.notes.iter().cloned());
    let file = Arc::clone(&job.network);
    let mut problem = problem_on(job, machine.clone())?;
    let cut_off = if job.request.reachable_only {
        problem.collective.ranks_cut_off(&problem.fabric)
    } else {
        Vec::new()
    };
    if !cut_off.is_empty() {
        let (ranks, is_plain) = (problem.fabric.ranks(), machine.layout == Layout::default());
        let fate = if is_plain { "; they count as switches" } else { "" };
        job.note(format!(
            "left out {} of {} ranks, which are out of reach{fate}",
            cut_off.len(),
            ranks.len()
        ));
        job.network = file;
        machine = if is_plain {
            let mut settings = settings(job)?;
            settings.switches.extend(cut_off);
            settings.switches.sort_unstable();
            machine_by(job, &settings)?
        } else {
            let kept = ranks
                .iter()
                .filter(|rank| !cut_off.contains(rank))
                .map(|&rank| machine.names().id(rank).into());
            let kept = Some(kept.collect());
            machine.with_ranks(kept).map_err(|error| job.unsolved(error))?
        };
        problem = problem_on(job, machine)?;
    }
    if !problem.collective.task.has_sources() && !job.request.sources.is_empty() {
        job.note(diagnostic!(
            Setting::Source,
            format!(" plays no part in {}, which has no root", problem.collective.task)
        ));
    }
    problem.collective.check(&problem.fabric).map_err(|error| job.unsolved(error))?;
    if job.request.overhead.is_none() && problem.overhead() > 0 {
        let what = format!(
            "each message is taken to cost its ranks {}; give your machine's figure with ",
            problem.show(problem.overhead())
        );
        job.note(diagnostic!(what, Setting::Overhead));
    }
    // MPI has one route between two ranks, and so do the plans.
    let has_one_route =
        problem.collective.task.is_exchange() && job.request.format == Some(ReportFormat::Mpi);
    if has_one_route || is_for_regular_plans(&problem) && job.request.format != Some(ReportFormat::Msccl) {
        problem.collective.overhead.get_or_insert(0);
    }
    Ok(problem)
}

/// Whether the general search would take long, on a fabric that regular plans suit as well: a large cluster, or a dense one.
fn is_for_regular_plans(CollectiveProblem { fabric, collective, machine, .. }: &CollectiveProblem) -> bool {
    let (ranks, links) = (fabric.ranks().len(), fabric.links().len());
    let is_cluster = || fabric.ranks().iter().all(|&rank| fabric.leaving(rank).len() == 1);
    let is_dense =
        links > MAX_LINKS_FOR_THE_SEARCH && links == ranks * (ranks - 1) && ranks == fabric.vertex_count();
    let is_large = ranks > MAX_RANKS_FOR_THE_SEARCH
        && !collective.task.has_sources()
        && (machine.layout.has_copies() || is_cluster());
    (is_dense || is_large) && !collective.task.is_exchange()
}

fn problem_on(job: &mut Job<'_>, mut machine: Machine) -> Result<CollectiveProblem, Failure> {
    adopt(job, &machine);
    let mut collective = collective(job, &machine)?;
    collective.check_size(machine.rank_count()).map_err(|error| job.unsolved(error))?;
    if let Some(traffic) = traffic::read(job, &machine)? {
        machine.settings.size = traffic.largest_row();
        collective = collective.with_traffic(traffic);
    }
    Arc::new(machine).problem(collective).map_err(|error| job.unsolved(error))
}

/// The ranks and the links alone.
pub(in crate::api) fn machine(job: &mut Job<'_>) -> Result<Machine, Failure> {
    let settings = settings(job)?;
    machine_by(job, &settings)
}

fn machine_by(job: &mut Job<'_>, settings: &MachineSettings) -> Result<Machine, Failure> {
    let request = job.request;
    let mut of_fabric = settings.clone();
    if request.node.is_some() {
        (of_fabric.nvlink, of_fabric.pcie) = (None, None);
    }
    let mut machine = job.network.machine(&of_fabric).map_err(|error| job.unsolved(error))?;
    let node = node::given(job, settings, &machine)?;
    machine.overhead = overhead(request, &machine)?;
    let network = request.network.map(|rate| in_gigabytes_a_second(rate, Setting::Network)).transpose()?;
    let copies = Layout {
        nodes: request.nodes,
        network,
        adapters: request.adapters.filter(|_| node.is_none()),
        node,
        ranks: None,
    };
    machine = machine.copied(copies).map_err(|error| job.unsolved(error))?;
    let is_of_gpus = job.network.links.as_ref().is_some_and(|links| links.origin == Origin::Gpus);
    let has_host = |rank: Vertex| machine.names().label(rank).contains('/');
    if request.format == Some(ReportFormat::Hostfile)
        && is_of_gpus
        && !machine.ranks().into_iter().any(has_host)
    {
        return Err(Failure::unwritable(
            ReportFormat::Hostfile,
            "the file is of one machine's GPUs, and names no host",
        ));
    }
    let ranks = ranks::chosen(request, &machine)?;
    machine.with_ranks(ranks).map_err(|error| job.unsolved(error))
}

/// In the `machine`'s unit of time.
fn overhead(request: &Request, machine: &Machine) -> Result<f64, Failure> {
    let unit = machine.settings.rules.unit;
    let Some(given) = request.overhead else {
        let is_for_mpi = request.format == Some(ReportFormat::Mpi);
        return Ok(unit
            .filter(|_| is_for_mpi)
            .and_then(|unit| Unit::SECOND.convert(USUAL_OVERHEAD, unit))
            .unwrap_or(0.0));
    };
    let time = match (given.unit, unit) {
        _ if given.value == 0.0 => Some(0.0),
        (None, None) => Some(given.value),
        (None, Some(_)) => request.unit.map(|_| given.value),
        (Some(_), _) => unit.and_then(|unit| given.value_in(unit)),
    };
    time.filter(|time| time.is_finite() && *time >= 0.0).ok_or_else(|| {
        let cure = match unit {
            Some(_) => "give a time of 0 or more with its unit, such as 500ns",
            None => "the links' times have no unit, so give a bare number of 0 or more",
        };
        Failure::of_request(diagnostic!(Setting::Overhead, format!(" is {given}; {cure}")))
    })
}

fn settings(job: &mut Job<'_>) -> Result<MachineSettings, Failure> {
    let request = job.request;
    let latency = request.latency.clone().unwrap_or_else(|| LinkTime::Attribute("latency".into()));
    let bandwidth = request.bandwidth.clone().unwrap_or_else(|| Bandwidth::Attribute("bandwidth".into()));
    if matches!(latency, LinkTime::Distance { .. }) {
        return Err(Failure::of_request(diagnostic!(Setting::Latency, " takes a time or an attribute")));
    }
    if request.directed || !latency.is_fixed() || !matches!(bandwidth, Bandwidth::Fixed(_)) {
        require_kept_links(&job.network)?;
    }
    Ok(MachineSettings {
        latency,
        bandwidth,
        bandwidth_unit: None,
        nvlink: request.nvlink.map(|rate| in_gigabytes_a_second(rate, Setting::Nvlink)).transpose()?,
        pcie: request.pcie.map(|rate| in_gigabytes_a_second(rate, Setting::Pcie)).transpose()?,
        uplink: request.uplink.map(|rate| in_gigabytes_a_second(rate, Setting::Uplink)).transpose()?,
        pairwise: request.pairwise,
        switches: switches(job)?,
        size: size(request)?,
        tick: request.tick,
        rules: request.rules(),
    })
}

fn in_gigabytes_a_second(rate: Quantity, setting: Setting) -> Result<f64, Failure> {
    let converted = rate.unit.and(Unit::named("GB/s")).and_then(|unit| rate.value_in(unit));
    converted.filter(|&rate| rate > 0.0).ok_or_else(|| {
        Failure::of_request(diagnostic!(
            setting,
            format!(" is {rate}; give a rate above 0 with its unit, such as 50GB/s")
        ))
    })
}

fn collective(job: &mut Job<'_>, machine: &Machine) -> Result<Collective, Failure> {
    let request = job.request;
    let first_rank = *machine.ranks().first().ok_or_else(|| job.unsolved(CollectiveError::NoRank))?;
    let mut collective = Collective::new(request.chosen_task(), first_rank, request.chunks.unwrap_or(1));
    if !collective.task.has_sources() {
        return Ok(collective);
    } else if request.sources.is_empty() && job.network.sources.is_empty() {
        job.source_origin =
            if machine.layout == Layout::default() { "the file's first rank" } else { "the first rank" };
    } else {
        collective.root = root(job, collective.task)?;
    }
    Ok(collective)
}

fn root(job: &Job<'_>, task: Task) -> Result<Vertex, Failure> {
    let mut sources = job.sources()?;
    sources.dedup();
    let [root] = sources[..] else {
        let what = format!("an all-port {task} has one root, and not {}; name it with ", sources.len());
        return Err(Failure::of_request(diagnostic!(what, Setting::Source)));
    };
    Ok(root)
}
