use std::sync::Arc;

use phonetree_graph::Vertex;
use phonetree_schedule::timed::{Fact, Link};

use crate::instance::Instance;
use crate::trail::Trail;

/// What all parts of the search read and change.
pub(crate) struct State<'a> {
    pub(crate) instance: Arc<Instance<'a>>,
    pub(crate) trail: Trail,
    /// The length that is asked for. Past it, one time is as good as another.
    pub(crate) end: i64,
    pub(crate) conflicts: u64,
    /// The looks at a link or a fact that have not been charged yet.
    pub(crate) looks: u64,
}

impl<'a> State<'a> {
    /// Each time is at least what the shortest paths allow, and the sources know at 0. No target has a deadline yet.
    pub(crate) fn new(instance: &Arc<Instance<'a>>, end: i64) -> Self {
        let Instance { wiring, windows, .. } = &**instance;
        let earliest = |vertex: Vertex| windows.earliest(vertex).map_or(Fact::NEVER, |time| time as i64);
        let knows = |vertex| (earliest(vertex), if windows.is_source(vertex) { 0 } else { Fact::NEVER });
        let arrives = |link: &Link| {
            let least =
                if windows.may_use(link) { earliest(link.from) + i64::from(link.delay) } else { Fact::NEVER };
            (least, Fact::NEVER)
        };
        let trail = Trail::new(wiring.vertices().map(knows).chain(wiring.links().iter().map(arrives)));
        Self { instance: Arc::clone(instance), trail, end, conflicts: 0, looks: 0 }
    }

    /// The time by which `vertex` must know; [`Fact::NEVER`] if it need not.
    #[inline]
    pub(crate) fn deadline(&self, vertex: Vertex) -> i64 {
        self.trail.most(vertex.index())
    }

    /// The first time at which a call is of no use to `vertex`.
    #[inline]
    pub(crate) fn too_late_for(&self, vertex: Vertex) -> i64 {
        // A deadline that was learnt for a greater length may lie past the present end.
        let deadline = self.deadline(vertex);
        1 + if deadline < Fact::NEVER { deadline } else { self.end }
    }

    #[inline]
    pub(crate) fn earliest_arrival(&self, link: usize) -> i64 {
        self.trail.least(self.instance.arrival(link))
    }

    /// [`Fact::NEVER`] if no call need be made along `link`.
    #[inline]
    pub(crate) fn latest_arrival(&self, link: usize) -> i64 {
        self.trail.most(self.instance.arrival(link))
    }
}
