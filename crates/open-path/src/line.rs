use phonetree_graph::{Bfs, Clusters, Graph, Vertex, ceil_log2};
use phonetree_schedule::{Guarantee, Schedule, Solution, reach};
use phonetree_telephone::Error;

use crate::bounds::doubling_bound;
use crate::timeline::along;

/// Farley's open-line broadcast. Any set of vertices in a tree can be paired by paths that share no edge,
/// so, read backwards, the informed set halves in every round.
///
/// # Guarantee
/// ⌈log n⌉ rounds from one source, which is optimal. Several sources each serve their nearest vertices.
///
/// # Complexity
/// O(m + n log n).
///
/// # Errors
/// When the sources do not reach every vertex.
///
/// ```
/// # use phonetree_graph::{Graph, Vertex};
/// let star = Graph::from_edges(16, (1..16).map(|leaf| (0, leaf))).unwrap();
/// assert_eq!(phonetree_open_path::open_line(&star, &[Vertex::new(3)])?.rounds(), 4);
/// # Ok::<(), phonetree_telephone::Error>(())
/// ```
pub fn open_line(graph: &Graph, sources: &[Vertex]) -> Result<Solution, Error> {
    let search = reach(graph, sources)?;
    let largest = search.forest().shapes().iter().map(|shape| shape.size).max().unwrap_or(1);
    let guarantee = Guarantee::new(
        u64::from(ceil_log2(largest as usize)),
        "Farley: ⌈log n⌉ for the n vertices nearest to one source",
    );
    let mut is_informed = vec![true; graph.vertex_count()];
    let mut backwards: Vec<Clusters> = Vec::new();
    loop {
        let paths = unwind_round(&search, &mut is_informed);
        if paths.is_empty() {
            break;
        }
        backwards.push(paths);
    }
    let schedule: Schedule = backwards.iter().rev().map(|paths| paths.iter().map(along)).collect();
    Ok(Solution::new("auto", schedule, doubling_bound(graph, &search)).with_guarantee(guarantee))
}

/// Pairs the informed vertices and takes one of each pair out. A subtree passes at most one vertex up.
fn unwind_round(search: &Bfs, is_informed: &mut [bool]) -> Clusters {
    let forest = search.forest();
    let mut waiting: Vec<Option<Vertex>> =
        (0..).zip(&*is_informed).map(|(number, &is)| is.then_some(Vertex::new(number))).collect();
    let mut paths = Clusters::default();
    for (meeting, child) in forest.edges().rev() {
        let Some(arrived) = waiting[child] else { continue };
        let Some(partner) = waiting[meeting].take() else {
            waiting[meeting] = Some(arrived);
            continue;
        };
        // The vertex nearer the source stays, so the source always does.
        let (caller, callee) = if search.distances()[partner] <= search.distances()[arrived] {
            (partner, arrived)
        } else {
            (arrived, partner)
        };
        let climb = |from: Vertex| {
            std::iter::successors(Some(from), |&vertex| forest.parent(vertex))
                .take_while(move |&vertex| vertex != meeting)
        };
        let descent: Vec<Vertex> = climb(callee).collect();
        paths.push(climb(caller).chain([meeting]).chain(descent.into_iter().rev()));
        is_informed[callee] = false;
    }
    paths
}
