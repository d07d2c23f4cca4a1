use phonetree_graph::{Forest, Vertex};
use phonetree_schedule::{Call, Schedule};
use phonetree_telephone::Timing;

/// When each piece reaches each vertex, if all follow one forest.
pub(crate) struct Pipeline {
    messages: usize,
    arrivals: Vec<u32>,
}

/// The better of two orders for a vertex's sends: piece by piece, or child by child.
pub(crate) fn best(forest: &Forest, timing: &Timing, messages: u32) -> Pipeline {
    let mut children: Vec<Vec<Vertex>> = vec![Vec::new(); forest.vertex_count()];
    for (parent, child) in forest.edges() {
        children[parent].push(child);
    }
    for children in &mut children {
        children.sort_unstable_by_key(|&child| timing.informed_at()[child]);
    }
    let messages = messages as usize;
    let [by_piece, by_child] = [true, false].map(|is_by_piece| {
        let mut arrivals = vec![0; forest.vertex_count() * messages];
        for &parent in forest.order() {
            let children = &children[parent];
            let mut clock = 0;
            for send in 0..children.len() * messages {
                let (child, piece) = if is_by_piece {
                    (send % children.len(), send / children.len())
                } else {
                    (send / messages, send % messages)
                };
                clock = 1 + u32::max(clock, arrivals[parent.index() * messages + piece]);
                arrivals[children[child].index() * messages + piece] = clock;
            }
        }
        Pipeline { messages, arrivals }
    });
    std::cmp::min_by_key(by_piece, by_child, Pipeline::rounds)
}

impl Pipeline {
    pub(crate) fn rounds(&self) -> u32 {
        self.arrivals.iter().copied().max().unwrap_or(0)
    }

    pub(crate) fn schedule(&self, forest: &Forest) -> Schedule {
        let send = |(place, &round): (usize, &u32)| {
            let child = Vertex::new((place / self.messages) as u32);
            Some((round, Call::new(forest.parent(child)?, child).carrying((place % self.messages) as u32)))
        };
        Schedule::from_timed_calls(self.arrivals.iter().enumerate().filter_map(send))
    }
}
