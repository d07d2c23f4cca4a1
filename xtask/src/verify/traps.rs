//! Graphs on which a bound bites: they are large, their optimum is small, and a careless schedule is long.

use std::ops::Range;

use anyhow::Result;
use phonetree::families::generate;
use phonetree::graph::ceil_log2;
use phonetree::{Graph, Vertex};

use super::Instance;

/// A construction. The source is vertex 0.
#[derive(Clone, Copy, Debug)]
pub enum Trap {
    /// A family's graph, and a source that is joined to all of it. A hub adds one to the treewidth, and keeps
    /// a graph chordal.
    HubOver(&'static str, fn(f64) -> Vec<f64>),
    /// The same over a binomial tree, which is series-parallel. One call to the root is optimal.
    HubOverBinomialTree,
    /// The same over a k-tree that grows on all of its newest cliques at once, and so is shallow.
    HubOverCompleteKTree(usize),
    /// A shallow triangulation that is k-outerplanar for this k. From k = 2 on, the source is a hub.
    Layers(u32),
    /// From the hub.
    Wheel,
    /// A complete graph.
    Complete,
    /// This many cliques {aᵢ, bᵢ}, with bᵢ joined to both members of the next.
    ChainOfPairs,
    /// A chain of this many cliques. Each member but the chain's own has a path of higher rank hanging from it,
    /// so the order by rank informs the chain's last.
    Decoys,
    /// A chain of this many cliques. One member of each touches all of the next, and the others have a leaf. The tree
    /// is parent 1-restricted from the far end only; from the source, the chain looks no more urgent than a leaf.
    BackwardComb,
}

#[derive(Default)]
struct Sketch {
    vertices: u32,
    edges: Vec<(u32, u32)>,
    cliques: Vec<Range<u32>>,
}

/// Lemma 4.1, exactly.
pub(super) fn wheel_optimum(vertices: usize) -> usize {
    (1..vertices).find(|rounds| rounds * (rounds - 1) + 1 >= vertices - 1).unwrap_or(0)
}

impl Trap {
    /// The construction with about `size` vertices, or for a chain, cliques.
    ///
    /// # Errors
    /// When a family refuses its parameters.
    pub fn build(self, size: u32, seed: u64) -> Result<Instance> {
        let family = |name: &str, parameters: &[f64]| anyhow::Ok(generate(name, parameters, seed)?.graph);
        let solved = |instance: Instance, optimum: u32| Instance { known_optimum: Some(optimum), ..instance };
        let n = f64::from(size);
        Ok(match self {
            Self::HubOver(name, parameters) => {
                Sketch::of(&family(name, &parameters(n))?).with_hub().finish()?
            }
            Self::HubOverBinomialTree => {
                let tree = family("binomial-tree", &[f64::from(size.ilog2())])?;
                solved(Sketch::of(&tree).with_hub().finish()?, size.ilog2() + 1)
            }
            Self::HubOverCompleteKTree(width) => complete_k_tree(size, width).with_hub().finish()?,
            Self::Layers(k) => Instance { parameters: vec![f64::from(k)], ..layers(size, k).finish()? },
            Self::Wheel => solved(Instance::new(family("wheel", &[n])?), wheel_optimum(size as usize) as u32),
            Self::Complete => solved(Instance::new(family("complete", &[n])?), ceil_log2(size as usize)),
            Self::ChainOfPairs => solved(chain_of_pairs(size).finish()?, size + 1),
            Self::Decoys => decoys(size).finish()?,
            Self::BackwardComb => backward_comb(size).finish()?,
        })
    }
}

impl Sketch {
    fn of(graph: &Graph) -> Self {
        let edges = graph.edges().map(|(u, v)| (u.number(), v.number())).collect();
        Self { vertices: graph.vertex_count() as u32, edges, cliques: Vec::new() }
    }

    /// Adds a vertex that is joined to `neighbors`.
    fn vertex(&mut self, neighbors: impl IntoIterator<Item = u32>) -> u32 {
        let new = self.vertices;
        self.vertices += 1;
        self.edges.extend(neighbors.into_iter().map(|neighbor| (neighbor, new)));
        new
    }

    /// Adds a part of the partition.
    fn clique(&mut self, size: u32) -> Range<u32> {
        let members = self.vertices..self.vertices + size;
        for member in members.clone() {
            self.vertex(members.start..member);
        }
        self.cliques.push(members.clone());
        members
    }

