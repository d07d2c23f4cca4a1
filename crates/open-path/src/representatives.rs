use phonetree_graph::{Bfs, Graph, Vertex};
use phonetree_schedule::{Guarantee, Schedule, Solution, reach};
use phonetree_search::Stop;
use phonetree_telephone::{Error, Phase, representative_phases};

use crate::bounds::bound_up_to;
use crate::timeline::Timeline;
use crate::tree::{inform_trees, tree_time};

/// Algorithm APPROX_OMBT (§4.3), for any graph. The fan-out is ⌈log n⌉ unless given, and at least 2.
///
/// # Guarantee
/// Theorem 4.9: the sum over the levels of Lemma 4.6's bound on their trees and of their cover weights.
/// With the default fan-out that is O(log n / log log n) times the optimum.
///
/// # Complexity
/// Near-linear a level, plus one minimum weight cover.
///
/// # Errors
/// When the sources do not reach every vertex.
///
/// ```
/// # use phonetree_graph::{Graph, Vertex};
/// let ring = Graph::from_edges(200, (0..200).map(|v| (v, (v + 1) % 200))).unwrap();
/// assert!(phonetree_open_path::representatives(&ring, &[Vertex::new(0)], None)?.rounds() < 30);
/// # Ok::<(), phonetree_telephone::Error>(())
/// ```
pub fn representatives(graph: &Graph, sources: &[Vertex], fan_out: Option<usize>) -> Result<Solution, Error> {
    let search = reach(graph, sources)?;
    let (schedule, guarantee) = schedule_phases(graph, &search, fan_out);
    let bound = bound_up_to(graph, &search, schedule.rounds(), &Stop::default());
    Ok(Solution::new("representatives", schedule, bound).with_guarantee(guarantee))
}

pub(crate) fn schedule_phases(graph: &Graph, search: &Bfs, fan_out: Option<usize>) -> (Schedule, Guarantee) {
    let phases = representative_phases(graph, search, fan_out);
    let guarantee = Phase::guarantee(&phases, "Theorem 4.9", tree_time);
    let mut timeline = Timeline::new(graph.vertex_count(), search.forest().roots());
    for phase in &phases {
        if phase.cover.is_some() {
            for (server, entry) in phase.forest.edges() {
                timeline.call([server, entry].into_iter());
            }
        } else {
            inform_trees(&phase.forest, &mut timeline);
        }
    }
    (timeline.finish(), guarantee)
}
