//! The smooth form of the `weights` bound.
//!
//! Where the certificate takes the most that a loose schedule collects, this sums 2^(what it collects) over
//! all of them. The logarithm of that sum, less the total weight, is convex in the weights; its gradient is
//! how often each vertex is informed on average, less one; and where it is negative the bound holds.

use phonetree_graph::Vertex;

use super::wide::Wide;
use crate::region::Region;

/// A call that a vertex can make.
#[derive(Clone, Copy)]
struct Arc {
    callee: Vertex,
    /// The callee's state after the call.
    state: u32,
    /// The fewest rounds that must be left after it.
    need: u32,
}

/// A vertex's state is whom it may not call: any set of neighbours if it is distinct, else its caller.
#[derive(Clone, Copy)]
struct Layout {
    is_distinct: bool,
    states: usize,
    /// The most rounds that can be left when it is informed.
    most_left: u32,
    sums_start: usize,
    flows_start: usize,
}

impl Layout {
    fn row(&self, left: u32) -> usize {
        self.sums_start + left as usize * self.states
    }
}

pub(super) struct Relaxation {
    rounds: u32,
    layouts: Vec<Layout>,
    arcs: Vec<Arc>,
    /// For each vertex, number of rounds left and state, the sum over all that it can still do.
    sums: Vec<Wide>,
    state_count: usize,
    calls: Vec<Wide>,
}

fn states(degree: usize, distinct_up_to: u32) -> usize {
    if degree <= distinct_up_to as usize { 1 << degree } else { degree + 1 }
}

impl Relaxation {
    /// The number of sums, which sets both memory and time.
    pub(super) fn size(core: &Region, rounds: u32, distinct_up_to: u32) -> u64 {
        let sums = |vertex: Vertex| {
            states(core.graph.degree(vertex), distinct_up_to) as u64
                * u64::from(rounds - core.distances[vertex] + 1)
        };
        core.graph.vertices().map(sums).sum()
    }

    /// `rounds` must be at least every distance.
    pub(super) fn new(core: &Region, rounds: u32, distinct_up_to: u32) -> Self {
        let graph = &core.graph;
        let (mut sum_count, mut state_count) = (0, 0);
        let lay_out = |vertex: Vertex| {
            let (states, most_left) =
                (states(graph.degree(vertex), distinct_up_to), rounds - core.distances[vertex]);
            let is_distinct = graph.degree(vertex) <= distinct_up_to as usize;
            let layout =
                Layout { is_distinct, states, most_left, sums_start: sum_count, flows_start: state_count };
            sum_count += states * (most_left as usize + 1);
            state_count += states;
            layout
        };
        let layouts: Vec<Layout> = graph.vertices().map(lay_out).collect();
        let arc = |caller: Vertex, callee: Vertex| {
            let place = graph.neighbors(callee).partition_point(|&neighbor| neighbor < caller) as u32;
            let state = if layouts[callee].is_distinct { 1 << place } else { place + 1 };
            Arc { callee, state, need: if core.is_source(callee) { u32::MAX } else { core.need(callee) } }
        };
        let arcs = graph
            .vertices()
            .flat_map(|caller| graph.neighbors(caller).iter().map(move |&callee| arc(caller, callee)))
            .collect();
        Self { rounds, layouts, arcs, sums: vec![Wide::ONE; sum_count], state_count, calls: Vec::new() }
    }

    /// The objective at `weights`, with its gradient written to `gradient`.
    pub(super) fn evaluate(&mut self, core: &Region, weights: &[f64], gradient: &mut [f64]) -> f64 {
        let factors: Vec<Wide> = weights.iter().map(|&weight| Wide::from_log2(weight)).collect();
        for left in 0..self.rounds {
            for vertex in core.graph.vertices() {
                if left < self.layouts[vertex].most_left {
                    self.sum_one_round(core, &factors, vertex, left);
                }
            }
        }
        let mut flows = vec![0.0; self.state_count];
        let mut objective = 0.0;
        for vertex in core.graph.vertices() {
            let layout = self.layouts[vertex];
            if core.is_source(vertex) {
                objective += self.sums[layout.row(self.rounds)].log2();
                (flows[layout.flows_start], gradient[vertex]) = (1.0, 0.0);
            } else {
                objective -= weights[vertex];
                gradient[vertex] = -1.0;
            }
        }
        let mut next = Flows { states: vec![0.0; self.state_count], visits: gradient };
        for left in (0..self.rounds).rev() {
            for vertex in core.graph.vertices() {
                let layout = self.layouts[vertex];
                if left < layout.most_left {
                    self.pass_flow_on(
                        core,
                        &factors,
                        vertex,
                        left,
                        &flows[layout.flows_start..][..layout.states],
                        &mut next,
                    );
                }
            }
            std::mem::swap(&mut flows, &mut next.states);
            next.states.fill(0.0);
        }
        objective
    }

    /// Fills `self.calls` with the sum behind each of the vertex's calls that leave `left` rounds.
    #[inline]
    fn gather_calls(&mut self, core: &Region, factors: &[Wide], vertex: Vertex, left: u32) {
        let sum = |arc: &Arc| {
            if arc.need > left {
                Wide::ZERO
            } else {
                factors[arc.callee] * self.sums[self.layouts[arc.callee].row(left) + arc.state as usize]
            }
        };
        self.calls.clear();
        self.calls.extend(self.arcs[core.graph.arcs(vertex)].iter().map(sum));
    }

