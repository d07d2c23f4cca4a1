use phonetree_graph::{Graph, Vertex};

use super::ProofError;
use crate::{Model, reach};

/// What a set of hubs can do for the targets' clusters.
pub(super) struct Cut {
    /// For each hub next to such a cluster, the rounds in which its calls cannot help any target.
    lost_rounds: Vec<u64>,
    targets: u64,
}

impl Cut {
    pub(super) fn measure(
        graph: &Graph,
        sources: &[Vertex],
        hubs: &[Vertex],
        targets: &[Vertex],
        model: Model,
    ) -> Result<Self, ProofError> {
        let search = reach(graph, sources)?;
        let mut is_hub = vec![false; graph.vertex_count()];
        for &hub in sources.iter().chain(hubs) {
            is_hub[hub] = true;
        }
        // For a cluster's vertex, the hops to its target; for a hub, to the nearest target.
        let mut hops: Vec<Option<u32>> = vec![None; graph.vertex_count()];
        let mut queue = std::collections::VecDeque::new();
        for &target in targets {
            if is_hub[target] || hops[target].is_some() {
                return Err(ProofError::Malformed("each target must lie in a cluster of its own"));
            }
            hops[target] = Some(0);
            queue.push_back((target, 1));
            while let Some((vertex, next)) = queue.pop_front() {
                for &neighbor in graph.neighbors(vertex) {
                    if hops[neighbor].is_none() && !is_hub[neighbor] {
                        queue.push_back((neighbor, next + 1));
                    }
                    hops[neighbor] = Some(hops[neighbor].map_or(next, |known| known.min(next)));
                }
            }
        }
        let lost = |hub: Vertex| {
            let waiting = search.distances()[hub];
            let hops = hops[hub]?;
            // A long-distance call crosses any distance at once, but a hub is busy while it is called.
            Some(u64::from(if model.is_long_distance() { waiting.min(1) } else { waiting + hops - 1 }))
        };
        let lost_rounds = graph.vertices().filter(|&vertex| is_hub[vertex]).filter_map(lost).collect();
        Ok(Self { lost_rounds, targets: targets.len() as u64 })
    }

    /// Whether fewer than `rounds` rounds leave the hubs less than `messages` useful calls a target.
    pub(super) fn is_overloaded(&self, rounds: u32, messages: u32) -> bool {
        let Some(shorter) = u64::from(rounds).checked_sub(1) else { return true };
        let useful_calls: u64 = self.lost_rounds.iter().map(|&lost| shorter.saturating_sub(lost)).sum();
        useful_calls < self.targets * u64::from(messages)
    }
}
