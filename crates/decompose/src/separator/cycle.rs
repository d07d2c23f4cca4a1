//! Balanced fundamental cycles.
//!
//! A walk around a spanning tree turns the rest of the plane into a polygon, whose chords are the other
//! edges and any diagonals drawn in faces. A chord and the tree path between its ends enclose the
//! vertices first met between those ends, and among the chords of a triangulation one is balanced.

use phonetree_graph::{Forest, Vertex};

use crate::planarity::Embedding;

/// A tree path whose ends share an edge or a face, and whose removal leaves at most two thirds of the
/// counted vertices on either side. The graph must be connected and have an edge.
pub(super) fn balanced_cycle(
    embedding: &Embedding,
    tree: &Forest,
    counts: impl Fn(Vertex) -> bool,
) -> Vec<Vertex> {
    let mut depths = vec![0u32; tree.vertex_count()];
    for (parent, child) in tree.edges() {
        depths[child] = depths[parent] + 1;
    }
    let (met_before, total) = walk_around(embedding, tree, counts);
    let depth = |dart: usize| depths[embedding.tail(dart)];
    // Balance first; then a short cycle, with a real edge worth one vertex.
    let mut best = ((usize::MAX, 0), [0, 0]);
    let mut consider = |ends: [usize; 2], is_diagonal: bool| {
        let inside = met_before[ends[0]].abs_diff(met_before[ends[1]]);
        let score = (
            inside.max(total - inside).max(2 * total / 3),
            depth(ends[0]) + depth(ends[1]) + u32::from(is_diagonal),
        );
        best = best.min((score, ends));
    };
    embedding.for_each_face(|face| {
        // A fan of diagonals from its shallowest corner triangulates the face.
        let apex = face.iter().copied().min_by_key(|&dart| depth(dart)).unwrap_or(face[0]);
        for &dart in face {
            consider([dart, embedding.next_in_face(dart)], false);
            consider([apex, dart], true);
        }
    });
    let (_, ends) = best;
    tree_path(tree, &depths, ends.map(|dart| embedding.tail(dart)))
}

fn tree_path(tree: &Forest, depths: &[u32], [mut u, mut v]: [Vertex; 2]) -> Vec<Vertex> {
    let mut rising = Vec::new();
    let mut falling = Vec::new();
    while u != v {
        let (end, side) = if depths[u] >= depths[v] { (&mut u, &mut rising) } else { (&mut v, &mut falling) };
        side.push(*end);
        *end = tree.parent(*end).expect("the deeper of two vertices has a parent");
    }
    rising.into_iter().chain([u]).chain(falling.into_iter().rev()).collect()
}

/// For each dart, the counted vertices met before the walk reaches it; and their total.
fn walk_around(embedding: &Embedding, tree: &Forest, counts: impl Fn(Vertex) -> bool) -> (Vec<usize>, usize) {
    let mut met_before = vec![0; embedding.dart_count()];
    let mut met = 0;
    let root = tree.order()[0];
    let mut dart = embedding.darts(root).start;
    // Of parallel edges to a child, the tree holds the first one walked.
    let mut way_up = vec![None; tree.vertex_count()];
    for _ in 0..embedding.dart_count() {
        met_before[dart] = met;
        let tail = embedding.tail(dart);
        let head = embedding.head(dart);
        let descends = tree.parent(head) == Some(tail) && way_up[head].is_none();
        if descends {
            way_up[head] = Some(embedding.twin(dart));
            met += usize::from(counts(head));
        }
        // The walk follows tree edges, and steps over all others.
        dart = if descends || way_up[tail] == Some(dart) {
            embedding.next_in_face(dart)
        } else {
            embedding.next_around(dart)
        };
    }
    (met_before, met + usize::from(counts(root)))
}

/// A balanced separator that hops from face to face: at most 2k + 1 vertices in an embedding of k layers.
pub(super) fn radial_separator(embedding: &Embedding) -> Vec<Vertex> {
    let is_real = |vertex: Vertex| vertex.index() < embedding.vertex_count();
    if embedding.vertex_count() <= 3 {
        return (0..embedding.vertex_count() as u32).map(Vertex::new).collect();
    }
    let (stellated, tree) = embedding.stellated();
    balanced_cycle(&stellated, &tree, is_real).into_iter().filter(|&vertex| is_real(vertex)).collect()
}
