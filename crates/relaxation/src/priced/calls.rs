//! The calls that a schedule of some length may make, laid out for passes over one tick at a time.

use phonetree_graph::Vertex;
use phonetree_schedule::timed::{Windows, Wiring};

/// A link that some schedule might use. Tables hold a row of vertices for each tick, and the two offsets lead from
/// the row of a call's start to the cells that it goes on in.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) from: Vertex,
    /// To the callee, when the call arrives.
    pub(super) callee_offset: u32,
    /// To the caller, when it is free again.
    pub(super) caller_offset: u32,
    /// Its number in the wiring.
    pub(super) link: u32,
}

pub(super) struct Calls {
    pub(super) vertex_count: usize,
    /// The tick by which a schedule must end.
    pub(super) end: usize,
    /// By when their callers can first know.
    pub(super) arcs: Vec<Arc>,
    /// For each link of the wiring, its place among the arcs.
    pub(super) places: Vec<Option<u32>>,
    /// A table of calls has a row for each tick, which holds the arcs whose callers can know by then.
    row_starts: Vec<usize>,
    /// For each vertex, the last tick at which a call may arrive.
    pub(super) latest: Vec<usize>,
    /// The longest busy time or delay, by which tables run on past the end.
    longest: usize,
}

impl Calls {
    pub(super) fn new(wiring: &Wiring, windows: &Windows, end: usize) -> Self {
        let vertex_count = wiring.vertex_count();
        let latest = |vertex: Vertex| end.saturating_sub(windows.need(vertex).unwrap_or(0) as usize);
        let mut usable = Vec::new();
        for from in wiring.vertices() {
            let Some(earliest) = windows.earliest(from) else { continue };
            for (rank, number) in wiring.leaving(from).enumerate() {
                let link = wiring.links()[number];
                if windows.may_use(&link) && earliest + u64::from(link.delay) <= latest(link.to) as u64 {
                    usable.push((earliest as usize, rank, number));
                }
            }
        }
        // Sorting by rank parts the arcs of one caller, so that a sum over them does not wait for itself.
        usable.sort_unstable();

        let mut places = vec![None; wiring.links().len()];
        let mut arcs = Vec::with_capacity(usable.len());
        let mut longest = 0;
        for &(_, _, number) in &usable {
            let link = wiring.links()[number];
            let [busy, delay] = [end.min(link.busy as usize), link.delay as usize];
            longest = longest.max(busy).max(delay);
            places[number] = Some(arcs.len() as u32);
            arcs.push(Arc {
                from: link.from,
                callee_offset: (delay * vertex_count + link.to.index()) as u32,
                caller_offset: (busy * vertex_count + link.from.index()) as u32,
                link: number as u32,
            });
        }
        let mut row_starts = vec![0];
        for start in 0..end {
            row_starts.push(row_starts[start] + usable.partition_point(|&(earliest, ..)| earliest <= start));
        }
        let latest = wiring.vertices().map(latest).collect();
        Self { vertex_count, end, arcs, places, row_starts, latest, longest }
    }

    /// Where the calls that start at `tick` stand in a table of calls. They are along the first so many arcs.
    pub(super) fn row(&self, tick: usize) -> std::ops::Range<usize> {
        self.row_starts[tick]..self.row_starts[tick + 1]
    }

    pub(super) fn count(&self) -> usize {
        self.row_starts[self.end]
    }

    /// A table with a cell for each vertex at each tick.
    pub(super) fn table(&self, filling: f64) -> Vec<f64> {
        vec![filling; (self.end + self.longest + 1) * self.vertex_count]
    }
}
