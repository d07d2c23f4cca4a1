use phonetree_graph::Vertex;
use phonetree_schedule::timed::Wiring;

use super::calls::Calls;

/// A timetable that is too slow.
pub(super) struct Timetable {
    /// Those above 0, by vertex.
    pub(super) times: Vec<(Vertex, u32)>,
    /// The arcs between those vertices, each with the first start from which a call along it no longer forgoes the
    /// price that it would earn by its arrival. That is above 0.
    pub(super) inner_arcs: Vec<(u32, u32)>,
}

impl Timetable {
    pub(super) fn new(wiring: &Wiring, calls: &Calls, times: Vec<(Vertex, u32)>) -> Self {
        let members: Vec<Vertex> = times.iter().map(|&(vertex, _)| vertex).collect();
        let time_of = |vertex: Vertex| times[members.partition_point(|&member| member < vertex)].1;
        let inner_arc = |number: usize| {
            let link = wiring.links()[number];
            let first_start = time_of(link.from).min(time_of(link.to).saturating_sub(link.delay));
            Some((calls.places[number]?, first_start)).filter(|_| first_start > 0)
        };
        let inner_arcs = wiring.among(&members).into_iter().filter_map(inner_arc).collect();
        Self { times, inner_arcs }
    }
}
