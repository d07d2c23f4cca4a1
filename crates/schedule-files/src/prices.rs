//! The `prices` certificate, which formats 1 and 2 hold alike, and `priced-cases`.

use std::collections::BTreeMap;

use phonetree_graph::{Names, Vertex};
use phonetree_schedule::timed::{PricedCases, PricedStep, PricedTimetable, Prices};
use serde::{Deserialize, Serialize};

use crate::error::ScheduleError;
use crate::fields::{by_id, by_vertex};

#[derive(Deserialize, Serialize)]
pub(crate) struct StoredPrices {
    weights: BTreeMap<String, i32>,
    timetables: Vec<StoredTimetable>,
}

#[derive(Deserialize, Serialize)]
struct StoredTimetable {
    price: u32,
    times: BTreeMap<String, u32>,
}

impl StoredPrices {
    pub(crate) fn new(prices: &Prices, names: &Names) -> Self {
        let store = |timetable: &PricedTimetable| StoredTimetable {
            price: timetable.price,
            times: by_id(&timetable.times, names),
        };
        Self {
            weights: by_id(&prices.weights, names),
            timetables: prices.timetables.iter().map(store).collect(),
        }
    }

    pub(crate) fn resolve(
        &self,
        find: &dyn Fn(&str) -> Result<Vertex, ScheduleError>,
    ) -> Result<Prices, ScheduleError> {
        let mut timetables = Vec::with_capacity(self.timetables.len());
        for stored in &self.timetables {
            timetables.push(PricedTimetable::new(stored.price, by_vertex(&stored.times, find)?));
        }
        Ok(Prices::new(by_vertex(&self.weights, find)?, timetables))
    }
}

#[derive(Deserialize, Serialize)]
pub(crate) struct StoredPricedCases {
    grain: u32,
    steps: Vec<StoredStep>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
enum StoredStep {
    Split { from: String, to: String, delay: u32 },
    Refute(StoredPrices),
}

impl StoredPricedCases {
    /// `None` for a kind of step that is newer than this format.
    pub(crate) fn new(cases: &PricedCases, names: &Names) -> Option<Self> {
        let store = |step: &PricedStep| match *step {
            PricedStep::Split { from, to, delay } => {
                Some(StoredStep::Split { from: names.id(from).into(), to: names.id(to).into(), delay })
            }
            PricedStep::Refute(ref prices) => Some(StoredStep::Refute(StoredPrices::new(prices, names))),
            _ => None,
        };
        Some(Self { grain: cases.grain, steps: cases.steps.iter().map(store).collect::<Option<_>>()? })
    }

    pub(crate) fn resolve(
        &self,
        find: &dyn Fn(&str) -> Result<Vertex, ScheduleError>,
    ) -> Result<PricedCases, ScheduleError> {
        let mut steps = Vec::with_capacity(self.steps.len());
        for stored in &self.steps {
            steps.push(match stored {
                StoredStep::Split { from, to, delay } => {
                    PricedStep::Split { from: find(from)?, to: find(to)?, delay: *delay }
                }
                StoredStep::Refute(prices) => PricedStep::Refute(prices.resolve(find)?),
            });
        }
        Ok(PricedCases::new(self.grain, steps))
    }
}
