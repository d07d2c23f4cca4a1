//! The files that the cases read.

use std::fmt::Write;
use std::fs;

use anyhow::Result;
use phonetree::Graph;
use phonetree::families::{generate, shuffled};
use phonetree::formats::{GraphFormat, write_graph};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::bench::networks::{Fabric, latency_matrix, matrix, random_times, targets, timed_table};

/// No other benchmark has this seed.
const SEED: u64 = 40;
/// The hosts on one switch.
const RADIX: u32 = 20;

#[derive(Clone, Copy)]
pub(super) enum Input {
    None,
    /// A family and its parameters, of which `{}` is the count. It comes with `targets`.
    Graph(&'static str, GraphFormat),
    /// A ring with random shortcuts, all of which lead one way.
    Arcs,
    /// Many small graphs in graph6.
    Stream,
    Offers,
    /// A sparse table with `busy` and `delay`. It comes with `targets`.
    LinkTimes,
    /// Three round trips for each link.
    Pings,
    Latencies,
    Expander,
    /// It comes with `traffic`, if it is small enough.
    FatTree,
    /// Six ranks on a switch.
    Machine,
    Slurm,
    Ibnetdiscover,
    Iblinkinfo,
}

impl Input {
    /// Writes `input` to the current folder, and those of `targets` and `traffic` that the `words` name.
    pub(super) fn write(self, count: u32, words: &[String]) -> Result<()> {
        let is_named = |name: &str| words.iter().any(|word| word == name);
        let graph = |family: &str| {
            let graph = generated(&family.replace("{}", &count.to_string()), SEED)?;
            if is_named("targets") {
                fs::write("targets", targets(&graph))?;
            }
            anyhow::Ok(graph)
        };
        let mut rng = Pcg64Mcg::seed_from_u64(SEED);
        let (mut text, mut bytes) = (String::new(), Vec::new());
        match self {
            Self::None => {}
            Self::Graph(family, format) => write_graph(&graph(family)?, format, &mut bytes)?,
            Self::Arcs => {
                for vertex in 0..count {
                    writeln!(
                        text,
                        "{vertex} {}\n{vertex} {}",
                        (vertex + 1) % count,
                        rng.random_range(0..count)
                    )?;
                }
            }
            Self::Stream => {
                for seed in 0..count {
                    write_graph(&generated("gnp 12 0.3", seed.into())?, GraphFormat::Graph6, &mut bytes)?;
                }
            }
            Self::Offers => {
                text += "server,customer,weight\n";
                for (customer, third) in
                    (0..count).flat_map(|customer| [0, 1, 2].map(|third| (customer, third)))
                {
                    let server = 3 * rng.random_range(0..count.div_ceil(30)) + third;
                    writeln!(text, "s{server},c{customer},{}", rng.random_range(0..50))?;
                }
            }
            Self::LinkTimes => text = timed_table(random_times(&graph("small-world {} 6 0.2")?, 9, 60)),
            Self::Pings => {
                text += "from,to,rtt\n";
                for ([from, to], [_, delay]) in random_times(&graph("small-world {} 6 0.2")?, 9, 60) {
                    for _ in 0..3 {
                        writeln!(text, "host{from},host{to},{delay}.{:02} ms", rng.random_range(0..30))?;
                    }
                }
            }
            Self::Latencies => text = latency_matrix(count as usize),
            Self::Expander => text = Fabric::direct("regular", &[count.into(), 6.0])?.table(),
            Self::FatTree => {
                let each = RADIX.min(count.div_ceil(2));
                let fabric = Fabric::fat_tree(count.div_ceil(each), each, 4, 50);
                if is_named("traffic") {
                    let cell = |from: usize, to: usize| (1000 * (1 + (7 * from + 13 * to) % 90)).to_string();
                    fs::write("traffic", matrix(fabric.rank_count(), cell).replace('n', "h"))?;
                }
                text = fabric.table();
            }
            Self::Machine => text = Fabric::fat_tree(1, 6, 0, 0).table(),
            Self::Slurm => text = slurm(count.div_ceil(RADIX))?,
            Self::Ibnetdiscover => text = infiniband(count.div_ceil(RADIX), ibnetdiscover_port),
            Self::Iblinkinfo => text = infiniband(count.div_ceil(RADIX), iblinkinfo_port),
        }
        bytes.extend(text.into_bytes());
        Ok(fs::write("input", bytes)?)
    }
}

/// The shuffled graph that these `words` of `generate` ask for.
fn generated(words: &str, seed: u64) -> Result<Graph> {
    let (family, parameters) = words.split_once(' ').unwrap_or_default();
    let parameters: Vec<f64> = parameters.split(' ').map(str::parse).collect::<Result<_, _>>()?;
    Ok(shuffled(&generate(family, &parameters, seed)?.graph, seed).0)
}

fn slurm(leaves: u32) -> Result<String> {
    let mut text = format!("SwitchName=top Switches=leaf[1-{leaves}]\n");
    for leaf in 1..=leaves {
        writeln!(text, "SwitchName=leaf{leaf} Nodes=rack{leaf}-n[01-{RADIX}]")?;
    }
    Ok(text)
}

/// One end of a cable.
#[derive(Clone, Copy)]
struct Port {
    is_switch: bool,
    device: u32,
    number: u32,
}

impl Port {
    fn lid(self) -> u32 {
        2 * self.device + 1 + u32::from(self.is_switch)
    }

    fn guid(self) -> String {
        format!("0x{:016x}", 0xb83f_d203_0000_0000 + u64::from(self.lid()))
    }

    fn description(self) -> String {
        if self.is_switch { format!("leaf{}", self.device) } else { format!("node{} mlx5_0", self.device) }
    }
}

/// A binary tree of switches with hosts on each, as a tool prints it with a `line` for each end of each cable.
fn infiniband(switches: u32, line: fn(Port, Port) -> String) -> String {
    let switch = |device, number| Port { is_switch: true, device, number };
    let host =
        |device| [Port { is_switch: false, device, number: 1 }, switch(device / RADIX, 4 + device % RADIX)];
    let uplink = |device| [switch(device, 1), switch((device - 1) / 2, 2 + device % 2)];
    let cables = (0..switches * RADIX).map(host).chain((1..switches).map(uplink));
    cables.flat_map(|[one, other]| [line(one, other), line(other, one)]).collect()
}

/// With `--ports`.
fn ibnetdiscover_port(own: Port, other: Port) -> String {
    let end = |port: Port| {
        format!(
            "{} {:5} {:2} {}",
            if port.is_switch { "SW" } else { "CA" },
            port.lid(),
            port.number,
            port.guid()
        )
    };
    format!("{} 4x EDR - {} ( '{}' - '{}' )\n", end(own), end(other), own.description(), other.description())
}

/// With `--line`.
fn iblinkinfo_port(own: Port, other: Port) -> String {
    let end = |port: Port| format!("{:6} {:4}[  ]", port.lid(), port.number);
    let state = "==( 4X      25.78125 Gbps Active/  LinkUp)==>";
    format!(
        "{} \"{}\" {} {state}  {} {} \"{}\" ( )\n",
        own.guid(),
        own.description(),
        end(own),
        other.guid(),
        end(other),
        other.description()
    )
}
