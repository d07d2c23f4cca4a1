//! The smooth objective and its gradient: one pass against the order of time, and one with it.

use phonetree_graph::Vertex;
use phonetree_schedule::timed::{Windows, Wiring};

use super::calls::Calls;
use super::timetable::Timetable;
use crate::wide_float::{WideFloat, two_to_fraction, with_best_vectors};

/// What a call earns that may not be made.
const FORBIDDEN: f64 = -1e30;
/// Fewer copies than this count as none, which keeps their products clear of the slow subnormal numbers.
const NEGLIGIBLE_COPIES: f64 = 1e-30;

// What both passes together cost, in the budget's unit.
const WORK_PER_CALL: u64 = 5;
const WORK_PER_CELL: u64 = 6;
const WORK_PER_TERM: u64 = 2;
const WORK_PER_TICK: u64 = 150;

/// Whether the choice among a vertex's calls is a soft maximum, or the true one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Maximum {
    Soft,
    Hard,
}

/// A timetable's price, as it bears on the calls to one vertex or along one arc.
#[derive(Clone, Copy)]
struct Term {
    subject: u32,
    coordinate: u32,
}

/// A function of a *point*: the weights of `weighted`, and then the prices of the timetables.
pub(super) struct Objective {
    pub(super) calls: Calls,
    /// First the vertices that must be informed, whose coordinate is their weight. Then those that may relay, whose
    /// coordinate is minus their weight.
    pub(super) weighted: Vec<Vertex>,
    pub(super) needed_count: usize,
    sources: Vec<Vertex>,
    /// By tick: the prices that a call to a vertex earns if it arrives then or sooner.
    arriving_by: Vec<Vec<Term>>,
    /// By tick: the prices that a call along an arc forgoes if it starts then or sooner.
    starting_by: Vec<Vec<Term>>,
    /// By cell: log₂ S, for a copy of the vertex that is free at the tick.
    gains: Vec<f64>,
    /// By cell: that, with what a call earns by arriving there.
    offers: Vec<f64>,
    /// By call: its part of S, times a factor that all calls from its cell share.
    parts: Vec<f32>,
    /// By cell: what turns those parts into chances. The gradient multiplies it by the copies that are free there.
    scales: Vec<f64>,
}

impl Objective {
    pub(super) fn new(wiring: &Wiring, windows: &Windows, end: usize) -> Self {
        let calls = Calls::new(wiring, windows, end);
        let (sources, others): (Vec<Vertex>, Vec<Vertex>) =
            wiring.vertices().partition(|&vertex| windows.is_source(vertex));
        let (mut weighted, relays): (Vec<Vertex>, Vec<Vertex>) =
            others.into_iter().partition(|&vertex| windows.need(vertex).is_some());
        let needed_count = weighted.len();
        weighted.extend(relays);
        Self {
            weighted,
            needed_count,
            sources,
            arriving_by: vec![Vec::new(); end + 1],
            starting_by: vec![Vec::new(); end],
            gains: calls.table(0.0),
            offers: calls.table(FORBIDDEN),
            parts: vec![0.0; calls.count()],
            scales: calls.table(0.0),
            calls,
        }
    }

    pub(super) fn set_timetables(&mut self, timetables: &[Timetable]) {
        for terms in self.arriving_by.iter_mut().chain(&mut self.starting_by) {
            terms.clear();
        }
        for (coordinate, timetable) in (self.weighted.len() as u32..).zip(timetables) {
            for &(vertex, time) in &timetable.times {
                self.arriving_by[time as usize - 1].push(Term { subject: vertex.number(), coordinate });
            }
            for &(arc, first_start) in &timetable.inner_arcs {
                self.starting_by[first_start as usize - 1].push(Term { subject: arc, coordinate });
            }
        }
    }

    /// That of a value and its gradient.
    pub(super) fn work(&self) -> u64 {
        let terms: usize = self.arriving_by.iter().chain(&self.starting_by).map(Vec::len).sum();
        WORK_PER_CALL * self.calls.count() as u64
            + WORK_PER_CELL * self.gains.len() as u64
            + WORK_PER_TERM * terms as u64
            + WORK_PER_TICK * self.calls.end as u64
    }

