use std::cmp::Reverse;

use phonetree_graph::Vertex;
use phonetree_schedule::Certificate;
use phonetree_search::{Budget, Strategy};

use super::stretched;
use crate::incumbent::{Findings, Incumbent};
use crate::instance::Instance;

/// More hubs inform everyone at once, as far as this bound can tell.
const MOST_HUBS: usize = 64;
/// The hubs stand out from the rest by this factor in degree.
const DEGREE_GAP: usize = 2;

/// Tries the `growth` bound, once, wherever the highest degrees fall off sharply.
pub(crate) struct Growth<'a> {
    instance: &'a Instance<'a>,
}

impl<'a> Growth<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance }
    }
}

impl Strategy<Incumbent> for Growth<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        if !budget.afford(self.instance.sweep_work()) {
            return Findings::default();
        }
        budget.retire();
        let graph = self.instance.graph;
        let mut by_degree: Vec<Vertex> = graph.vertices().collect();
        by_degree.sort_by_key(|&vertex| Reverse(graph.degree(vertex)));
        let mut bound = incumbent.bound.clone();
        for (count, pair) in (1..=MOST_HUBS).zip(by_degree.windows(2)) {
            if graph.degree(pair[0]) >= DEGREE_GAP * graph.degree(pair[1]) {
                let growth = Certificate::Growth { hubs: by_degree[..count].to_vec() };
                bound = stretched(self.instance, &growth, bound, incumbent.rounds(), budget);
            }
        }
        Findings::bound(bound)
    }
}
