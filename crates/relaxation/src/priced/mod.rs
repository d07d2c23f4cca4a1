//! The relaxation with timetables, for any link times above 0. It finds `prices` certificates.
//!
//! Weights only ask that each vertex be called once on average. So a small fraction of a call can enter a group of close
//! vertices, and circulate until all of them seem informed. A *timetable* demands a whole call into the group, and early
//! enough. It gives each vertex a time, and one target a time that is too late. So every schedule has a call that
//! *overtakes* it, by starting at or after its caller's time and arriving before its callee's. Each timetable
//! gets a price of at least 0, which such a call earns on top of its callee's weight.
//!
//! The objective is that of the crate's introduction, with the prices among what a schedule owes. A copy of a vertex
//! has no state here, since the timetables do the work of one:
//!
//! ```text
//! S(v, t) = 1 + Σ 2^(what the call earns) · S(u, t + delay) · S(v, t + busy),   over the links from v to some u
//! ```
//!
//! The slope by a price is the expected number of calls that overtake its timetable, less 1. The search takes turns:
//! some steps of descent, and then a look for timetables whose slope is negative.

mod calls;
mod max_flow;
mod objective;
mod separation;
mod timetable;

use std::collections::BTreeMap;
use std::time::Duration;

use objective::{Maximum, Objective};
use phonetree_graph::Vertex;
use phonetree_schedule::timed::{PricedTimetable, Prices, Windows, Wiring};
use phonetree_search::Budget;
use separation::Separation;
use timetable::Timetable;

use crate::descent::Descent;

/// Ticks times vertices and links. A step then takes about 50 ms, and the tables at most 400 MB, without the timetables.
const MOST_SIZE: u64 = 6_000_000;
/// Certificates hold weights and prices as whole multiples of one over this.
const RESOLUTION: f64 = 16.0;
const STEPS_PER_CHECK: u64 = 10;
/// A check takes the hard value, without exponentials or a gradient.
const HARD_VALUES_PER_STEP: u64 = 4;

/// The weights must grow a thousandfold along a narrow valley, which a long memory follows best.
const CORRECTIONS: usize = 30;
/// What the descent does with each coordinate in a step.
const WORK_PER_COORDINATE: u64 = 40;

/// A turn of the descent has at least this many steps, and takes at least this many times the work of the last look.
const FEWEST_STEPS: u64 = 50;
const DESCENT_PER_LOOK: f64 = 1.5;
/// Small groups give the timetables that matter first, and give them fast. So they grow with each look.
const FIRST_GROUP: usize = 16;
const GROUP_GROWTH: usize = 8;
const LARGEST_GROUP: usize = 128;
/// A timetable without a price is dropped once it is overtaken this much more than once.
const SLACK_TO_DROP: f64 = 0.02;
/// The search is hopeless when this many turns together gain less than this share of the value.
const PATIENCE_IN_TURNS: usize = 3;
const LEAST_GAIN: f64 = 0.006;

/// What became of one length.
pub enum Verdict {
    /// These rule it out.
    Refuted(Prices),
    /// The search has stopped making headway.
    Hopeless,
    /// The budget ended first. The next call goes on from here.
    Interrupted,
}

/// The search for prices that rule out one length.
pub struct PriceSearch {
    objective: Objective,
    descent: Descent,
    timetables: Vec<Timetable>,
    /// The value at the end of each turn of the descent.
    values: Vec<f64>,
    /// The steps of this turn, and the work of the look before it.
    steps: u64,
    look_work: u64,
    look: Option<Look>,
}

/// A look for timetables that is under way.
struct Look {
    separation: Separation,
    targets_done: usize,
    /// By their times.
    found: BTreeMap<Vec<(Vertex, u32)>, Timetable>,
}

impl PriceSearch {
    /// For the broadcasts on `outward` that end by `end`, which must be no less than the bound of `windows`. `None` if a
    /// link has a time of 0, or the tables would be too large.
    pub fn new(outward: &Wiring, windows: &Windows, end: u64) -> Option<Self> {
        let has_instant_link = outward.links().iter().any(|link| link.busy == 0 || link.delay == 0);
        if has_instant_link || !Self::fits(outward.vertex_count(), outward.links().len(), end) {
            return None;
        }
        let objective = Objective::new(outward, windows, end as usize);
        let start = starting_point(outward, &objective);
        let descent = Descent::with_signed(objective.needed_count, start).remembering(CORRECTIONS);
        Some(Self {
            objective,
            descent,
            timetables: Vec::new(),
            values: Vec::new(),
            steps: 0,
            look_work: 0,
            look: None,
        })
    }

    /// Whether the tables for so many vertices, links and ticks are within the limit.
    pub fn fits(vertices: usize, links: usize, end: u64) -> bool {
        end.max(1).saturating_mul((vertices + links) as u64) <= MOST_SIZE
    }

    /// Goes on, with the `outward` and `windows` that it began with.
    pub fn advance(&mut self, outward: &Wiring, windows: &Windows, budget: &mut Budget<'_>) -> Verdict {
        while budget.remaining() > 0 && !budget.stop().is_due_within(Duration::from_nanos(self.step_work())) {
            if let Some(look) = self.look.take() {
                self.go_on_looking(look, outward, budget);
                continue;
            }
            let is_turn_over = self.take_step(budget);
            if (is_turn_over || self.steps.is_multiple_of(STEPS_PER_CHECK))
                && let Some(prices) = self.refutation(budget)
            {
                return Verdict::Refuted(prices);
            }
            if is_turn_over {
                self.begin_look(outward, windows, budget);
                if self.is_hopeless() {
                    return Verdict::Hopeless;
                }
            }
        }
        Verdict::Interrupted
    }