    /// What turns a coordinate into the weight or price that it stands for.
    pub(super) fn sign(&self, coordinate: usize) -> f64 {
        if (self.needed_count..self.weighted.len()).contains(&coordinate) { -1.0 } else { 1.0 }
    }

    /// The most that a loose schedule earns, less what a real one must.
    pub(super) fn value(&mut self, point: &[f64], maximum: Maximum) -> f64 {
        let mut on_arrival = vec![0.0; self.calls.vertex_count];
        for (coordinate, &vertex) in self.weighted.iter().enumerate() {
            on_arrival[vertex] = self.sign(coordinate) * point[coordinate];
        }
        let mut forgone = vec![0.0; self.calls.arcs.len()];
        let mut call_gains = forgone.clone();
        for start in (0..self.calls.end).rev() {
            add_prices(&mut on_arrival, &self.arriving_by[start + 1], point);
            add_prices(&mut forgone, &self.starting_by[start], point);
            self.set_offers(start + 1, &on_arrival);
            self.take_best_calls(start, &forgone, &mut call_gains);
            if maximum == Maximum::Soft {
                with_best_vectors(
                    #[inline(always)]
                    || self.soften(start, &call_gains),
                );
            }
        }
        let earned: f64 = self.sources.iter().map(|&source| self.gains[source]).sum();
        let owed: f64 =
            point.iter().enumerate().map(|(coordinate, value)| self.sign(coordinate) * value).sum();
        earned - owed
    }

    fn set_offers(&mut self, arrival: usize, on_arrival: &[f64]) {
        let row = arrival * on_arrival.len();
        let earned = on_arrival.iter().zip(&self.gains[row..]).zip(&self.calls.latest);
        for (offer, ((earning, gain), &latest)) in self.offers[row..].iter_mut().zip(earned) {
            *offer = if arrival <= latest { earning + gain } else { FORBIDDEN };
        }
    }

    /// Sets the gains at `start` to those of the best call or of stopping, and `call_gains` to that of each call.
    fn take_best_calls(&mut self, start: usize, forgone: &[f64], call_gains: &mut [f64]) {
        let row = start * self.calls.vertex_count;
        let (gains, offers) = (&mut self.gains[row..], &self.offers[row..]);
        gains[..self.calls.vertex_count].fill(0.0);
        let arcs = &self.calls.arcs[..self.calls.row(start).len()];
        for ((arc, forgone), call_gain) in arcs.iter().zip(forgone).zip(call_gains) {
            *call_gain = offers[arc.callee_offset as usize] - forgone + gains[arc.caller_offset as usize];
            let best = &mut gains[arc.from];
            *best = if *call_gain > *best { *call_gain } else { *best };
        }
    }

    /// Turns the best gains at `start` into log₂ of the sum over all choices.
    #[inline(always)]
    fn soften(&mut self, start: usize, call_gains: &[f64]) {
        let count = self.calls.vertex_count;
        let gains = &mut self.gains[start * count..][..count];
        let parts = &mut self.parts[self.calls.row(start)];
        for ((part, arc), call_gain) in parts.iter_mut().zip(&self.calls.arcs).zip(call_gains) {
            *part = (call_gain - gains[arc.from]) as f32;
        }
        for part in parts.iter_mut() {
            *part = two_to_fraction(*part);
        }
        let mut sums: Vec<f32> = gains.iter().map(|&best| two_to_fraction(-best as f32)).collect();
        for (part, arc) in parts.iter().zip(&self.calls.arcs) {
            sums[arc.from] += part;
        }
        for ((gain, scale), sum) in gains.iter_mut().zip(&mut self.scales[start * count..]).zip(sums) {
            *gain += WideFloat::ONE.scaled(sum).log2();
            *scale = sum.recip().into();
        }
    }

