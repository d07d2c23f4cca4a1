use std::io::{self, Write};

use phonetree_graph::{Graph, Vertex};

use crate::GraphFormat;

/// graph6 takes n²/12 bytes.
const MOST_GRAPH6_VERTICES: usize = 50_000;

/// Writes a graph with its vertex numbers as ids: from 0, or from 1 where the format says so.
///
/// # Errors
/// When writing fails, or the graph is too large for graph6.
pub fn write_graph(graph: &Graph, format: GraphFormat, out: &mut impl Write) -> io::Result<()> {
    let (vertices, edges) = (graph.vertex_count(), graph.edge_count());
    let mut isolated = graph.vertices().filter(|&vertex| graph.degree(vertex) == 0);
    let mut from_one = graph.edges().map(|(u, v)| (u.number() + 1, v.number() + 1));
    match format {
        GraphFormat::EdgeList => {
            graph.edges().try_for_each(|(u, v)| writeln!(out, "{u} {v}"))?;
            isolated.try_for_each(|vertex| writeln!(out, "{vertex}"))
        }
        GraphFormat::Csv => {
            writeln!(out, "source,target")?;
            graph.edges().try_for_each(|(u, v)| writeln!(out, "{u},{v}"))?;
            isolated.try_for_each(|vertex| writeln!(out, "{vertex},"))
        }
        GraphFormat::GraphMl => {
            writeln!(
                out,
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">"
            )?;
            writeln!(out, "  <graph edgedefault=\"undirected\">")?;
            graph.vertices().try_for_each(|vertex| writeln!(out, "    <node id=\"{vertex}\"/>"))?;
            graph
                .edges()
                .try_for_each(|(u, v)| writeln!(out, "    <edge source=\"{u}\" target=\"{v}\"/>"))?;
            writeln!(out, "  </graph>\n</graphml>")
        }
        GraphFormat::Gml => {
            writeln!(out, "graph [")?;
            graph
                .vertices()
                .try_for_each(|vertex| writeln!(out, "  node [ id {vertex} label \"{vertex}\" ]"))?;
            graph.edges().try_for_each(|(u, v)| writeln!(out, "  edge [ source {u} target {v} ]"))?;
            writeln!(out, "]")
        }
        GraphFormat::Dot => {
            writeln!(out, "graph {{")?;
            graph.vertices().try_for_each(|vertex| writeln!(out, "  {vertex};"))?;
            graph.edges().try_for_each(|(u, v)| writeln!(out, "  {u} -- {v};"))?;
            writeln!(out, "}}")
        }
        GraphFormat::Json => {
            let comma = |place: usize| if place == 0 { "" } else { "," };
            write!(out, "{{\"directed\": false, \"multigraph\": false, \"graph\": {{}}, \"nodes\": [")?;
            graph
                .vertices()
                .try_for_each(|vertex| write!(out, "{}\n{{\"id\": {vertex}}}", comma(vertex.index())))?;
            write!(out, "\n], \"edges\": [")?;
            graph.edges().enumerate().try_for_each(|(place, (u, v))| {
                write!(out, "{}\n{{\"source\": {u}, \"target\": {v}}}", comma(place))
            })?;
            writeln!(out, "\n]}}")
        }
        GraphFormat::MatrixMarket => {
            writeln!(
                out,
                "%%MatrixMarket matrix coordinate pattern symmetric\n{vertices} {vertices} {edges}"
            )?;
            from_one.try_for_each(|(u, v)| writeln!(out, "{v} {u}"))
        }
        GraphFormat::Dimacs => {
            writeln!(out, "p edge {vertices} {edges}")?;
            from_one.try_for_each(|(u, v)| writeln!(out, "e {u} {v}"))
        }
        GraphFormat::Benchmark => {
            writeln!(out, "{vertices} 1 {edges}")?;
            from_one.try_for_each(|(u, v)| writeln!(out, "{u} {v}"))?;
            writeln!(out, "1")
        }
        GraphFormat::Graph6 if vertices > MOST_GRAPH6_VERTICES => Err(io::Error::other(format!(
            "graph6 is written for at most {MOST_GRAPH6_VERTICES} vertices; use sparse6"
        ))),
        GraphFormat::Graph6 => {
            let mut bits = SixBits::new("", vertices);
            graph
                .vertices()
                .flat_map(|v| (0..v.number()).map(move |u| (Vertex::new(u), v)))
                .for_each(|(u, v)| bits.push(u64::from(graph.has_edge(v, u)), 1));
            bits.push(0, bits.padding());
            bits.write(out)
        }
        GraphFormat::Sparse6 => sparse6(graph).write(out),
    }
}

fn sparse6(graph: &Graph) -> SixBits {
    let vertices = graph.vertex_count();
    let width = vertices.next_power_of_two().ilog2().max(1);
    let mut bits = SixBits::new(":", vertices);
    let mut current = 0;
    for v in graph.vertices() {
        for &u in graph.neighbors(v).iter().take_while(|&&u| u < v) {
            if v.number() > current + 1 {
                bits.push(1 << width | u64::from(v.number()), width + 1);
            }
            bits.push(u64::from(v.number() == current + 1) << width | u64::from(u.number()), width + 1);
            current = v.number();
        }
    }
    // Padding of ones alone would read as a loop at the last vertex.
    if vertices == 1 << width && current as usize + 2 == vertices && bits.padding() > width {
        bits.push(0, 1);
    }
    bits.push(u64::MAX, bits.padding());
    bits
}

/// nauty's packing of six bits a character, after the vertex count.
struct SixBits {
    text: Vec<u8>,
    pending: u8,
    pending_bits: u32,
}

impl SixBits {
    fn new(prefix: &str, vertices: usize) -> Self {
        let (marks, width) = match vertices {
            0..63 => ("", 6),
            63..258_048 => ("~", 18),
            _ => ("~~", 36),
        };
        let mut bits = Self { text: [prefix, marks].concat().into_bytes(), pending: 0, pending_bits: 0 };
        bits.push(vertices as u64, width);
        bits
    }

    fn push(&mut self, value: u64, width: u32) {
        for bit in (0..width).rev() {
            self.pending = self.pending << 1 | (value >> bit & 1) as u8;
            self.pending_bits = (self.pending_bits + 1) % 6;
            if self.pending_bits == 0 {
                self.text.push(63 + std::mem::take(&mut self.pending));
            }
        }
    }

    fn padding(&self) -> u32 {
        (6 - self.pending_bits) % 6
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&self.text)?;
        writeln!(out)
    }
}
