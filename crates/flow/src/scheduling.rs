use crate::offer::{order_calls, weigh_by_customer};
use crate::{CoverError, Offer, min_weight_cover};

/// An optimal order of calls.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeSchedule {
    /// When the last customer is done.
    pub weight: u64,
    /// One offer a customer, grouped by server. A server's i-th offer is its call in round i.
    pub calls: Vec<Offer>,
}

impl EdgeSchedule {
    /// The calls of each server that makes any.
    pub fn by_server(&self) -> impl Iterator<Item = &[Offer]> {
        self.calls.chunk_by(|a, b| a.server == b.server)
    }

    /// Each call with its round.
    pub fn turns(&self) -> impl Iterator<Item = (u64, &Offer)> {
        self.by_server().flat_map(|calls| (1..).zip(calls))
    }
}

/// Algorithm BES: covers the customers `0..customers`, and lets each server call its heaviest first.
///
/// # Guarantee
/// Optimal (Fact 3.7).
///
/// # Complexity
/// That of [`min_weight_cover`].
///
/// # Errors
/// As [`min_weight_cover`].
pub fn edge_schedule(customers: usize, offers: &[Offer]) -> Result<EdgeSchedule, CoverError> {
    let mut chosen = min_weight_cover(customers, offers)?.chosen;
    let weight = order_calls(offers, &mut chosen);
    Ok(EdgeSchedule { weight, calls: chosen.iter().map(|&place| offers[place as usize]).collect() })
}

/// BVS: BES where customer `c` needs `weights[c]` whoever calls it. Optimal (Corollary 3.8).
///
/// # Errors
/// As [`min_weight_cover`].
///
/// ```
/// let schedule = phonetree_flow::vertex_schedule(&[1, 9], &[(0, 0), (0, 1)])?;
/// assert_eq!((schedule.weight, schedule.calls[0].customer), (10, 1));
/// # Ok::<(), phonetree_flow::CoverError>(())
/// ```
pub fn vertex_schedule(weights: &[u64], edges: &[(u32, u32)]) -> Result<EdgeSchedule, CoverError> {
    edge_schedule(weights.len(), &weigh_by_customer(weights, edges)?)
}
