use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{ProblemError, Solution};
use phonetree_search::{Effort, Search};

use crate::optimize;

/// Searches until it has a schedule shorter than the `claimed` lower bound, or a bound that reaches it, or
/// `time_limit` has passed.
///
/// # Errors
/// When the sources do not reach every vertex.
#[doc(hidden)]
pub fn test_claim(
    graph: &Graph,
    sources: &[Vertex],
    claimed: u32,
    time_limit: Duration,
) -> Result<Solution, ProblemError> {
    let is_decided = Arc::new(AtomicBool::new(false));
    let search =
        Search::default().with_effort(Effort::Timed(time_limit)).cancelled_by(Arc::clone(&is_decided));
    let search = search.observed_by(move |now| {
        is_decided.store(now.rounds < claimed || now.lower_bound >= claimed, Ordering::Relaxed);
    });
    optimize(graph, sources, &search)
}
