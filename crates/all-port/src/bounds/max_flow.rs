//! Dinic's maximum flow, for the cuts that the bounds need.

const NONE: u32 = u32::MAX;
/// An arc is full once less than this share of the flow that is wanted fits.
const ROUNDING: f64 = 1e-12;

/// Arcs come in pairs, each next to its reverse.
#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    /// The next arc from the same node.
    next: u32,
    room: f64,
}

#[derive(Clone)]
pub(super) struct FlowNetwork {
    arcs: Vec<Arc>,
    first_arcs: Vec<u32>,
    /// How much flow may still begin at each node.
    supplies: Vec<f64>,
    /// From the sink, in the last search, which ends with the first layer that has a supply.
    depths: Vec<u32>,
    reached: Vec<u32>,
    next_arcs: Vec<u32>,
    /// The arcs looked at.
    pub(super) steps: u64,
}

impl FlowNetwork {
    pub(super) fn new(nodes: usize) -> Self {
        Self {
            arcs: Vec::new(),
            first_arcs: vec![NONE; nodes],
            supplies: vec![0.0; nodes],
            depths: vec![NONE; nodes],
            reached: Vec::new(),
            next_arcs: vec![NONE; nodes],
            steps: nodes as u64,
        }
    }

    pub(super) fn add_node(&mut self) -> u32 {
        self.first_arcs.push(NONE);
        self.supplies.push(0.0);
        self.depths.push(NONE);
        self.next_arcs.push(NONE);
        self.depths.len() as u32 - 1
    }

    pub(super) fn add_arc(&mut self, from: u32, to: u32, capacity: f64) {
        for (from, to, room) in [(from, to, capacity), (to, from, 0.0)] {
            let next = std::mem::replace(&mut self.first_arcs[from as usize], self.arcs.len() as u32);
            self.arcs.push(Arc { to, next, room });
        }
        self.steps += 2;
    }

    pub(super) fn set_supply(&mut self, node: u32, supply: f64) {
        self.supplies[node as usize] = supply;
    }

    /// Sends up to `wanted` more from the supplies to `sink`, and returns how much that was. If it is less,
    /// [`reaches_sink`](Self::reaches_sink) tells the least cut nearest to the sink.
    pub(super) fn send(&mut self, sink: u32, wanted: f64) -> f64 {
        let nothing = ROUNDING * wanted;
        let mut sent = 0.0;
        while wanted - sent > nothing && self.find_layers(sink, nothing) {
            sent += self.fill_layers(sink, wanted - sent, nothing);
        }
        if wanted - sent > nothing { sent } else { wanted }
    }

    pub(super) fn reaches_sink(&self, node: u32) -> bool {
        self.depths[node as usize] != NONE
    }

    /// A breadth-first search backwards from `sink`. Returns whether it has found a supply.
    fn find_layers(&mut self, sink: u32, nothing: f64) -> bool {
        for node in self.reached.drain(..) {
            self.depths[node as usize] = NONE;
        }
        self.reach(sink, 0);
        let mut done = 0;
        while let Some(&node) = self.reached.get(done) {
            if self.supplies[node as usize] > nothing {
                return true;
            }
            let mut place = self.first_arcs[node as usize];
            while let Some(&Arc { to, next, .. }) = self.arcs.get(place as usize) {
                self.steps += 1;
                if self.arcs[place as usize ^ 1].room > nothing && !self.reaches_sink(to) {
                    self.reach(to, self.depths[node as usize] + 1);
                }
                place = next;
            }
            done += 1;
        }
        false
    }

    fn reach(&mut self, node: u32, depth: u32) {
        self.depths[node as usize] = depth;
        self.next_arcs[node as usize] = self.first_arcs[node as usize];
        self.reached.push(node);
    }

    /// Sends flow along paths that go one layer nearer to `sink` with each arc, until none is left.
    fn fill_layers(&mut self, sink: u32, wanted: f64, nothing: f64) -> f64 {
        let mut sent = 0.0;
        // The arcs that lead towards the sink, from the sink on.
        let mut path: Vec<usize> = Vec::new();
        while wanted - sent > nothing {
            self.steps += 1;
            let node = path.last().map_or(sink, |&arc| self.arcs[arc ^ 1].to) as usize;
            if self.supplies[node] > nothing {
                let amount = path.iter().fold(self.supplies[node].min(wanted - sent), |least, &arc| {
                    least.min(self.arcs[arc].room)
                });
                self.steps += path.len() as u64;
                for arc in path.drain(..) {
                    self.arcs[arc].room -= amount;
                    self.arcs[arc ^ 1].room += amount;
                }
                self.supplies[node] -= amount;
                sent += amount;
                continue;
            }
            let place = self.next_arcs[node] as usize;
            match self.arcs.get(place) {
                Some(arc)
                    if self.arcs[place ^ 1].room > nothing
                        && self.depths[arc.to as usize] == self.depths[node] + 1 =>
                {
                    path.push(place ^ 1);
                }
                Some(arc) => self.next_arcs[node] = arc.next,
                None => {
                    let Some(dead_end) = path.pop() else { break };
                    self.next_arcs[self.arcs[dead_end].to as usize] = self.arcs[dead_end ^ 1].next;
                }
            }
        }
        sent
    }
}
