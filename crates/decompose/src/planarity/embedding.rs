use std::ops::Range;

use phonetree_graph::{Forest, Graph, Vertex};

use super::left_right;

const NONE: u32 = u32::MAX;

/// The cyclic order of the edges around each vertex. A dart is an edge seen from one end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Embedding {
    row_starts: Vec<u32>,
    heads: Vec<Vertex>,
    twins: Vec<u32>,
    /// Scratch for `restricted_to`: each dart's number in the restriction.
    renumbered: Vec<u32>,
}

impl Embedding {
    /// An embedding of `graph`, if it is planar.
    pub(crate) fn new(graph: &Graph) -> Option<Self> {
        let rotations = left_right::rotations(graph)?;
        let mut dart_of_arc = vec![0; rotations.len()];
        let arcs = || graph.vertices().flat_map(|tail| graph.arcs(tail).map(move |dart| (tail, dart)));
        for (tail, dart) in arcs() {
            dart_of_arc[graph.arc(tail, rotations[dart])?] = dart as u32;
        }
        let twins = arcs()
            .map(|(tail, dart)| Some(dart_of_arc[graph.arc(rotations[dart], tail)?]))
            .collect::<Option<_>>()?;
        let row_starts =
            std::iter::once(0).chain(graph.vertices().map(|vertex| graph.arcs(vertex).end as u32)).collect();
        Some(Self { row_starts, heads: rotations, twins, renumbered: Vec::new() })
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.row_starts.len() - 1
    }

    pub(crate) fn dart_count(&self) -> usize {
        self.heads.len()
    }

    pub(crate) fn darts(&self, vertex: Vertex) -> Range<usize> {
        self.row_starts[vertex] as usize..self.row_starts[vertex.index() + 1] as usize
    }

    pub(crate) fn head(&self, dart: usize) -> Vertex {
        self.heads[dart]
    }

    pub(crate) fn tail(&self, dart: usize) -> Vertex {
        self.heads[self.twins[dart] as usize]
    }

    pub(crate) fn twin(&self, dart: usize) -> usize {
        self.twins[dart] as usize
    }

    pub(crate) fn next_around(&self, dart: usize) -> usize {
        let row = self.darts(self.tail(dart));
        if dart + 1 == row.end { row.start } else { dart + 1 }
    }

    pub(crate) fn next_in_face(&self, dart: usize) -> usize {
        self.next_around(self.twins[dart] as usize)
    }

    pub(crate) fn for_each_face(&self, mut visit: impl FnMut(&[usize])) {
        let mut is_seen = vec![false; self.dart_count()];
        let mut face = Vec::new();
        for first in 0..self.dart_count() {
            let mut dart = first;
            while !std::mem::replace(&mut is_seen[dart], true) {
                face.push(dart);
                dart = self.next_in_face(dart);
            }
            if !face.is_empty() {
                visit(&face);
                face.clear();
            }
        }
    }

    /// The embedding of the subgraph whose vertex `i` is `members[i]`, at the cost of their rows.
    pub(crate) fn restricted_to(&mut self, members: &[Vertex]) -> Self {
        let mut renumbered = std::mem::take(&mut self.renumbered);
        renumbered.resize(self.dart_count(), NONE);
        let darts = || members.iter().flat_map(|&member| self.darts(member));
        // A dart is kept if its twin is marked too.
        for dart in darts() {
            renumbered[dart] = 0;
        }
        let mut part = Self { row_starts: vec![0], ..Self::default() };
        let mut kept = Vec::new();
        for (place, &member) in (0..).zip(members) {
            for dart in self.darts(member) {
                if renumbered[self.twins[dart] as usize] != NONE {
                    renumbered[dart] = kept.len() as u32;
                    kept.push((dart, Vertex::new(place)));
                }
            }
            part.row_starts.push(kept.len() as u32);
        }
        part.twins = kept.iter().map(|&(dart, _)| renumbered[self.twins[dart] as usize]).collect();
        part.heads = part.twins.iter().map(|&twin| kept[twin as usize].1).collect();
        for dart in darts() {
            renumbered[dart] = NONE;
        }
        self.renumbered = renumbered;
        part
    }

    /// Adds a vertex in each face, joined to all its corners. Also returns a shallow spanning forest
    /// that uses only the new edges; it starts at the largest face of each component.
    pub(crate) fn stellated(&self) -> (Self, Forest) {
        // Dart d becomes 2d + 1, and the spoke in the corner before it becomes 2d.
        let mut whole =
            Self { row_starts: self.row_starts.iter().map(|start| 2 * start).collect(), ..Self::default() };
        whole.heads = self.heads.iter().flat_map(|&head| [head; 2]).collect();
        whole.twins = self.twins.iter().flat_map(|twin| [2 * twin + 1; 2]).collect();
        self.for_each_face(|face| {
            let center = Vertex::new(whole.vertex_count() as u32);
            for &dart in face.iter().rev() {
                whole.heads[2 * dart] = center;
                whole.twins[2 * dart] = whole.heads.len() as u32;
                whole.heads.push(self.tail(dart));
                whole.twins.push(2 * dart as u32);
            }
            whole.row_starts.push(whole.heads.len() as u32);
        });
        let spokes =
            (0..self.dart_count()).map(|dart| (self.tail(dart).number(), whole.heads[2 * dart].number()));
        let radial = Graph::from_edges(whole.vertex_count(), spokes).expect("a planar graph has few faces");
        let components = phonetree_graph::Clusters::components(&radial, |_| true);
        let largest_face = |members: &[Vertex]| {
            members
                .iter()
                .copied()
                .max_by_key(|&vertex| (vertex.index() >= self.vertex_count(), radial.degree(vertex)))
        };
        let outer_faces: Vec<Vertex> = components.iter().filter_map(largest_face).collect();
        let mut forest = Forest::new(whole.vertex_count(), &outer_faces);
        forest.spread(&radial, |_| true);

        (whole, forest)
    }

    /// The number of layers, with the largest face outside.
    pub(crate) fn layers(&self) -> usize {
        // The forest goes from face to vertex to face, so two steps make a layer.
        let (_, forest) = self.stellated();
        forest.shapes().iter().map(|shape| shape.height.div_ceil(2) as usize).fold(1, usize::max)
    }
}