    fn step_work(&self) -> u64 {
        self.objective.work() + WORK_PER_COORDINATE * self.descent.point().len() as u64
    }

    /// Returns whether that ends the turn of the descent.
    fn take_step(&mut self, budget: &mut Budget<'_>) -> bool {
        budget.charge(self.step_work());
        let trial = self.descent.trial();
        let coordinates = trial.len();
        let value = self.objective.value(&trial, Maximum::Soft);
        let has_moved = self.descent.offer(trial, value, || self.objective.gradient(coordinates));
        self.steps += 1;
        let is_long_enough = self.steps >= FEWEST_STEPS
            && (self.steps * self.step_work()) as f64 >= DESCENT_PER_LOOK * self.look_work as f64;
        (has_moved && is_long_enough) || self.descent.is_stalled()
    }

    fn is_hopeless(&self) -> bool {
        let [.., latest] = self.values[..] else { return false };
        let earlier = self.values.iter().nth_back(PATIENCE_IN_TURNS);
        earlier.is_some_and(|earlier| earlier - latest <= LEAST_GAIN * latest.max(1.0))
    }

    /// The point in whole numbers, if those rule out the length.
    fn refutation(&mut self, budget: &mut Budget<'_>) -> Option<Prices> {
        budget.charge(self.objective.work() / HARD_VALUES_PER_STEP);
        let whole: Vec<i32> = self.descent.point().iter().map(|value| (value * RESOLUTION) as i32).collect();
        let rounded: Vec<f64> = whole.iter().map(|&value| value.into()).collect();
        if self.objective.value(&rounded, Maximum::Hard) >= 0.0 {
            return None;
        }
        let signed =
            |(place, &vertex): (usize, &Vertex)| (vertex, self.objective.sign(place) as i32 * whole[place]);
        let mut weights: Vec<(Vertex, i32)> =
            self.objective.weighted.iter().enumerate().map(signed).collect();
        weights.retain(|&(_, weight)| weight != 0);
        weights.sort_unstable();
        let priced = self.timetables.iter().zip(&whole[self.objective.weighted.len()..]);
        let timetables = priced
            .filter(|&(_, &price)| price > 0)
            .map(|(timetable, &price)| PricedTimetable::new(price as u32, timetable.times.clone()));
        Some(Prices::new(weights, timetables.collect()))
    }

    fn begin_look(&mut self, outward: &Wiring, windows: &Windows, budget: &mut Budget<'_>) {
        budget.charge(2 * self.objective.work());
        self.values.push(self.objective.value(self.descent.point(), Maximum::Soft));
        self.objective.gradient(self.descent.point().len());
        let separation = Separation::new(outward, windows, &self.objective);
        self.look = Some(Look { separation, targets_done: 0, found: BTreeMap::new() });
        self.look_work = 0;
    }

    fn go_on_looking(&mut self, mut look: Look, outward: &Wiring, budget: &mut Budget<'_>) {
        let group_size = (FIRST_GROUP + GROUP_GROWTH * (self.values.len() - 1)).min(LARGEST_GROUP);
        for &target in &self.objective.weighted[look.targets_done..self.objective.needed_count] {
            if budget.remaining() == 0 {
                self.look = Some(look);
                return;
            }
            let calls = &self.objective.calls;
            if let Some(times) = look.separation.find(target, calls.latest[target], group_size) {
                look.found
                    .entry(times)
                    .or_insert_with_key(|times| Timetable::new(outward, calls, times.clone()));
            }
            look.targets_done += 1;
            budget.charge(look.separation.work());
            self.look_work += look.separation.work();
        }
        self.exchange_timetables(look.found);
        budget.charge(self.objective.work());
        self.steps = 0;
    }

    /// Adds the timetables that were `found`, and drops those that have no price and are not about to get one.
    fn exchange_timetables(&mut self, mut found: BTreeMap<Vec<(Vertex, u32)>, Timetable>) {
        for timetable in &self.timetables {
            found.remove(&timetable.times);
        }
        let first_price = self.objective.weighted.len();
        let coordinates = self.descent.point().iter().zip(self.descent.gradient()).enumerate();
        let is_kept: Vec<bool> = coordinates
            .map(|(place, (&value, &slope))| place < first_price || value > 0.0 || slope < SLACK_TO_DROP)
            .collect();
        let mut is_timetable_kept = is_kept[first_price..].iter();
        self.timetables.retain(|_| is_timetable_kept.next() == Some(&true));
        self.descent.change_coordinates(&is_kept, found.len());
        self.timetables.extend(found.into_values());
        self.objective.set_timetables(&self.timetables);
    }
}

/// Weights so low that all the calls open to a vertex have 2^weight adding up to a quarter at most. Then every S is
/// at most 2, however long the schedules.
fn starting_point(outward: &Wiring, objective: &Objective) -> Vec<f64> {
    let coordinate = |(place, &vertex): (usize, &Vertex)| {
        let rivals =
            outward.entering(vertex).map(|number| outward.leaving(outward.links()[number].from).len());
        let halvings = (4 * rivals.max().unwrap_or(1)).next_power_of_two().ilog2();
        -objective.sign(place) * f64::from(halvings)
    };
    objective.weighted.iter().enumerate().map(coordinate).collect()
}
