//! The `prices` certificate, which both formats hold alike.

use std::collections::BTreeMap;

use phonetree_graph::{Names, Vertex};
use phonetree_schedule::timed::{PricedTimetable, Prices};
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
