use phonetree_decompose::{SqrtClusters, sqrt_clusters};
use phonetree_graph::{Forest, Graph, Vertex};
use phonetree_schedule::{Guarantee, Solution, reach};

use crate::Error;
use crate::control::ControlGraph;
use crate::timing::finish;

/// Algorithm APPROX_MBT (§4.2), for any graph.
///
/// # Guarantee
/// Theorem 4.5: at most 3√n + the sources' eccentricity + W(F) rounds, where the cover weight W(F) is at
/// most the optimum.
///
/// # Complexity
/// Near-linear, plus one minimum weight cover.
///
/// # Errors
/// When the sources do not reach every vertex.
///
/// ```
/// # use phonetree_graph::{Graph, Vertex};
/// let star = Graph::from_edges(5, (1..5).map(|leaf| (0, leaf))).unwrap();
/// assert_eq!(phonetree_telephone::sqrt(&star, &[Vertex::new(0)])?.rounds(), 4);
/// # Ok::<(), phonetree_telephone::Error>(())
/// ```
pub fn sqrt(graph: &Graph, sources: &[Vertex]) -> Result<Solution, Error> {
    let search = reach(graph, sources)?;
    let clusters = sqrt_clusters(graph, search.forest().order());
    let mut forest = search.forest().leading_to(clusters.large.iter().map(|cluster| cluster[0]));
    clusters.large.iter().for_each(|cluster| fill(cluster, &clusters.parents, &mut forest));
    let cover = cover_small_clusters(graph, &clusters, &mut forest);
    clusters.small.iter().for_each(|cluster| fill(cluster, &clusters.parents, &mut forest));

    let (spread, eccentricity) =
        ((9 * graph.vertex_count() as u64).isqrt(), u64::from(search.eccentricity()));
    let statement =
        format!("Theorem 4.5: 3√n + eccentricity + cover weight = {spread} + {eccentricity} + {cover}");
    let guarantee = Guarantee::new(spread + eccentricity + cover, statement).with_cover(cover);
    Ok(finish("sqrt", graph, &search, &forest).with_guarantee(guarantee))
}

/// Informs a cluster along its spanning tree: up from an informed vertex to the root, then down.
fn fill(cluster: &[Vertex], parents: &[Vertex], forest: &mut Forest) {
    let mut vertex = cluster
        .iter()
        .copied()
        .find(|&member| forest.contains(member))
        .expect("the cluster has been entered");
    while forest.attach(parents[vertex], vertex) {
        vertex = parents[vertex];
    }
    for &member in &cluster[1..] {
        forest.attach(member, parents[member]);
    }
}

/// Enters each small cluster that has no informed vertex yet, by a minimum cover. Returns its weight.
fn cover_small_clusters(graph: &Graph, clusters: &SqrtClusters, forest: &mut Forest) -> u64 {
    let is_left: Vec<bool> = graph.vertices().map(|vertex| !forest.contains(vertex)).collect();
    let mut control = ControlGraph::new(graph, &is_left);
    control.add_whole_clusters(
        clusters.small.iter().filter(|cluster| cluster.iter().all(|&member| is_left[member])),
    );
    let cover = control.solve();
    for &offer in &cover.chosen {
        let (server, entry) = control.call(offer);
        forest.attach(entry, server);
    }
    cover.weight
}
