use std::fmt;

use anyhow::Result;
use phonetree::families::{generate, shuffled};
use phonetree::graph::{Bfs, Clusters};
use phonetree::{Graph, Vertex};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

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
}

impl fmt::Display for Instance {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            formatter,
            "# sources {:?}",
            self.sources.iter().map(|source| source.number()).collect::<Vec<_>>()
        )?;
        self.graph.edges().try_for_each(|(u, v)| writeln!(formatter, "{u} {v}"))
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
        let plain = |graph: Graph| Instance {
            graph,
            sources: vec![0.into()],
            cliques: None,
            parameters: Vec::new(),
            seed: 0,
        };
        match *self {
            Self::Pairs(vertices, pairs) => Ok(plain(from_pairs(vertices, pairs)?)),
            Self::Small(most, seed) => {
                let (graph, sources) = small(most, seed)?;
                Ok(Instance { sources, seed, ..plain(graph) })
            }
            Self::Generated(family, ref parameters, seed) => {
                let generated = generate(family, parameters, seed.unwrap_or(0))?;
                let mut instance = Instance {
                    cliques: generated.cliques,
                    parameters: parameters.clone(),
                    ..plain(generated.graph)
                };
                if let Some(seed) = seed {
                    let (graph, renamed) = shuffled(&instance.graph, seed);
                    let cliques = instance.cliques.map(|cliques| {
                        cliques.iter().map(|clique| clique.iter().map(|&vertex| renamed[vertex])).collect()
                    });
                    // A tree of cliques is restricted only from its own root.
                    let source = if cliques.is_some() { renamed[0] } else { Vertex::new(0) };
                    instance = Instance { graph, sources: vec![source], cliques, seed, ..instance };
                }
                Ok(instance)
            }
        }
    }
}

fn small(most: u32, seed: u64) -> Result<(Graph, Vec<Vertex>)> {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let vertices = rng.random_range((most / 2).max(2)..=most);
    // Edges that prefer the first few vertices make hubs; a small core leaves pendant trees.
    let (hubs, core) = (rng.random_range(1..=vertices), rng.random_range(2..=vertices));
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
