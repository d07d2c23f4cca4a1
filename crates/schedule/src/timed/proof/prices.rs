//! The `prices` argument.
//!
//! A schedule earns each target's weight once. It also earns the price of each timetable that is too slow: on the
//! path to the vertex that is too late, the first call to arrive ahead of the timetable overtakes it. This module
//! works out the most that a *loose* schedule can earn, which may inform a vertex any number of times. If that is
//! less, no real schedule exists.
//!
//! Each vertex calls without a pause until it stops. Closing the pauses of a schedule leaves a schedule.

use phonetree_graph::Vertex;

use crate::ProofError;
use crate::timed::{PricedTimetable, Prices, TimedProblem, Windows, Wiring};

/// One for each vertex and each link at each tick. The tables then take at most 320 MB.
const MOST_STEPS: u64 = 20_000_000;
/// Over all timetables. What they leave to work off takes at most 240 MB, and their prices add up to less than [`LIMIT`].
const MOST_LOOKUPS: u64 = 20_000_000;
/// Gains stay below this, so that two of them and a call's earnings can be added without overflow.
const LIMIT: i64 = 1 << 60;

/// Whether `prices` rule out every broadcast on `outward` that ends by `end`.
pub(crate) fn prices_rule_out(
    outward: &Wiring,
    problem: &TimedProblem,
    prices: &Prices,
    end: u64,
) -> Result<bool, ProofError> {
    if outward.links().iter().any(|link| link.busy == 0 || link.delay == 0) {
        return Err(ProofError::Malformed("`prices` is not for links with a time of 0"));
    }
    let size = (outward.vertex_count() + outward.links().len()) as u64;
    ProofError::require_at_most(MOST_STEPS, size.saturating_mul(end), "steps")?;

    let windows = Windows::new(outward, problem)?;
    let mut earnings = Earnings::new(outward, &prices.weights, end)?;
    let mut owed = 0;
    for vertex in outward.vertices().filter(|&vertex| !windows.is_source(vertex)) {
        let weight = earnings.weights[vertex];
        // A schedule may leave out a vertex that it does not need.
        owed += i128::from(if windows.need(vertex).is_some() { weight } else { weight.min(0) });
    }
    let mut lookups = 0;
    for timetable in &prices.timetables {
        let listed = listed_vertices(outward, &windows, timetable)?;
        let inner_links = outward.among(&listed);
        let searched: usize = listed.iter().map(|&from| outward.leaving(from).len().min(listed.len())).sum();
        lookups += searched.max(inner_links.len()).max(1) as u64;
        ProofError::require_at_most(MOST_LOOKUPS, lookups, "links in its timetables")?;
        let is_too_late = |&(vertex, time): &(Vertex, u32)| {
            time > 0 && windows.need(vertex).is_some_and(|need| u64::from(time) + need > end)
        };
        if timetable.times.iter().any(is_too_late) {
            owed += i128::from(timetable.price);
        }
        earnings.add(outward, timetable, &inner_links, end);
    }
    Ok(most_earned(outward, &windows, earnings, end).is_some_and(|earned| earned < owed))
}

/// In order.
fn listed_vertices(
    outward: &Wiring,
    windows: &Windows,
    timetable: &PricedTimetable,
) -> Result<Vec<Vertex>, ProofError> {
    let mut listed: Vec<Vertex> = timetable.times.iter().map(|&(vertex, _)| vertex).collect();
    listed.sort_unstable();
    if listed.last().is_some_and(|last| last.index() >= outward.vertex_count()) {
        Err(UNKNOWN_VERTEX)
    } else if listed.windows(2).any(|pair| pair[0] == pair[1]) {
        Err(ProofError::Malformed("a timetable lists a vertex twice"))
    } else if listed.iter().any(|&vertex| windows.is_source(vertex)) {
        Err(ProofError::Malformed("a timetable lists a source"))
    } else {
        Ok(listed)
    }
}

