//! Round-by-round matching, after Scheuermann and Wu, "Heuristic algorithms for broadcasting in point-to-point computer
//! networks" (1984).

use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{Solution, reach};

use crate::finish::finish;
use crate::{Error, Matcher, TieBreak};

/// What Scheuermann and Wu's heuristics prefer in a callee.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// A high degree.
    Degree,
    /// A high eccentricity.
    Eccentricity,
    /// A high eccentricity, and among equals a high degree.
    Combined,
}

/// The baselines of §4.1: each round is a maximum matching whose callees have the greatest total weight.
///
/// # Guarantee
/// None: on a wheel they can take Ω(n) rounds where O(√n) are enough.
///
/// # Complexity
/// One matching a round. Eccentricities cost O(nm).
///
/// # Errors
/// When the sources do not reach every vertex.
///
/// ```
/// # use phonetree_graph::{Graph, Vertex};
/// use phonetree_telephone::{Heuristic, TieBreak, scheuermann_wu};
///
/// let ring = Graph::from_edges(6, (0..6).map(|v| (v, (v + 1) % 6))).unwrap();
/// assert_eq!(scheuermann_wu(&ring, &[Vertex::new(0)], Heuristic::Degree, TieBreak::Random(1))?.rounds(), 3);
/// # Ok::<(), phonetree_telephone::Error>(())
/// ```
pub fn scheuermann_wu(
    graph: &Graph,
    sources: &[Vertex],
    heuristic: Heuristic,
    ties: TieBreak,
) -> Result<Solution, Error> {
    let search = reach(graph, sources)?;
    let eccentricities = if heuristic == Heuristic::Degree { Vec::new() } else { eccentricities(graph) };
    let (name, weight): (&str, &dyn Fn(Vertex) -> (u32, usize)) = match heuristic {
        Heuristic::Degree => ("sw-degree", &|vertex| (0, graph.degree(vertex))),
        Heuristic::Eccentricity => ("sw-eccentricity", &|vertex| (eccentricities[vertex], 0)),
        Heuristic::Combined => ("sw-combined", &|vertex| (eccentricities[vertex], graph.degree(vertex))),
    };
    // The best matching depends only on the order of the weights, so their ranks can stand for them.
    let weights: Vec<(u32, usize)> = graph.vertices().map(weight).collect();
    let mut sorted = weights.clone();
    sorted.sort_unstable();
    let ranks: Vec<u32> =
        weights.iter().map(|weight| sorted.partition_point(|other| other < weight) as u32).collect();
    let forest = Matcher::new(graph, usize::MAX).grow(sources, &ranks, ties);
    Ok(finish(name, graph, &search, &forest))
}

/// Within each vertex's component. The searches from 64 vertices run as one, with a bit for each.
fn eccentricities(graph: &Graph) -> Vec<u32> {
    let vertices: Vec<Vertex> = graph.vertices().collect();
    let mut eccentricities = vec![0; vertices.len()];
    // For each vertex, the searches that have reached it, and those that do in the next step.
    let (mut seen, mut next) = (vec![0_u64; vertices.len()], vec![0_u64; vertices.len()]);
    for starts in vertices.chunks(64) {
        seen.fill(0);
        let mut frontier: Vec<(Vertex, u64)> =
            (0..).zip(starts).map(|(bit, &start)| (start, 1 << bit)).collect();
        frontier.iter().for_each(|&(start, search)| seen[start] = search);
        let mut reached = Vec::new();
        while !frontier.is_empty() {
            let mut going_on = 0;
            for (vertex, searches) in frontier.drain(..) {
                for &other in graph.neighbors(vertex) {
                    let new = searches & !seen[other];
                    if new != 0 {
                        reached.extend((next[other] == 0).then_some(other));
                        next[other] |= new;
                        seen[other] |= new;
                        going_on |= new;
                    }
                }
            }
            frontier.extend(reached.drain(..).map(|vertex| (vertex, std::mem::take(&mut next[vertex]))));
            for (bit, &start) in starts.iter().enumerate() {
                eccentricities[start] += (going_on >> bit & 1) as u32;
            }
        }
    }
    eccentricities
}

#[cfg(test)]
mod tests {
    use phonetree_graph::Bfs;

    use super::*;

    #[test]
    fn eccentricities_are_those_of_single_searches() {
        let edges = (0..150).flat_map(|v| [(v, v + 1), (v, if v % 7 == 0 { v * v % 151 } else { v + 1 })]);
        let graph = Graph::from_edges(160, edges.chain([(155, 156)])).unwrap();
        let singly: Vec<u32> = graph.vertices().map(|v| Bfs::new(&graph, &[v]).eccentricity()).collect();
        assert_eq!(eccentricities(&graph), singly);
    }
}
