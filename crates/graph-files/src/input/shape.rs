use petgraph::unionfind::UnionFind;

use super::builder::Builder;

/// What speaks for or against one reading of a file. Reading the wrong columns, or a header as an edge,
/// nearly always gives loops, repeated edges or many components.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) components: usize,
    /// Whether one component holds at least half of the vertices.
    pub(super) has_giant: bool,
    /// Whether there is no loop and no repeated edge.
    pub(super) is_simple: bool,
}

impl Shape {
    pub(super) fn of(builder: &Builder) -> Self {
        let vertices = builder.names.len();
        let mut sets = UnionFind::<u32>::new(vertices);
        let merges = builder.edges.iter().filter(|&&(u, v)| sets.union(u, v)).count();
        let components = vertices - merges;
        let has_giant = components <= 1 || {
            let mut sizes = vec![0; vertices];
            for root in sets.into_labeling() {
                sizes[root as usize] += 1;
            }
            sizes.iter().any(|&size| 2 * size >= vertices)
        };
        // In a forest every edge merges two components, which saves the sort.
        let is_simple = merges == builder.edges.len() || is_simple(&builder.edges);
        Self { components, has_giant, is_simple }
    }

    pub(super) fn is_connected(self) -> bool {
        self.components == 1
    }

    /// Connected and simple, as a list that was written from a network is.
    pub(super) fn is_sound(self) -> bool {
        self.is_connected() && self.is_simple
    }
}

fn is_simple(edges: &[(u32, u32)]) -> bool {
    if edges.iter().any(|(u, v)| u == v) {
        return false;
    }
    let mut sorted: Vec<(u32, u32)> = edges.iter().map(|&(u, v)| (u.min(v), u.max(v))).collect();
    sorted.sort_unstable();
    sorted.windows(2).all(|pair| pair[0] != pair[1])
}

/// Whether each arc's reverse is listed as often as the arc itself.
pub(super) fn is_symmetric(arcs: &[(u32, u32)]) -> bool {
    let mut forward = arcs.to_vec();
    let mut backward: Vec<(u32, u32)> = arcs.iter().map(|&(u, v)| (v, u)).collect();
    forward.sort_unstable();
    backward.sort_unstable();
    forward == backward
}
