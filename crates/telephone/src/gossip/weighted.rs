use std::cmp::Reverse;

use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{Call, Schedule};

use super::MOST_CALLS;

const MOST_VERTICES: usize = 8192;
/// Word comparisons in all, which is a few seconds.
const MOST_WORK: usize = 4_000_000_000;

/// Each round takes the edges whose ends have the most news for each other.
pub(super) fn greedy(graph: &Graph, most_rounds: u32) -> Option<Schedule> {
    let vertices = graph.vertex_count();
    if vertices > MOST_VERTICES {
        return None;
    }
    let words = vertices.div_ceil(64);
    let mut known = vec![vec![0u64; words]; vertices];
    (0..vertices).for_each(|vertex| known[vertex][vertex / 64] = 1 << (vertex % 64));
    let affordable_rounds = MOST_WORK / (graph.edge_count() * (words + 32)).max(1);
    let mut last_call = vec![0; vertices];
    let mut schedule = Schedule::new();
    loop {
        let news = |(u, v): (Vertex, Vertex)| {
            (known[u].iter().zip(&known[v]).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>(), u, v)
        };
        let mut edges: Vec<(u32, Vertex, Vertex)> =
            graph.edges().map(news).filter(|&(news, ..)| news > 0).collect();
        if edges.is_empty() {
            let everyone_knows_the_first = known.iter().all(|bits| bits[0] & 1 == 1);
            return everyone_knows_the_first.then_some(schedule);
        }
        let round = schedule.rounds() + 1;
        if round > most_rounds || round as usize > affordable_rounds || schedule.call_count() > MOST_CALLS {
            return None;
        }
        // On a tie, ends with few other choices go first.
        edges.sort_by_key(|&(news, u, v)| (Reverse(news), graph.degree(u).min(graph.degree(v))));
        schedule.start_round();
        for (_, u, v) in edges {
            if last_call[u] < round && last_call[v] < round {
                (last_call[u], last_call[v]) = (round, round);
                schedule.push(Call::new(u, v));
                let [ours, theirs] =
                    known.get_disjoint_mut([u.index(), v.index()]).expect("an edge has two ends");
                ours.iter_mut().zip(theirs).for_each(|(a, b)| (*a, *b) = (*a | *b, *a | *b));
            }
        }
    }
}
