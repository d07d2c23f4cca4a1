//! The table of `nvidia-smi topo -m`. It says how each two GPUs are joined, but not how fast.

mod table;

use std::collections::BTreeMap;

use phonetree_graph::Vertex;
pub(super) use table::is_opening;
use table::{Connection, PCIE_LEVELS, Table};

use super::BANDWIDTH;
use crate::input::builder::Builder;
use crate::{Cause, ReadError, ReadOptions};

/// The attribute with a link's number of NVLinks, which is 0 for PCIe.
pub(crate) const NVLINKS: &str = "nvlinks";
/// In GB/s each way: one NVLink from the V100 to the H200, and sixteen lanes of PCIe 3.
pub(crate) const NVLINK_RATE: f64 = 25.0;
pub(crate) const PCIE_RATE: f64 = 16.0;
/// No GPU has more.
const MOST_NVLINKS: usize = 18;

pub(in crate::input) fn read(text: &str, options: &ReadOptions) -> Result<Builder, ReadError> {
    let table = Table::read(text)?;
    let mut builder = Builder::new(options);
    builder.assume_gpu_rates();
    builder.state_bandwidth_unit("GB/s");
    for gpu in &table.gpus {
        builder.declare(gpu)?;
    }
    let islands = table.groups(|connection| matches!(connection, Connection::NvLinks(_)));
    for island in &islands {
        join_by_nvlink(&mut builder, &table, island)?;
    }
    if islands.len() > 1 {
        builder.note("NVLink does not join all GPUs, so PCIe is used too, as a tree of switches");
        join_by_pcie(&mut builder, &table)?;
    }
    Ok(builder)
}

fn join_by_nvlink(builder: &mut Builder, table: &Table, island: &[usize]) -> Result<(), ReadError> {
    let counts = |gpu: usize| {
        island
            .iter()
            .filter(move |&&other| other != gpu)
            .map(move |&other| table.between(gpu, other).nvlinks())
    };
    let if_direct = island.iter().map(|&gpu| counts(gpu).sum()).max().unwrap_or(0);
    if if_direct <= MOST_NVLINKS {
        for (place, &a) in island.iter().enumerate() {
            for &b in island[place + 1..].iter().filter(|&&b| table.between(a, b).nvlinks() > 0) {
                add_link(builder, vertex(a), vertex(b), table.between(a, b).nvlinks());
            }
        }
        return Ok(());
    }

    let too_many = format!(
        "to join {} GPUs directly, one would need {if_direct} NVLinks, but none has more than {MOST_NVLINKS}",
        island.len()
    );
    if island.iter().any(|&gpu| counts(gpu).any(|count| count == 0)) {
        return Err(Cause::Inconsistent.error(format!(
            "{too_many}, and a switch would join each two; write the links as an edge list"
        )));
    }
    // Behind a switch, a cell shows the links of whichever of its two GPUs has fewer that are up.
    let name = format!("nvswitch{}", builder.switches.len());
    builder.note(format!("{too_many}; so they are read as meeting at a switch, {name}"));
    let switch = builder.declare_switch(&name)?;
    for &gpu in island {
        add_link(builder, vertex(gpu), switch, counts(gpu).max().unwrap_or(0));
    }
    Ok(())
}

/// The GPUs that are joined at some level, or nearer, get a switch. It has one link to the level above.
fn join_by_pcie(builder: &mut Builder, table: &Table) -> Result<(), ReadError> {
    let mut top: Vec<Vertex> = (0..table.gpus.len()).map(vertex).collect();
    for (level, names) in PCIE_LEVELS.iter().enumerate() {
        let mut switches = 0;
        for group in table.groups(|connection| matches!(connection, Connection::Pcie(own) if own <= level)) {
            let mut below: Vec<Vertex> = group.iter().map(|&gpu| top[gpu]).collect();
            below.sort_unstable();
            below.dedup();
            if below.len() > 1 {
                let switch = builder.declare_switch(&format!("{}{switches}", names[0].to_lowercase()))?;
                switches += 1;
                below.into_iter().for_each(|child| add_link(builder, child, switch, 0));
                group.into_iter().for_each(|gpu| top[gpu] = switch);
            }
        }
    }
    Ok(())
}

fn add_link(builder: &mut Builder, from: Vertex, to: Vertex, nvlinks: usize) {
    builder.add_edge(from, to);
    builder.set_number(NVLINKS, nvlinks as f64);
    builder.set_number(BANDWIDTH, if nvlinks > 0 { nvlinks as f64 * NVLINK_RATE } else { PCIE_RATE });
}

fn vertex(gpu: usize) -> Vertex {
    Vertex::new(gpu as u32)
}

impl Table {
    /// The largest sets of GPUs that hang together by the connections that `counts` accepts.
    fn groups(&self, counts: impl Fn(Connection) -> bool) -> Vec<Vec<usize>> {
        let gpus = self.gpus.len();
        let mut leaders = vec![None; gpus];
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for first in 0..gpus {
            let mut open = Vec::from_iter(leaders[first].is_none().then_some(first));
            let leader = *leaders[first].get_or_insert(first);
            while let Some(gpu) = open.pop() {
                for (other, own_leader) in leaders.iter_mut().enumerate() {
                    if own_leader.is_none() && counts(self.between(gpu, other)) {
                        *own_leader = Some(leader);
                        open.push(other);
                    }
                }
            }
            groups.entry(leader).or_default().push(first);
        }
        groups.into_values().collect()
    }
}
