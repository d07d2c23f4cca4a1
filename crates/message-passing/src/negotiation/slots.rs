use phonetree_graph::{Graph, Vertex};
use rand::Rng;
use rand_pcg::Pcg64Mcg;

// Costs are in units of one rival's claim. These were tuned on network maps of 10 to 160 vertices.
/// What a sweep adds to the price of a slot, for each claim too many.
const RISE: f32 = 0.1;
/// What it adds to the other claimed slots of that vertex, so that anyone who can moves to an idle one.
const RISE_NEARBY: f32 = 0.02;
/// What is left of the price of such an idle slot.
const IDLE_DECAY: f32 = 0.95;
/// What is left of any price.
const DECAY: f32 = 0.995;
/// Ties are broken at random, by up to this.
const NOISE: f32 = 0.02;
/// The last round costs this much more than the first, which keeps the slack at the end.
const LATENESS: f32 = 0.05;

/// The sends, or the receives, of all vertices: by vertex, and then by round from 0.
pub(super) struct Slots {
    width: usize,
    claims: Vec<u32>,
    prices: Vec<f32>,
    /// The price, plus the claims.
    costs: Vec<f32>,
}

impl Slots {
    pub(super) fn new(graph: &Graph, rounds: u32) -> Self {
        let width = rounds as usize + 1;
        let cells = graph.vertex_count() * width;
        Self { width, claims: vec![0; cells], prices: vec![0.0; cells], costs: vec![0.0; cells] }
    }

    fn cell(&self, vertex: Vertex, round: u32) -> usize {
        vertex.index() * self.width + round as usize
    }

    pub(super) fn costs(&self, vertex: Vertex) -> &[f32] {
        &self.costs[self.cell(vertex, 0)..][..self.width]
    }

    pub(super) fn is_contested(&self, vertex: Vertex, round: u32) -> bool {
        self.claims[self.cell(vertex, round)] > 1
    }

    pub(super) fn change_claims(&mut self, vertex: Vertex, round: u32, change: i32) {
        let cell = self.cell(vertex, round);
        self.claims[cell] = self.claims[cell].wrapping_add_signed(change);
        self.costs[cell] += change as f32;
    }

    /// Ends a sweep. Returns the number of contested slots.
    pub(super) fn reprice(&mut self, rng: &mut Pcg64Mcg) -> usize {
        let lateness = LATENESS / self.width as f32;
        let mut contested = 0;
        for start in (0..self.claims.len()).step_by(self.width) {
            let contested_here =
                self.claims[start..][..self.width].iter().filter(|&&claims| claims > 1).count();
            contested += contested_here;
            for (round, cell) in (start..start + self.width).enumerate() {
                let claims = self.claims[cell] as f32;
                let mut price = self.prices[cell] * DECAY;
                if contested_here > 0 {
                    price = if claims == 0.0 {
                        price * IDLE_DECAY
                    } else {
                        price + RISE_NEARBY + RISE * (claims - 1.0)
                    };
                }
                // Left to decay, it would end among the subnormal numbers, which are slow.
                self.prices[cell] = if price < f32::EPSILON { 0.0 } else { price };
                self.costs[cell] = price + claims + lateness * round as f32 + NOISE * rng.random::<f32>();
            }
        }
        contested
    }
}
