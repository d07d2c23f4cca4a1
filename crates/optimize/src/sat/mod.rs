//! Strategies that ask CaDiCaL.

mod engine;
mod refute;
mod repair;
mod whole;

use crate::board::Instance;
use crate::portfolio::Strategy;

pub(crate) fn strategies(instance: Instance<'_>, seed: u64) -> [Box<dyn Strategy + '_>; 3] {
    [
        Box::new(whole::Whole::new(instance)),
        Box::new(refute::Refute::new(instance)),
        Box::new(repair::Repair::new(instance, seed)),
    ]
}
