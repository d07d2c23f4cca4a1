//! Generated fabrics and link times, as the tables that a user would pass.

use std::fmt::Write;

use anyhow::Result;
use phonetree::Graph;
use phonetree::families::generate;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// The rate of most links, in GB/s.
const RATE: u32 = 25;

/// The two ends of each link, and its GB/s. Switches have names that begin with `sw`, and the first rank is `h0`.
pub(super) struct Fabric(Vec<(String, String, u32)>);

impl Fabric {
    /// A graph of a family, all of whose vertices are ranks.
    pub(super) fn direct(family: &str, parameters: &[f64]) -> Result<Self> {
        let graph = generate(family, parameters, 0)?.graph;
        Ok(Self(graph.edges().map(|(one, other)| (format!("h{one}"), format!("h{other}"), RATE)).collect()))
    }

    fn hosts(switches: u32, each: u32, rate: u32) -> impl Iterator<Item = (String, String, u32)> {
        (0..switches * each).map(move |host| (format!("h{host}"), format!("sw{}", host / each), rate))
    }

    /// Two levels, with `each` hosts on a leaf, and a link of this `rate` from each leaf to each spine.
    pub(super) fn fat_tree(leaves: u32, each: u32, spines: u32, rate: u32) -> Self {
        let uplink = |at| (format!("sw{}", at / spines), format!("sw-spine{}", at % spines), rate);
        Self(Self::hosts(leaves, each, RATE).chain((0..leaves * spines).map(uplink)).collect())
    }

    /// Groups of `size` switches with `each` hosts. The switches of a group are all joined, and so are the groups.
    pub(super) fn dragonfly(groups: u32, size: u32, each: u32) -> Self {
        let pairs = |count: u32| (0..count).flat_map(|second| (0..second).map(move |first| (first, second)));
        let local =
            (0..groups).flat_map(|group| pairs(size).map(move |(a, b)| (group * size + a, group * size + b)));
        let global = pairs(groups).map(|(a, b)| (a * size + (b - 1) % size, b * size + a % size));
        let between = local.chain(global).map(|(a, b)| (format!("sw{a}"), format!("sw{b}"), RATE));
        Self(Self::hosts(groups * size, each, RATE).chain(between).collect())
    }

    /// Each machine has a fast switch of its own, and its i-th rank is on the i-th of eight slow ones.
    pub(super) fn rails(machines: u32) -> Self {
        let rail = |rank| (format!("h{rank}"), format!("sw-rail{}", rank % 8), RATE);
        Self(Self::hosts(machines, 8, 300).chain((0..8 * machines).map(rail)).collect())
    }

    /// The same without so many links, chosen at random.
    pub(super) fn with_failures(mut self, count: usize) -> Self {
        let mut rng = Pcg64Mcg::seed_from_u64(0);
        for _ in 0..count {
            self.0.remove(rng.random_range(0..self.0.len()));
        }
        self
    }

    /// The same with each link as fast, twice as fast or four times as fast, at random.
    pub(super) fn with_mixed_rates(mut self) -> Self {
        let mut rng = Pcg64Mcg::seed_from_u64(0);
        self.0.iter_mut().for_each(|(_, _, rate)| *rate <<= rng.random_range(0..3));
        self
    }

    pub(super) fn has_switches(&self) -> bool {
        self.0.iter().any(|(_, to, _)| to.starts_with("sw"))
    }

    pub(super) fn rank_count(&self) -> usize {
        let ends = self.0.iter().flat_map(|(from, to, _)| [from, to]);
        ends.filter_map(|name| name.strip_prefix('h')?.parse().ok()).max().map_or(0, |last: usize| last + 1)
    }

    pub(super) fn table(&self) -> String {
        let rows = self.0.iter().map(|(from, to, rate)| format!("{from},{to},500ns,{rate}GB/s\n"));
        ["from,to,latency,bandwidth\n".to_owned()].into_iter().chain(rows).collect()
    }
}

/// A table of `links`, each with its busy time and its delay.
pub(super) fn timed_table(links: impl Iterator<Item = ([u32; 2], [u32; 2])>) -> String {
    let mut table = "source,target,busy,delay\n".to_owned();
    for ([from, to], [busy, delay]) in links {
        writeln!(table, "{from},{to},{busy},{delay}").expect("a string has room");
    }
    table
}

/// The edges of `graph`, with busy times of 1 to `busy`, and latencies of 0 to `latency` on top.
pub(super) fn random_times(
    graph: &Graph,
    busy: u32,
    latency: u32,
) -> impl Iterator<Item = ([u32; 2], [u32; 2])> {
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    graph.edges().map(move |(one, other)| {
        let own = rng.random_range(1..=busy);
        ([one.number(), other.number()], [own, own + rng.random_range(0..=latency)])
    })
}

/// A square with a row and a column for each of `n0`, `n1` and so on. Its diagonal is 0.
pub(super) fn matrix(count: usize, cell: impl Fn(usize, usize) -> String) -> String {
    let mut file: String = (0..count).map(|column| format!(",n{column}")).collect();
    for row in 0..count {
        file += &format!("\nn{row}");
        for column in 0..count {
            file.push(',');
            file += &if row == column { "0".into() } else { cell(row, column) };
        }
    }
    file + "\n"
}

/// Latencies of 1 to 100 µs, the same both ways.
pub(super) fn latency_matrix(count: usize) -> String {
    matrix(count, |from, to| {
        let mut rng = Pcg64Mcg::seed_from_u64((from.min(to) * count + from.max(to)) as u64);
        format!("{}us", rng.random_range(1..=100))
    })
}

/// A random tenth of the vertices of `graph`, one on each line.
pub(super) fn targets(graph: &Graph) -> String {
    let mut vertices: Vec<_> = graph.vertices().collect();
    vertices.shuffle(&mut Pcg64Mcg::seed_from_u64(0));
    vertices[..vertices.len().div_ceil(10)].iter().map(|vertex| format!("{vertex}\n")).collect()
}