const UNKNOWN_VERTEX: ProofError = ProofError::Malformed("it names a vertex that is not in the graph");

/// What a call earns: the callee's weight and the timetables that it arrives ahead of, less those of them that it
/// also starts ahead of.
struct Earnings {
    weights: Vec<i64>,
    /// By tick and then by vertex: the prices that a call earns if it arrives then or sooner.
    arriving_by: Vec<i64>,
    /// A tick, a link, and a price that a call along it forgoes if it starts before then.
    starting_before: Vec<(u32, u32, u32)>,
    /// By vertex, those of the timetable that is being added.
    times: Vec<u32>,
}

impl Earnings {
    fn new(outward: &Wiring, listed: &[(Vertex, i32)], end: u64) -> Result<Self, ProofError> {
        let mut weights = vec![0; outward.vertex_count()];
        for &(vertex, weight) in listed {
            *weights.get_mut(vertex.index()).ok_or(UNKNOWN_VERTEX)? = weight.into();
        }
        let arriving_by = vec![0; (end as usize + 1) * weights.len()];
        Ok(Self { times: vec![0; weights.len()], weights, arriving_by, starting_before: Vec::new() })
    }

    fn add(&mut self, outward: &Wiring, timetable: &PricedTimetable, inner_links: &[usize], end: u64) {
        for &(vertex, time) in &timetable.times {
            self.times[vertex] = time;
            if let Some(sooner) = time.checked_sub(1) {
                let last_arrival = u64::from(sooner).min(end) as usize;
                self.arriving_by[last_arrival * self.weights.len() + vertex.index()] +=
                    i64::from(timetable.price);
            }
        }
        for &number in inner_links {
            let link = outward.links()[number];
            // A call that starts before both of these arrives ahead of the timetable, and yet does not overtake it.
            let first_start_not_ahead = self.times[link.to].saturating_sub(link.delay);
            let tick = self.times[link.from].min(first_start_not_ahead);
            self.starting_before.push((tick, number as u32, timetable.price));
        }
    }
}

/// The most that a loose schedule earns by `end`, or `None` if that is past [`LIMIT`].
fn most_earned(outward: &Wiring, windows: &Windows, mut earnings: Earnings, end: u64) -> Option<i128> {
    let count = outward.vertex_count();
    let cell = |tick: u64, vertex: Vertex| tick as usize * count + vertex.index();
    let mut on_arrival = earnings.arriving_by;
    for earlier in (0..on_arrival.len() - count).rev() {
        on_arrival[earlier] += on_arrival[earlier + count];
    }
    earnings.starting_before.sort_unstable();
    let mut forgone = vec![0; outward.links().len()];

    // The most that a vertex and its callees can still earn, if it is free at that tick.
    let mut gains = vec![0; on_arrival.len()];
    for start in (0..end).rev() {
        while let Some((_, number, price)) =
            earnings.starting_before.pop_if(|&mut (tick, ..)| start < u64::from(tick))
        {
            forgone[number as usize] += i64::from(price);
        }
        for (link, forgone) in outward.links().iter().zip(&forgone) {
            let arrival = start + u64::from(link.delay);
            let is_in_time = arrival + windows.need(link.to).unwrap_or(0) <= end;
            if !is_in_time || !windows.may_use(link) || windows.earliest(link.from) > Some(start) {
                continue;
            }
            let earned = earnings.weights[link.to] + on_arrival[cell(arrival, link.to)] - forgone;
            let free_again = end.min(start + u64::from(link.busy));
            let gain = earned + gains[cell(arrival, link.to)] + gains[cell(free_again, link.from)];
            if gain > LIMIT {
                return None;
            }
            let best = &mut gains[cell(start, link.from)];
            *best = gain.max(*best);
        }
    }
    let sources = outward.vertices().filter(|&vertex| windows.is_source(vertex));
    Some(sources.map(|source| i128::from(gains[source])).sum())
}
