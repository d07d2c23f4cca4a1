use std::fmt;

use anyhow::Result;
use phonetree::families::{generate, shuffled};
use phonetree::graph::{Bfs, Clusters};
use phonetree::{Graph, Vertex};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::traps::Trap;

/// A set of cases.
#[derive(Clone, Copy)]
pub enum Cases {
    /// Every connected labelled graph of up to this many vertices, from vertex 0: so every graph from every source.
    AllUpTo(u32),
    /// Random graphs of up to this many vertices with hubs, pendant trees and sometimes several sources.
    Small(u32),
    /// A family at growing sizes up to this one, shuffled, from a random source.
    Family(&'static str, fn(f64) -> Vec<f64>, u32),
    /// A family at every size of a range, as generated, from vertex 0.
    Each(&'static str, u32, u32),
    /// A trap at each of these sizes, shuffled.
    Traps(Trap, &'static [u32]),
    /// A family with these parameters, shuffled. The source is random, even in a tree of cliques.
    Fixed(&'static str, &'static [f64]),
    /// This many seeds, for claims that make their own input.
    Seeds(u64),
}

/// The recipe of one input.
#[derive(Clone, Debug)]
pub enum Case {
    /// A vertex count, and a bit for each pair.
    Pairs(u32, u32),
    /// The most vertices, and a seed.
    Small(u32, u64),
    /// A family, its parameters and, if it is shuffled, a seed.
    Generated(&'static str, Vec<f64>, Option<u64>),
    /// As `Generated`, from a random source.
    Anywhere(&'static str, Vec<f64>, u64),
    /// A trap, its size and a seed.
    Trap(Trap, u32, u64),
}

/// One input.
pub struct Instance {
    /// The graph.
    pub graph: Graph,
    /// The sources.
    pub sources: Vec<Vertex>,
    /// Its partition, if it is a tree of cliques.
    pub cliques: Option<Clusters>,
    /// The family's parameters.
    pub parameters: Vec<f64>,
    /// The seed that made it.
    pub seed: u64,
    /// The telephone broadcast time, where the construction shows it.
    pub known_optimum: Option<u32>,
}

impl Instance {
    /// A graph to be informed from vertex 0.
    pub fn new(graph: Graph) -> Self {
        let sources = vec![Vertex::new(0)];
        Self { graph, sources, cliques: None, parameters: Vec::new(), seed: 0, known_optimum: None }
    }

    /// The same input with its vertices renumbered at random.
    fn shuffled(self, seed: u64) -> Self {
        let (graph, renamed) = shuffled(&self.graph, seed);
        let rename = |vertices: &[Vertex]| vertices.iter().map(|&vertex| renamed[vertex]).collect::<Vec<_>>();
        let cliques = self.cliques.as_ref().map(|cliques| cliques.iter().map(rename).collect());
        Self { graph, sources: rename(&self.sources), cliques, seed, ..self }
    }

    fn generated(family: &str, parameters: &[f64], seed: u64) -> Result<Self> {
        let generated = generate(family, parameters, seed)?;
        Ok(Self { cliques: generated.cliques, parameters: parameters.to_vec(), ..Self::new(generated.graph) })
    }

    /// After shuffling, vertex 0 is a random one.
    fn with_random_source(self) -> Self {
        Self { sources: vec![Vertex::new(0)], ..self }
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            formatter,
            "# sources {:?}",
            self.sources.iter().map(|source| source.number()).collect::<Vec<_>>()
        )?;
        for (u, v) in self.graph.edges() {
            writeln!(formatter, "{u} {v}")?;
        }
        Ok(())
    }
}

impl Cases {
    /// The cases, in a fixed order.
    pub fn list(self, is_thorough: bool) -> Vec<Case> {
        let more: u64 = if is_thorough { 5 } else { 1 };
        match self {
            Self::AllUpTo(most) => {
                let all = (1..=most).flat_map(|vertices| {
                    (0..1 << (vertices * (vertices - 1) / 2)).map(move |pairs| (vertices, pairs))
                });
                let is_connected = |&(vertices, pairs): &(u32, u32)| {
                    from_pairs(vertices, pairs)
                        .is_ok_and(|graph| Bfs::new(&graph, &[0.into()]).forest().is_spanning())
                };
                all.filter(is_connected).map(|(vertices, pairs)| Case::Pairs(vertices, pairs)).collect()
            }
            Self::Small(most) => (0..1000 * more).map(|seed| Case::Small(most, seed)).collect(),
            Self::Seeds(count) => (0..count * more).map(|seed| Case::Small(2, seed)).collect(),
            Self::Traps(trap, sizes) => {
                let mut sizes = sizes.to_vec();
                sizes.extend(sizes.last().filter(|_| is_thorough).map(|largest| 2 * largest));
                sizes
                    .into_iter()
                    .flat_map(|size| (0..more).map(move |seed| Case::Trap(trap, size, seed)))
                    .collect()
            }
            Self::Fixed(family, parameters) => {
                (0..3 * more).map(|seed| Case::Anywhere(family, parameters.to_vec(), seed)).collect()
            }
            Self::Each(family, first, last) => {
                (first..=last).map(|size| Case::Generated(family, vec![f64::from(size)], None)).collect()
            }
            Self::Family(family, parameters, largest) => {
                let largest = if is_thorough { 3 * largest } else { largest };
                let sizes = std::iter::successors(Some(9), |size| Some(size * 3 / 2 - 1))
                    .take_while(|&size| size <= largest);
                let seeds = |size: u32| {
                    (0..more * if size < 50 { 20 } else { 3 })
                        .map(move |seed| Case::Generated(family, parameters(f64::from(size)), Some(seed)))
                };
                sizes.flat_map(seeds).collect()
            }
        }
    }
}

fn from_pairs(vertices: u32, pairs: u32) -> Result<Graph> {
    let all = (0..vertices).flat_map(|v| (0..v).map(move |u| (u, v)));
    Ok(Graph::from_edges(
        vertices as usize,
        all.enumerate().filter_map(|(bit, pair)| (pairs >> bit & 1 == 1).then_some(pair)),
    )?)
}

impl Case {
    /// Makes the input.
    ///
    /// # Errors
    /// When a family refuses its parameters.
    pub fn build(&self) -> Result<Instance> {
        Ok(match *self {
            Self::Pairs(vertices, pairs) => Instance::new(from_pairs(vertices, pairs)?),
            Self::Small(most, seed) => {
                let (graph, sources) = small(most, seed)?;
                Instance { sources, seed, ..Instance::new(graph) }
            }
            Self::Generated(family, ref parameters, None) => Instance::generated(family, parameters, 0)?,
            Self::Generated(family, ref parameters, Some(seed)) => {
                let instance = Instance::generated(family, parameters, seed)?.shuffled(seed);
                // Ranks and degrees are measured from a tree of cliques' own root.
                if instance.cliques.is_some() { instance } else { instance.with_random_source() }
            }
            Self::Anywhere(family, ref parameters, seed) => {
                Instance::generated(family, parameters, seed)?.shuffled(seed).with_random_source()
            }
            Self::Trap(trap, size, seed) => trap.build(size, seed)?.shuffled(seed),
        })
    }
}

fn small(most: u32, seed: u64) -> Result<(Graph, Vec<Vertex>)> {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let vertices = rng.random_range((most / 2).max(2)..=most);
    // Edges that prefer the first few vertices make hubs; a small core leaves pendant trees.
    let hubs = rng.random_range(1..=vertices);
    let core = rng.random_range(2..=vertices);
    let mut edges: Vec<(u32, u32)> = (1..vertices).map(|v| (rng.random_range(0..v.min(hubs)), v)).collect();
    for _ in 0..rng.random_range(0..=2 * core) {
        edges.push((rng.random_range(0..core.min(hubs + 1)), rng.random_range(0..core)));
    }
    let count = if rng.random_bool(0.7) { 1 } else { rng.random_range(2..=4) };
    let mut sources: Vec<Vertex> = (0..count).map(|_| rng.random_range(0..vertices).into()).collect();
    sources.sort_unstable();
    sources.dedup();
    Ok((shuffled(&Graph::from_edges(vertices as usize, edges)?, seed).0, sources))
}
