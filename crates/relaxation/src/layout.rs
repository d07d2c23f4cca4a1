//! Where the sums and flows of each vertex lie in their arrays.
//!
//! A *block* holds four states. A *row* holds all the states of one vertex with one number of rounds left.

use std::ops::Range;

use phonetree_graph::Vertex;

use crate::Dimensions;
use crate::region::Region;
use crate::wide_float::LANES;

/// One vertex's part of the arrays.
#[derive(Clone, Copy, Default)]
pub(crate) struct Slot {
    /// Whether its state is a set of neighbours. Otherwise it is a hub, and remembers only its caller.
    pub(crate) is_distinct: bool,
    /// In one row.
    pub(crate) blocks: u32,
    sums_start: u32,
    flows_start: u32,
}

impl Slot {
    /// The first block of its sums with `left` rounds left.
    pub(crate) fn row(&self, left: u32) -> usize {
        (self.sums_start + left * self.blocks) as usize
    }

    /// The blocks of its flows, of which only one row is kept.
    pub(crate) fn flows(&self) -> Range<usize> {
        self.flows_start as usize..(self.flows_start + self.blocks) as usize
    }

    /// Its state after a call from its neighbour number `place`.
    pub(crate) fn entry_state(&self, place: usize) -> usize {
        if self.is_distinct { 1 << place } else { place + 1 }
    }
}

/// What a call along one arc leads to.
pub(crate) struct Arc {
    pub(crate) reverse: u32,
    /// The callee's entry state, as an index into all the flows.
    pub(crate) entry_flow: u32,
}

pub(crate) struct Layout {
    /// The vertices by degree and distance, in which order the branches are predictable.
    pub(crate) order: Vec<Vertex>,
    pub(crate) slots: Vec<Slot>,
    pub(crate) arcs: Vec<Arc>,
    pub(crate) sum_blocks: usize,
    pub(crate) flow_blocks: usize,
}

impl Layout {
    pub(crate) fn new(core: &Region, dimensions: Dimensions) -> Self {
        let graph = &core.graph;
        let mut order: Vec<Vertex> = graph.vertices().collect();
        order.sort_by_key(|&vertex| (graph.degree(vertex), core.distances[vertex]));

        let mut slots = vec![Slot::default(); order.len()];
        let mut sums_start = 0;
        let mut flows_start = 0;
        for &vertex in &order {
            let is_distinct = graph.degree(vertex) <= dimensions.distinct_up_to as usize;
            let blocks = blocks_per_row(graph.degree(vertex), dimensions.distinct_up_to);
            slots[vertex] = Slot { is_distinct, blocks, sums_start, flows_start };
            sums_start += blocks * rows(core, vertex, dimensions.rounds);
            flows_start += blocks;
        }
        debug_assert_eq!(u64::from(sums_start), dimensions.blocks);

        let mut arcs = Vec::with_capacity(2 * graph.edge_count());
        for caller in graph.vertices() {
            for &callee in graph.neighbors(caller) {
                let place = graph.neighbors(callee).partition_point(|&neighbor| neighbor < caller);
                let entry_flow = LANES * slots[callee].flows().start + slots[callee].entry_state(place);
                arcs.push(Arc {
                    reverse: (graph.arcs(callee).start + place) as u32,
                    entry_flow: entry_flow as u32,
                });
            }
        }
        Self { order, slots, arcs, sum_blocks: sums_start as usize, flow_blocks: flows_start as usize }
    }
}

/// The number of blocks of sums, which sets both memory and time.
pub(crate) fn total_blocks(core: &Region, rounds: u32, distinct_up_to: u32) -> u64 {
    let blocks = |vertex: Vertex| {
        u64::from(blocks_per_row(core.graph.degree(vertex), distinct_up_to))
            * u64::from(rows(core, vertex, rounds))
    };
    core.graph.vertices().map(blocks).sum()
}

fn blocks_per_row(degree: usize, distinct_up_to: u32) -> u32 {
    let states = if degree <= distinct_up_to as usize { 1 << degree } else { degree + 1 };
    states.div_ceil(LANES) as u32
}

/// No copy of a vertex is informed before its distance.
fn rows(core: &Region, vertex: Vertex, rounds: u32) -> u32 {
    rounds - core.distances[vertex] + 1
}
