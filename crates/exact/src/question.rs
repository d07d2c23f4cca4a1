use phonetree_graph::Graph;
use phonetree_schedule::Problem;

/// What a search is about.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Question<'a> {
    /// The graph.
    pub graph: &'a Graph,
    /// The problem, which is no convergecast.
    pub problem: &'a Problem,
    /// Whether message-passing schedules must keep to one receive a round.
    pub has_one_receive: bool,
}
