//! Strategies that raise the lower bound with a certificate that the validator can check.

mod cuts;
mod growth;
mod prices;
mod weights;

pub(crate) use cuts::Cuts;
pub(crate) use growth::Growth;
use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{Certificate, LowerBound, Problem, ProblemError, reach};
use phonetree_search::Budget;
use phonetree_telephone::{blocks_bound, simple_bound};
pub(crate) use prices::Prices;
pub(crate) use weights::Weights;
pub use weights::weights_bound;

use crate::instance::Instance;

/// The best of the bounds that take near-linear time: `doubling`, `distance` and `blocks`.
///
/// # Errors
/// When the sources do not reach every vertex.
pub fn lower_bound(graph: &Graph, sources: &[Vertex]) -> Result<LowerBound, ProblemError> {
    let search = reach(graph, sources)?;
    Ok(simple_bound(graph, &search).max(blocks_bound(graph, &search)))
}

/// The highest bound up to `enough` that the validator accepts `certificate` for, or else `known`.
fn stretched(
    instance: &Instance<'_>,
    certificate: &Certificate,
    mut known: LowerBound,
    mut enough: u32,
    budget: &mut Budget<'_>,
) -> LowerBound {
    let problem = Problem::broadcast(instance.sources().iter().copied());
    let mut rounds = known.rounds + 1;
    while known.rounds < enough && !budget.stop().is_due() {
        budget.charge(instance.sweep_work());
        let bound = LowerBound::new(rounds, certificate.clone());
        if bound.verify(instance.graph, &problem).is_ok() {
            known = bound;
        } else {
            enough = rounds - 1;
        }
        rounds = (known.rounds + 1).midpoint(enough);
    }
    known
}
