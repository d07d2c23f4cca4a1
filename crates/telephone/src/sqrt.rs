use phonetree_decompose::{SqrtClusters, sqrt_clusters};
use phonetree_graph::{Clusters, Forest, Graph, Vertex};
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
    fill_large_clusters(&mut forest, &clusters);
    let cover = cover_small_clusters(graph, &mut forest);

    let (spread, eccentricity) =
        ((9 * graph.vertex_count() as u64).isqrt(), u64::from(search.eccentricity()));
    let statement =
        format!("Theorem 4.5: 3√n + eccentricity + cover weight = {spread} + {eccentricity} + {cover}");
    let guarantee = Guarantee::new(spread + eccentricity + cover, statement).with_cover(cover);
    Ok(finish("sqrt", graph, &search, &forest).with_guarantee(guarantee))
}

fn fill_large_clusters(forest: &mut Forest, clusters: &SqrtClusters) {
    for &member in clusters.large.members() {
        forest.attach(member, clusters.parents[member]);
    }
}

/// Enters each cluster that is left by a minimum cover, and fills it. Returns the cover's weight.
fn cover_small_clusters(graph: &Graph, forest: &mut Forest) -> u64 {
    let is_left: Vec<bool> = graph.vertices().map(|vertex| !forest.contains(vertex)).collect();
    let mut control = ControlGraph::new(graph, &is_left);
    Clusters::components(graph, |vertex| is_left[vertex])
        .iter()
        .for_each(|cluster| control.add_customer(cluster));
    let cover = control.solve();
    let first_entry = forest.order().len();
    for &offer in &cover.chosen {
        control.deliver(offer, forest);
    }
    forest.spread_from(first_entry, graph, |_| true);
    cover.weight
}
