use phonetree_search::{Budget, Strategy};

use super::query::{Query, Reply};
use crate::formula::Formula;
use crate::incumbent::{Findings, Incumbent};
use crate::instance::Instance;

/// Asks whether the whole graph can do with one round fewer than the best schedule. Either answer is
/// progress, so given time this alone finds and proves the optimum.
pub(crate) struct Whole<'a> {
    instance: &'a Instance<'a>,
    /// The rounds that the query is about.
    target: u32,
    query: Option<Query>,
}

impl<'a> Whole<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance, target: 0, query: None }
    }
}

impl Strategy<Incumbent> for Whole<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        if self.target != incumbent.target() {
            self.target = incumbent.target();
            self.query = None;
        }
        if self.query.is_none() && !self.instance.afford_core(budget) {
            return Findings::default();
        }
        let core = self.instance.core();
        let query = self.query.get_or_insert_with(|| Query::new(Formula::new(core, self.target, 0)));

        let hint = incumbent.partial.as_ref().unwrap_or(&incumbent.forest);
        match query.pursue(core, Some(hint), budget) {
            Reply::Possible(model) => Findings::forest(model.forest(core, self.instance.search.forest())),
            Reply::Impossible(bound) => Findings::bound(bound),
            Reply::NotYet => Findings::default(),
        }
    }
}
