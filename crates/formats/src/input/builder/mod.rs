use phonetree_graph::{Graph, Names, Vertex};

use crate::error::quoted;
use crate::{Cause, Network, ReadError};

/// What a reader has gathered.
#[derive(Default)]
pub(super) struct Builder {
    pub(super) names: Names,
    pub(super) edges: Vec<(u32, u32)>,
    pub(super) sources: Vec<Vertex>,
    pub(super) is_directed: bool,
    pub(super) has_weights: bool,
    pub(super) notes: Vec<String>,
    positions: Vec<Option<[f64; 2]>>,
    /// Edges that came before their ends were declared, each with its place in the file.
    early_edges: Vec<([String; 2], usize)>,
}

pub(super) fn check_size(vertices: u64, edges: u64) -> Result<(), ReadError> {
    for (count, limit, things) in
        [(vertices, Graph::MAX_VERTICES, "vertices"), (edges, Graph::MAX_EDGES, "edges")]
    {
        if count > limit as u64 {
            return Err(Cause::TooLarge.error(format!("{count} {things} is past the limit of {limit}")));
        }
    }
    Ok(())
}

impl Builder {
    /// Adds a vertex in a format where each is declared once.
    pub(super) fn declare(&mut self, id: &str) -> Result<Vertex, ReadError> {
        let before = self.names.len();
        check_size(before as u64 + 1, 0)?;
        let vertex = self.names.intern(id);
        if self.names.len() == before {
            return Err(Cause::Inconsistent.error(format!(
                "two nodes have the id {}; ids must differ, though labels may repeat",
                quoted(id)
            )));
        }
        Ok(vertex)
    }

    /// Adds an edge between vertices that must be declared somewhere in the file.
    pub(super) fn link(&mut self, ends: [&str; 2], place: usize) {
        match ends.map(|id| self.names.find(id)) {
            [Some(u), Some(v)] => self.edges.push((u.number(), v.number())),
            _ => self.early_edges.push((ends.map(str::to_owned), place)),
        }
    }

    /// Adds the edges that came early. `locate` puts an edge's place into its error.
    pub(super) fn resolve(
        mut self,
        locate: impl Fn(ReadError, usize) -> ReadError,
    ) -> Result<Self, ReadError> {
        for (ends, place) in std::mem::take(&mut self.early_edges) {
            let undeclared = |id: &str| {
                locate(
                    Cause::Inconsistent.error(format!(
                        "an edge ends at {}, but no node has that id; declare it or remove the edge",
                        quoted(id)
                    )),
                    place,
                )
            };
            let [u, v] = ends.map(|id| self.names.find(&id).ok_or_else(|| undeclared(&id)));
            self.edges.push((u?.number(), v?.number()));
        }
        Ok(self)
    }

    pub(super) fn label(&mut self, vertex: Vertex, label: &str) {
        let label = label.split_whitespace().collect::<Vec<_>>().join(" ");
        if !label.is_empty() {
            self.names.set_label(vertex, &label);
        }
    }

    pub(super) fn place(&mut self, vertex: Vertex, position: Option<[f64; 2]>) {
        if let Some(position) = position.filter(|position| position.iter().all(|value| value.abs() < 1e30)) {
            self.positions.resize(self.positions.len().max(vertex.index() + 1), None);
            self.positions[vertex] = Some(position);
        }
    }

    pub(super) fn finish(mut self) -> Result<Network, ReadError> {
        if self.names.is_empty() {
            return Err(
                Cause::Empty.error("the file has no vertices; an edge list needs lines such as `a b`")
            );
        }
        let (listed, loops) = (self.edges.len(), self.edges.iter().filter(|(u, v)| u == v).count());
        let graph = Graph::from_edges(self.names.len(), self.edges)
            .map_err(|error| Cause::TooLarge.error(error.to_string()))?;
        let ignored = [(self.is_directed, "directions"), (self.has_weights, "weights")]
            .into_iter()
            .filter_map(|(is, what)| is.then_some(what));
        let ignored: Vec<&str> = ignored.collect();
        if !ignored.is_empty() {
            self.notes.push(format!(
                "{} are ignored: every edge works both ways and takes one round",
                ignored.join(" and ")
            ));
        }
        let dropped = [(loops, "loop"), (listed - loops - graph.edge_count(), "repeated edge")]
            .into_iter()
            .filter(|&(count, _)| count > 0);
        let dropped: Vec<String> = dropped
            .map(|(count, what)| format!("{count} {what}{}", if count == 1 { "" } else { "s" }))
            .collect();
        if !dropped.is_empty() {
            self.notes.push(format!("dropped {}", dropped.join(" and ")));
        }
        let positions = self
            .positions
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .filter(|positions| positions.len() == self.names.len());
        Ok(Network { graph, names: self.names, sources: self.sources, positions, notes: self.notes })
    }
}

/// The attributes of a node that formats spell in many ways.
#[derive(Default)]
pub(super) struct NodeAttributes {
    label: Option<(u8, String)>,
    plane: [Option<f64>; 2],
    globe: [Option<f64>; 2],
}

impl NodeAttributes {
    pub(super) fn set(&mut self, key: &str, value: &str) {
        let number = || value.trim().parse().ok();
        let mut label = |rank: u8| {
            if !value.trim().is_empty() && self.label.as_ref().is_none_or(|&(known, _)| rank < known) {
                self.label = Some((rank, value.to_owned()));
            }
        };
        match &*key.to_ascii_lowercase() {
            "label" => label(0),
            "name" => label(1),
            "nodelabel" | "text" => label(2),
            "x" => self.plane[0] = number(),
            "y" => self.plane[1] = number(),
            "longitude" | "lon" | "lng" => self.globe[0] = number(),
            "latitude" | "lat" => self.globe[1] = number(),
            _ => {}
        }
    }

    pub(super) fn apply(self, builder: &mut Builder, vertex: Vertex) {
        self.label.iter().for_each(|(_, label)| builder.label(vertex, label));
        let on_globe = self.globe[0].zip(self.globe[1]).map(|(east, north)| [east, -north]);
        builder.place(vertex, self.plane[0].zip(self.plane[1]).map(<[f64; 2]>::from).or(on_globe));
    }
}
