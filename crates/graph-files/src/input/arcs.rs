//! Adjacency lists and matrices give an undirected edge twice, once from each end.

use phonetree_graph::Vertex;

use super::builder::{Builder, WEIGHT};
use super::shape::is_symmetric;

/// Arcs that are gathered first, since whether they are directed shows only once all are known.
#[derive(Default)]
pub(super) struct Arcs {
    ends: Vec<(u32, u32)>,
    /// Each attribute with the place of its arc, in the order of the arcs.
    attributes: Vec<(usize, String, f64)>,
}

impl Arcs {
    pub(super) fn push(&mut self, from: Vertex, to: Vertex) {
        self.ends.push((from.number(), to.number()));
    }

    /// Gives the last arc an attribute.
    pub(super) fn set(&mut self, name: &str, value: f64, builder: &mut Builder) {
        builder.has_weights |= name == WEIGHT && value != 1.0;
        if builder.keeps_links() {
            self.attributes.push((self.ends.len() - 1, name.to_owned(), value));
        }
    }

    pub(super) fn ends(&self) -> &[(u32, u32)] {
        &self.ends
    }

    pub(super) fn is_symmetric(&self) -> bool {
        is_symmetric(&self.ends)
    }

    /// Whether the two arcs of each edge also have the same attributes.
    fn attributes_agree(&self) -> bool {
        let sorted = |is_reversed: bool| {
            let mut keys = Vec::with_capacity(self.attributes.len());
            for (place, name, value) in &self.attributes {
                let (u, v) = self.ends[*place];
                keys.push((if is_reversed { (v, u) } else { (u, v) }, name, value.to_bits()));
            }
            keys.sort_unstable();
            keys
        };
        sorted(false) == sorted(true)
    }

    /// Adds one edge for each pair of opposite arcs if all pair up, and otherwise one for each arc.
    pub(super) fn add_to(self, builder: &mut Builder, unpaired: Unpaired) {
        let is_symmetric = self.is_symmetric();
        let is_paired = is_symmetric && self.attributes_agree();
        builder.is_two_way |= is_paired;
        let mut attributes = self.attributes.into_iter().peekable();
        for (place, (from, to)) in self.ends.into_iter().enumerate() {
            let is_kept = !is_paired || from <= to;
            if is_kept {
                builder.edges.push((from, to));
            }
            while let Some((_, name, value)) = attributes.next_if(|(owner, ..)| *owner == place) {
                if is_kept {
                    builder.set_number(&name, value);
                }
            }
        }
        if !is_paired && (is_symmetric || unpaired == Unpaired::Directed) {
            builder.direct_all();
        }
    }
}

/// What it means that an arc has no opposite.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unpaired {
    /// It leads one way, as in a matrix.
    Directed,
    /// Nothing: NetworkX's adjacency lists give each edge at one end only.
    Undirected,
}