    fn sum_one_round(&mut self, core: &Region, factors: &[Wide], vertex: Vertex, left: u32) {
        let layout = self.layouts[vertex];
        self.gather_calls(core, factors, vertex, left);
        let (later, now) = self.sums[layout.row(left)..][..2 * layout.states].split_at_mut(layout.states);
        if core.is_reserved(vertex, left) {
            now.copy_from_slice(later);
        } else if layout.is_distinct {
            let most_barred = layout.most_left - left;
            for state in (0..layout.states).filter(|state| state.count_ones() <= most_barred) {
                now[state] = open_places(state, layout.states)
                    .fold(Wide::ONE, |sum, place| sum + self.calls[place] * later[state | 1 << place])
                    .normalized();
            }
        } else {
            let hub = HubCalls::new(&self.calls);
            (0..layout.states)
                .for_each(|state| now[state] = (Wide::ONE + hub.open_to(state) * later[state]).normalized());
        }
    }

    fn pass_flow_on(
        &mut self,
        core: &Region,
        factors: &[Wide],
        vertex: Vertex,
        left: u32,
        flows: &[f64],
        next: &mut Flows<'_>,
    ) {
        const NEGLIGIBLE: f64 = 1e-12;
        let layout = self.layouts[vertex];
        let own = layout.flows_start..layout.flows_start + layout.states;
        if core.is_reserved(vertex, left) {
            return next.states[own].iter_mut().zip(flows).for_each(|(next, flow)| *next += flow);
        }
        self.gather_calls(core, factors, vertex, left);
        let (later, now) = self.sums[layout.row(left)..][..2 * layout.states].split_at(layout.states);
        let arcs = &self.arcs[core.graph.arcs(vertex)];
        let call = |next: &mut Flows<'_>, place: usize, flow: f64| {
            let arc = arcs[place];
            next.states[self.layouts[arc.callee].flows_start + arc.state as usize] += flow;
            next.visits[arc.callee] += flow;
        };
        let active = flows.iter().copied().enumerate().filter(|&(_, flow)| flow > NEGLIGIBLE);
        if layout.is_distinct {
            let mut called = [0.0; phonetree_schedule::Certificate::MAX_DISTINCT as usize];
            for (state, flow) in active {
                for place in open_places(state, layout.states) {
                    let part = flow * (self.calls[place] * later[state | 1 << place]).share_of(now[state]);
                    next.states[own.start + (state | 1 << place)] += part;
                    called[place] += part;
                }
            }
            return (0..arcs.len()).for_each(|place| call(next, place, called[place]));
        }
        let hub = HubCalls::new(&self.calls);
        // Each state's flow is scaled up as if it could call everyone; the barred call is taken off below.
        let mut scaled = vec![0.0; layout.states];
        for (state, flow) in active {
            let calling = flow * (hub.open_to(state) * later[state]).share_of(now[state]);
            next.states[own.start + state] += calling;
            scaled[state] = if state == hub.top + 1 { calling } else { calling / (1.0 - hub.share(state)) };
        }
        let without_top = std::mem::take(&mut scaled[hub.top + 1]);
        let total: f64 = scaled.iter().sum();
        for place in (0..arcs.len()).filter(|&place| arcs[place].need <= left) {
            let instead_of_top =
                if place == hub.top { 0.0 } else { without_top * self.calls[place].share_of(hub.rest) };
            call(next, place, (total - scaled[place + 1]) * hub.share(place + 1) + instead_of_top);
        }
    }
}

/// The expected number of vertices in each state, and of calls to each vertex.
struct Flows<'a> {
    states: Vec<f64>,
    visits: &'a mut [f64],
}

#[inline]
fn open_places(state: usize, states: usize) -> impl Iterator<Item = usize> {
    let mut open = !state & (states - 1);
    std::iter::from_fn(move || {
        let place = (open != 0).then(|| open.trailing_zeros() as usize)?;
        open &= open - 1;
        Some(place)
    })
}

/// The sums of a hub's calls with any one left out. The largest is kept apart, since subtracting it
/// would lose the others.
struct HubCalls<'a> {
    calls: &'a [Wide],
    top: usize,
    rest: Wide,
    all: Wide,
}

impl<'a> HubCalls<'a> {
    fn new(calls: &'a [Wide]) -> Self {
        let top = (0..calls.len()).max_by_key(|&place| calls[place].magnitude()).unwrap_or(0);
        let rest = calls
            .iter()
            .enumerate()
            .filter(|&(place, _)| place != top)
            .fold(Wide::ZERO, |sum, (_, &call)| sum + call);
        Self { calls, top, rest, all: rest + calls[top] }
    }

    /// The share of all calls that `state` bars.
    fn share(&self, state: usize) -> f64 {
        let barred = state
            .checked_sub(1)
            .map(|place| self.calls[place])
            .filter(|call| call.magnitude() > Wide::ZERO.magnitude());
        barred.map_or(0.0, |call| call.share_of(self.all))
    }

    fn open_to(&self, state: usize) -> Wide {
        if state == self.top + 1 { self.rest } else { self.all.scaled(1.0 - self.share(state)) }
    }
}
