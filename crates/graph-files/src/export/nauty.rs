//! graph6 and sparse6.

use std::io::{self, Write};

use phonetree_graph::{Graph, Vertex, ceil_log2};

pub(super) fn graph6(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    let mut bits = SixBits::new("", graph.vertex_count());
    for v in graph.vertices() {
        for u in (0..v.number()).map(Vertex::new) {
            bits.push(u64::from(graph.has_edge(v, u)), 1);
        }
    }
    bits.push(0, bits.padding());
    bits.write(out)
}

pub(super) fn sparse6(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    let vertices = graph.vertex_count();
    let width = ceil_log2(vertices).max(1);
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
    bits.write(out)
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
