use phonetree_postal::TelephoneProver;
use phonetree_search::{Budget, Strategy};

use crate::incumbent::{Findings, Incumbent};
use crate::instance::Instance;

/// Listing the links, and finding their windows.
const SWEEPS_TO_START: u64 = 10;

/// The postal model's prover, with all times 1.
pub(crate) struct Prover<'a> {
    instance: &'a Instance<'a>,
    prover: Option<TelephoneProver>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance, prover: None }
    }
}

impl Strategy<Incumbent> for Prover<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        if self.prover.is_none() && budget.afford(SWEEPS_TO_START * self.instance.sweep_work()) {
            self.prover = TelephoneProver::new(self.instance.graph, self.instance.sources());
            if self.prover.is_none() {
                budget.retire();
            }
        }
        let Some(prover) = &mut self.prover else { return Findings::default() };
        let (forest, bound) =
            prover.run(&incumbent.forest, incumbent.bound.rounds..incumbent.rounds(), budget);
        Findings { forest, bound }
    }
}
