use phonetree_graph::{Bfs, Forest, Graph, Subgraphs, Vertex};
use phonetree_telephone::Timing;

/// The part of the graph that is open to change. The subtrees that hang from it are fixed, and each is
/// reduced to the latest round in which it can be called: no schedule loses by that, since the calls that
/// it displaces only move earlier.
pub(crate) struct Region {
    /// In increasing order; vertex `i` of `graph` is `members[i]`.
    pub(crate) members: Vec<Vertex>,
    pub(crate) graph: Graph,
    /// From the sources, inside the region.
    pub(crate) distances: Vec<u32>,
    /// For each member, the rounds kept for its subtrees, as rounds left after them; increasing.
    pub(crate) reserved: Vec<Vec<u32>>,
}

impl Region {
    /// Everything but the pendant trees, which no schedule can enter another way.
    pub(crate) fn core(graph: &Graph, forest: &Forest) -> Self {
        let mut degrees: Vec<usize> = graph.vertices().map(|vertex| graph.degree(vertex)).collect();
        for (parent, child) in forest.edges().rev() {
            degrees[parent] -= usize::from(degrees[child] == 1);
        }
        let members = graph
            .vertices()
            .filter(|&vertex| degrees[vertex] > 1 || forest.parent(vertex).is_none())
            .collect();
        Self::new(graph, members, forest, &Timing::new(forest))
    }

    /// `members` must include their own ancestors in `forest`, and be connected to its roots.
    pub(crate) fn new(graph: &Graph, mut members: Vec<Vertex>, forest: &Forest, timing: &Timing) -> Self {
        members.sort_unstable();
        let reserve = |&member: &Vertex| {
            let hangs = |child: &&Vertex| {
                forest.parent(**child) == Some(member) && members.binary_search(child).is_err()
            };
            let mut left: Vec<u32> =
                graph.neighbors(member).iter().filter(hangs).map(|&child| timing.needs()[child]).collect();
            left.sort_unstable();
            (1..left.len()).for_each(|place| left[place] = left[place].max(left[place - 1] + 1));
            left
        };
        let reserved = members.iter().map(reserve).collect();
        let graph = Subgraphs::new(graph).induced(&members);
        let is_source =
            |&vertex: &Vertex| forest.contains(members[vertex]) && forest.parent(members[vertex]).is_none();
        let distances =
            Bfs::new(&graph, &graph.vertices().filter(is_source).collect::<Vec<_>>()).distances().to_vec();
        Self { members, graph, distances, reserved }
    }

    /// The region's number for a vertex of the whole graph.
    #[cfg(feature = "sat")]
    pub(crate) fn place(&self, vertex: Vertex) -> Option<Vertex> {
        self.members.binary_search(&vertex).ok().map(|place| Vertex::new(place as u32))
    }

    pub(crate) fn is_source(&self, vertex: Vertex) -> bool {
        self.distances[vertex] == 0
    }

    /// The rounds that a member needs after it is informed.
    pub(crate) fn need(&self, vertex: Vertex) -> u32 {
        self.reserved[vertex].last().map_or(0, |left| left + 1)
    }

    /// Whether a member's round with `left` more to come belongs to one of its subtrees.
    pub(crate) fn is_reserved(&self, vertex: Vertex, left: u32) -> bool {
        self.reserved[vertex].binary_search(&left).is_ok()
    }
}
