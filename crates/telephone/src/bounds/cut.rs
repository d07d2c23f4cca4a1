use std::cmp::Reverse;

use phonetree_flow::{Offer, overloaded_customers};
use phonetree_graph::{Bfs, Clusters, Graph, Vertex};
use phonetree_schedule::{Certificate, LowerBound, Model, Problem};

use crate::control::ControlGraph;

/// The `cut` bound (Lemmas 4.3 and 5.2) for the sources and the `hubs` other vertices of highest degree,
/// given a search from the sources. It follows the problem's model and its number of messages; in the
/// open-line model, which has no such bound, it is 0.
///
/// # Complexity
/// Near-linear, plus one minimum weight cover.
///
/// # Panics
/// If the search did not reach every vertex.
pub fn cut_bound(graph: &Graph, problem: &Problem, search: &Bfs, hubs: usize) -> LowerBound {
    let sources = search.forest().roots();
    let removed = sources_and_hubs(graph, search, hubs);
    let mut in_cluster = vec![true; graph.vertex_count()];
    for &hub in &removed {
        in_cluster[hub] = false;
    }

    // Each cluster is represented by the vertex that takes longest to reach.
    let depths = Bfs::new(graph, &removed);
    let deepest = |cluster: &[Vertex]| {
        cluster.iter().copied().max_by_key(|&vertex| (depths.distances()[vertex], search.distances()[vertex]))
    };
    let targets: Vec<Vertex> =
        Clusters::components(graph, |vertex| in_cluster[vertex]).iter().filter_map(deepest).collect();
    if targets.is_empty() || problem.model == Model::OpenLine {
        return LowerBound::new(0, Certificate::Doubling);
    }
    let mut control = ControlGraph::new(graph, &in_cluster);
    for &target in &targets {
        control.add_customer(&[target]);
    }
    // An offer's weight becomes the rounds in which its hub cannot help that target.
    for offer in &mut control.offers {
        let waiting = u64::from(search.distances()[offer.server as usize]);
        offer.weight = if problem.model.is_long_distance() { waiting.min(1) } else { waiting + offer.weight };
    }
    let offers = control.offers.clone();
    let mut witnesses = vec![most_overloaded(&control)];
    if problem.messages > 1 {
        // With many pieces, the number of clusters on a hub outweighs their distance.
        for offer in &mut control.offers {
            offer.weight = 0;
        }
        witnesses.push(most_overloaded(&control));
    }
    let bound = |witness: Vec<u32>| {
        let targets = witness.iter().map(|&customer| targets[customer as usize]).collect();
        LowerBound::new(
            rounds_to_serve(&offers, &witness, problem.messages),
            Certificate::Cut { hubs: removed[sources.len()..].to_vec(), targets },
        )
    };
    witnesses.into_iter().map(bound).reduce(LowerBound::max).expect("there is a witness")
}

/// The sources, and then the `hubs` other vertices of highest degree in increasing order.
fn sources_and_hubs(graph: &Graph, search: &Bfs, hubs: usize) -> Vec<Vertex> {
    let source_count = search.forest().roots().len();
    let mut chosen = search.forest().order().to_vec();
    let others = &mut chosen[source_count..];
    let hubs = hubs.min(others.len());
    if hubs > 0 {
        others.select_nth_unstable_by_key(hubs - 1, |&vertex| (Reverse(graph.degree(vertex)), vertex));
    }
    others[..hubs].sort_unstable();
    chosen.truncate(source_count + hubs);
    chosen
}

/// The customers that keep the cover from being one round lighter.
fn most_overloaded(control: &ControlGraph<'_>) -> Vec<u32> {
    overloaded_customers(control.customers, &control.offers, control.solve().weight - 1)
        .expect("the cover was solved")
}

/// The fewest rounds in which the hubs can make `messages` timely calls for each of `customers`.
fn rounds_to_serve(offers: &[Offer], customers: &[u32], messages: u32) -> u32 {
    let mut lost: Vec<(u32, u64)> = offers
        .iter()
        .filter(|offer| customers.binary_search(&offer.customer).is_ok())
        .map(|offer| (offer.server, offer.weight))
        .collect();
    lost.sort_unstable();
    lost.dedup_by_key(|&mut (server, _)| server);
    lost.sort_unstable_by_key(|&(_, rounds)| rounds);
    // With the k earliest hubs at work, the calls and the lost rounds are shared among k.
    let mut work = customers.len() as u64 * u64::from(messages);
    let mut fewest: Option<u64> = None;
    for (hubs, (_, rounds)) in (1..).zip(lost) {
        work += rounds;
        let share = work.div_ceil(hubs);
        fewest = Some(fewest.map_or(share, |known| known.min(share)));
    }
    fewest.unwrap_or(0) as u32
}