    /// At the point of the last soft value, for which this may be called once.
    pub(super) fn gradient(&mut self, coordinates: usize) -> Vec<f64> {
        let count = self.calls.vertex_count;
        let mut gradient = vec![-1.0; coordinates];
        // The copies that are free in each cell: the callers of earlier calls, and their callees.
        let mut free_again = self.calls.table(0.0);
        let mut arriving = self.calls.table(0.0);
        for &source in &self.sources {
            free_again[source] = 1.0;
        }
        let mut started = vec![0.0; self.calls.arcs.len()];
        let mut arrived = vec![0.0; count];
        for start in 0..self.calls.end {
            let (free_again, arriving) = (&mut free_again[start * count..], &mut arriving[start * count..]);
            let scales = &mut self.scales[start * count..][..count];
            for ((scale, callers), callees) in scales.iter_mut().zip(&*free_again).zip(&*arriving) {
                let free = callers + callees;
                *scale *= if free > NEGLIGIBLE_COPIES { free } else { 0.0 };
            }
            let parts = &self.parts[self.calls.row(start)];
            for ((arc, &part), started) in self.calls.arcs.iter().zip(parts).zip(&mut started) {
                let made = scales[arc.from] * f64::from(part);
                free_again[arc.caller_offset as usize] += made;
                arriving[arc.callee_offset as usize] += made;
                *started += made;
            }
            for (arrived, now) in arrived.iter_mut().zip(&arriving[count..]) {
                *arrived += now;
            }
            for term in &self.starting_by[start] {
                gradient[term.coordinate as usize] -= started[term.subject as usize];
            }
            for term in &self.arriving_by[start + 1] {
                gradient[term.coordinate as usize] += arrived[term.subject as usize];
            }
        }
        for (coordinate, &vertex) in self.weighted.iter().enumerate() {
            gradient[coordinate] = self.sign(coordinate) * (arrived[vertex] - 1.0);
        }
        gradient
    }

    /// After the gradient: each call as its start and its link, with how often a loose schedule makes it on average.
    pub(super) fn expected_calls(&self) -> impl Iterator<Item = (usize, usize, f32)> {
        (0..self.calls.end).flat_map(move |start| {
            let scales = &self.scales[start * self.calls.vertex_count..];
            let row = self.calls.arcs.iter().zip(&self.parts[self.calls.row(start)]);
            row.map(move |(arc, &part)| (start, arc.link as usize, scales[arc.from] as f32 * part))
        })
    }
}

fn add_prices(sums: &mut [f64], terms: &[Term], point: &[f64]) {
    for term in terms {
        sums[term.subject as usize] += point[term.coordinate as usize];
    }
}

#[cfg(test)]
mod tests {
    use phonetree_schedule::timed::{Link, TimedModel, TimedProblem};

    use super::*;

    #[test]
    fn the_gradient_is_the_slope_of_the_value_with_link_times_a_relay_and_timetables() {
        let [source, relay, near, far] = [0, 1, 2, 3].map(Vertex::new);
        let one_way = [
            (source, relay, 1, 1),
            (source, near, 2, 3),
            (relay, near, 1, 2),
            (relay, far, 3, 2),
            (near, far, 1, 1),
        ];
        let links = one_way.map(|(from, to, busy, delay)| Link::new(from, to, busy, delay));
        let wiring = Wiring::new(4, links.into_iter().flat_map(|link| [link, link.reversed()]).collect());
        let problem = TimedProblem::broadcast(TimedModel::Postal, [source]).with_targets([near, far]);
        let mut objective = Objective::new(&wiring, &Windows::new(&wiring, &problem).unwrap(), 7);
        let timetables = [vec![(near, 5), (far, 8)], vec![(relay, 2), (near, 8), (far, 6)]];
        objective.set_timetables(&timetables.map(|times| Timetable::new(&wiring, &objective.calls, times)));

        let point = [-1.5, -2.0, 0.5, 0.7, 1.2];
        assert!(objective.value(&point, Maximum::Hard) < objective.value(&point, Maximum::Soft));
        for (place, slope) in objective.gradient(point.len()).into_iter().enumerate() {
            let [below, above] = [-0.01, 0.01].map(|change| {
                let mut moved = point;
                moved[place] += change;
                objective.value(&moved, Maximum::Soft)
            });
            assert!(slope.abs() > 0.05 && (slope - (above - below) / 0.02).abs() < 1e-3, "{place}: {slope}");
        }
    }
}