    /// Hangs a path from `end`, each vertex a part of its own.
    fn tail(&mut self, mut end: u32, length: u32) {
        for _ in 0..length {
            let next = self.clique(1).start;
            self.edges.push((end, next));
            end = next;
        }
    }

    /// Puts a new vertex 0 in front, joined to all.
    fn with_hub(self) -> Self {
        let spokes = (1..=self.vertices).map(|vertex| (0, vertex));
        let edges = self.edges.iter().map(|&(u, v)| (u + 1, v + 1)).chain(spokes).collect();
        Self { vertices: self.vertices + 1, edges, cliques: Vec::new() }
    }

    fn finish(self) -> Result<Instance> {
        let graph = Graph::from_edges(self.vertices as usize, self.edges)?;
        let has_cliques = !self.cliques.is_empty();
        let cliques =
            has_cliques.then(|| self.cliques.into_iter().map(|clique| clique.map(Vertex::new)).collect());
        Ok(Instance { cliques, ..Instance::new(graph) })
    }
}

fn complete_k_tree(size: u32, width: usize) -> Sketch {
    let mut sketch = Sketch::default();
    let first: Vec<u32> = sketch.clique(width as u32).collect();
    let mut waiting = std::collections::VecDeque::from([first]);
    while sketch.vertices < size {
        let clique = waiting.pop_front().expect("each step adds cliques");
        let new = sketch.vertex(clique.iter().copied());
        for replaced in 0..width {
            let mut next = clique.clone();
            next[replaced] = new;
            waiting.push_back(next);
        }
    }
    sketch
}

/// A polygon that is triangulated by halving; a hub outside it; then a vertex in each face, k − 2 times over.
fn layers(size: u32, k: u32) -> Sketch {
    let fillings = k.saturating_sub(2);
    // The polygon has about a face for each corner, and each filling triples the faces.
    let corners = 2 * size / (3u32.pow(fillings) + 1);
    let has_hub = k >= 2;
    let first = u32::from(has_hub);
    let last = first + corners - 1;
    let mut sketch = Sketch { vertices: last + 1, edges: vec![(first, last)], cliques: Vec::new() };
    sketch.edges.extend((first..=last).filter(|_| has_hub).map(|corner| (0, corner)));

    let mut faces = Vec::new();
    let mut chords = vec![(first, last)];
    while let Some((start, end)) = chords.pop() {
        if end - start >= 2 {
            let middle = start.midpoint(end);
            sketch.edges.extend([(start, middle), (middle, end)]);
            chords.extend([(start, middle), (middle, end)]);
            faces.push([start, middle, end]);
        }
    }
    for _ in 0..fillings {
        for [a, b, c] in std::mem::take(&mut faces) {
            let inside = sketch.vertex([a, b, c]);
            faces.extend([[a, b, inside], [b, c, inside], [c, a, inside]]);
        }
    }
    sketch
}

fn chain_of_pairs(length: u32) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.clique(2);
    for _ in 1..length {
        let next = sketch.clique(2);
        sketch.edges.extend(next.clone().map(|member| (next.start - 1, member)));
    }
    sketch
}

fn decoys(length: u32) -> Sketch {
    // The last in line is then four calls deep in the clique's doubling.
    const CLIQUE: u32 = 16;
    let mut sketch = Sketch::default();
    let mut exit = None;
    for step in 0..length {
        let clique = sketch.clique(CLIQUE);
        sketch.edges.extend(exit.map(|exit| (exit, clique.start)));
        for decoy in clique.start + 1..clique.end - 1 {
            sketch.tail(decoy, 2 * (length - step) + 1);
        }
        exit = Some(clique.end - 1);
    }
    sketch
}

fn backward_comb(length: u32) -> Sketch {
    const CLIQUE: u32 = 128;
    let mut sketch = Sketch::default();
    let mut exit = None;
    for _ in 0..length {
        let clique = sketch.clique(CLIQUE);
        for member in clique.clone() {
            sketch.edges.extend(exit.map(|exit| (exit, member)));
            sketch.tail(member, u32::from(member + 1 < clique.end));
        }
        exit = Some(clique.end - 1);
    }
    sketch
}
