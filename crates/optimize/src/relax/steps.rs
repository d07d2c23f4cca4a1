//! One vertex in one round: the sums forward, and the flows backward.
//!
//! A state's sum is one, for stopping, plus each open call's sum times that of the state after it. Its flow
//! is shared out in proportion to those terms. States are stored four to a block.

use std::array::from_fn;

use phonetree_schedule::Certificate;

use super::wide::{Quad, Wide};

pub(super) type Flows = [[f32; 4]];

const NEGLIGIBLE: f32 = 1e-9;

#[inline(always)]
fn add(total: &mut [f32; 4], part: [f32; 4]) {
    *total = from_fn(|lane| total[lane] + part[lane]);
}

/// A vertex whose state is the set of neighbours that it may no longer call. The first two neighbours
/// pick the lane, and the others the block.
pub(super) mod distinct {
    use super::*;

    #[inline(always)]
    fn low_calls(calls: &[Wide]) -> [Quad; 2] {
        let [first, second] = from_fn(|place| calls.get(place).copied().unwrap_or(Wide::ZERO));
        [
            Quad::new([first, Wide::ZERO, first, Wide::ZERO]),
            Quad::new([second, second, Wide::ZERO, Wide::ZERO]),
        ]
    }

    #[inline(always)]
    fn low_terms(calls: &[Quad; 2], later: &Quad) -> [Quad; 2] {
        [calls[0] * later.shuffled([1, 1, 3, 3]), calls[1] * later.shuffled([2, 3, 2, 3])]
    }

    #[inline(always)]
    fn open_bits(block: usize, blocks: usize) -> impl Iterator<Item = usize> {
        let mut open = !block & (blocks - 1);
        std::iter::from_fn(move || {
            let bit = (open != 0).then(|| open.trailing_zeros() as usize)?;
            open &= open - 1;
            Some(bit)
        })
    }

    /// States that bar more than `most_barred` neighbours cannot occur, and may be left stale.
    #[inline(always)]
    pub(in crate::relax) fn sum(calls: &[Wide], later: &[Quad], now: &mut [Quad], most_barred: u32) {
        // Lengths that the compiler knows let it unroll the common degrees.
        match calls.len() {
            3 => sum_blocks(&calls[..3], &later[..2], &mut now[..2], u32::MAX),
            4 => sum_blocks(&calls[..4], &later[..4], &mut now[..4], u32::MAX),
            _ => sum_blocks(calls, later, now, most_barred),
        }
    }

    #[inline(always)]
    fn sum_blocks(calls: &[Wide], later: &[Quad], now: &mut [Quad], most_barred: u32) {
        let low = low_calls(calls);
        for (block, sum) in now.iter_mut().enumerate().filter(|(block, _)| block.count_ones() <= most_barred)
        {
            let [first, second] = low_terms(&low, &later[block]);
            let mut total = Quad::new([Wide::ONE; 4]) + (first + second);
            for bit in open_bits(block, later.len()) {
                total = total + Quad::new([calls[bit + 2]; 4]) * later[block | 1 << bit];
            }
            *sum = total.normalized();
        }
    }

    #[inline]
    pub(in crate::relax) fn share(
        calls: &[Wide],
        later: &[Quad],
        now: &[Quad],
        flows: &Flows,
        next: &mut Flows,
        called: &mut [f32],
    ) {
        let low = low_calls(calls);
        let mut totals = [[0.0; 4]; Certificate::MAX_DISTINCT as usize];
        for (block, flow) in flows.iter().enumerate() {
            let flow: [f32; 4] = from_fn(|lane| if flow[lane] > NEGLIGIBLE { flow[lane] } else { 0.0 });
            if flow == [0.0; 4] {
                continue;
            }
            let rate = now[block].divide(flow);
            let [first, second] = low_terms(&low, &later[block]);
            let (first, second) = ((first * rate).values(), (second * rate).values());
            add(&mut next[block], [0.0, first[0], second[0], first[2] + second[1]]);
            add(&mut totals[0], first);
            add(&mut totals[1], second);
            for bit in open_bits(block, later.len()) {
                let part = (Quad::new([calls[bit + 2]; 4]) * later[block | 1 << bit] * rate).values();
                add(&mut next[block | 1 << bit], part);
                add(&mut totals[bit + 2], part);
            }
        }
        called
            .iter_mut()
            .zip(&totals)
            .for_each(|(called, lanes)| *called = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]));
    }
}

/// A vertex with too many neighbours for that. State 0 bars nobody, and state i + 1 only neighbour i.
pub(super) mod hub {
    use super::*;

    /// The sums of the calls with any one left out. The largest is kept apart, since subtracting it would
    /// lose the others.
    struct Calls<'a> {
        calls: &'a [Wide],
        top: usize,
        rest: Wide,
        all: Wide,
    }

    impl<'a> Calls<'a> {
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
        fn barred(&self, state: usize) -> f32 {
            self.calls
                .get(state.wrapping_sub(1))
                .filter(|call| !call.is_zero())
                .map_or(0.0, |call| call.share_of(self.all))
        }

        fn open_to(&self, state: usize) -> Wide {
            if state == self.top + 1 { self.rest } else { self.all.scaled(1.0 - self.barred(state)) }
        }
    }

    pub(in crate::relax) fn sum(calls: &[Wide], later: &[Quad], now: &mut [Quad]) {
        let calls = Calls::new(calls);
        for (block, sum) in now.iter_mut().enumerate() {
            *sum = (Quad::new([Wide::ONE; 4])
                + Quad::new(from_fn(|lane| calls.open_to(4 * block + lane))) * later[block])
                .normalized();
        }
    }

    pub(in crate::relax) fn share(
        calls: &[Wide],
        later: &[Quad],
        now: &[Quad],
        flows: &Flows,
        next: &mut Flows,
        called: &mut [f32],
    ) {
        let sums = Calls::new(calls);
        // Each state's flow is scaled up as if it could call everyone; its barred call is taken off below.
        let (mut total, mut without_top) = (0.0, 0.0);
        called.fill(0.0);
        for (state, &flow) in flows.as_flattened().iter().enumerate().filter(|&(_, &flow)| flow > NEGLIGIBLE)
        {
            let calling = flow
                * (sums.open_to(state) * later[state / 4].lane(state % 4))
                    .share_of(now[state / 4].lane(state % 4));
            next[state / 4][state % 4] += calling;
            if state == sums.top + 1 {
                without_top = calling;
            } else {
                let scaled = calling / (1.0 - sums.barred(state));
                total += scaled;
                called.get_mut(state.wrapping_sub(1)).into_iter().for_each(|own| *own = scaled);
            }
        }
        for (place, called) in called.iter_mut().enumerate() {
            let instead_of_top = if place == sums.top || calls[place].is_zero() {
                0.0
            } else {
                without_top * calls[place].share_of(sums.rest)
            };
            *called = (total - *called) * sums.barred(place + 1) + instead_of_top;
        }
    }
}
