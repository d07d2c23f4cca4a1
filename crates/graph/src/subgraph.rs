use crate::{Graph, Vertex};

/// Cuts induced subgraphs out of one graph, each at the cost of its own vertices' rows.
#[derive(Clone, Debug)]
pub struct Subgraphs<'g> {
    graph: &'g Graph,
    /// One more than each member's place, and 0 between calls.
    places: Vec<u32>,
}

impl<'g> Subgraphs<'g> {
    /// Prepares scratch space for `graph`.
    pub fn new(graph: &'g Graph) -> Self {
        Self { graph, places: vec![0; graph.vertex_count()] }
    }

    /// The subgraph induced by `members`; its vertex `i` is `members[i]`.
    ///
    /// # Panics
    /// If a member is repeated, or is not a vertex of the graph.
    pub fn induced(&mut self, members: &[Vertex]) -> Graph {
        for (place, &member) in (1..).zip(members) {
            assert!(self.places[member] == 0, "vertex {member} is listed twice");
            self.places[member] = place;
        }
        let mut row_starts = Vec::with_capacity(members.len() + 1);
        let mut heads = Vec::with_capacity(members.iter().map(|&member| self.graph.degree(member)).sum());
        row_starts.push(0);
        for &member in members {
            let row = self.graph.neighbors(member).iter();
            heads.extend(row.filter_map(|&neighbor| self.places[neighbor].checked_sub(1)).map(Vertex::new));
            row_starts.push(heads.len() as u32);
        }
        // Sorting in a loop of its own lets the scattered reads above overlap.
        for row in row_starts.windows(2) {
            heads[row[0] as usize..row[1] as usize].sort_unstable();
        }
        for &member in members {
            self.places[member] = 0;
        }
        Graph { row_starts, heads }
    }
}
