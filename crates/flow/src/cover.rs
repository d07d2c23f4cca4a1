use crate::network::Network;
use crate::offer::{finish_time, lightest_offers, weigh_by_customer};
use crate::{CoverError, Offer};

/// A minimum control function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// When the last customer is done, if each server calls its heaviest first.
    pub weight: u64,
    /// For each customer, the place of its chosen offer in the input.
    pub chosen: Vec<u32>,
}

/// Solves MWC for the customers `0..customers`.
///
/// # Guarantee
/// Exact (Theorem 3.5).
///
/// # Complexity
/// O(log customers) maximum flows on a network of O(offers) size.
///
/// # Errors
/// When a customer has no offer or is out of range, or a weight is too large.
///
/// ```
/// use phonetree_flow::{Offer, min_weight_cover};
///
/// let cover = min_weight_cover(2, &[Offer::new(0, 0, 3), Offer::new(0, 1, 3), Offer::new(1, 1, 3)])?;
/// assert_eq!((cover.weight, cover.chosen), (4, vec![0, 2]));
/// # Ok::<(), phonetree_flow::CoverError>(())
/// ```
pub fn min_weight_cover(customers: usize, offers: &[Offer]) -> Result<Cover, CoverError> {
    let mut chosen = lightest_offers(customers, offers)?;
    let mut weight = finish_time(offers, &chosen);
    // The two ends are at most `customers` apart, however large the weights.
    let mut infeasible = chosen.iter().map(|&place| offers[place as usize].weight).max().unwrap_or(0);
    if offers.len() > customers && infeasible + 1 < weight {
        let network = Network::new(customers, offers);
        let mut partial = network.empty_flow();
        while infeasible + 1 < weight {
            let limit = infeasible.midpoint(weight);
            // A flow under a lower limit is a head start.
            let mut flow = partial.clone();
            if network.maximize(&mut flow, limit).is_empty() {
                weight = limit;
                for place in flow.chosen() {
                    chosen[offers[place as usize].customer as usize] = place;
                }
            } else {
                infeasible = limit;
                partial = flow;
            }
        }
    }
    debug_assert_eq!(finish_time(offers, &chosen), weight);
    Ok(Cover { weight, chosen })
}

/// Solves MVWC: MWC where customer `c` weighs `weights[c]` on each of its `(server, customer)` edges.
///
/// # Errors
/// As [`min_weight_cover`].
pub fn min_vertex_weight_cover(weights: &[u64], edges: &[(u32, u32)]) -> Result<Cover, CoverError> {
    min_weight_cover(weights.len(), &weigh_by_customer(weights, edges)?)
}

/// The witness that no cover weighs at most `limit`: customers who outnumber the rounds in which their
/// servers could call them in time. Empty when such a cover exists.
///
/// # Errors
/// As [`min_weight_cover`].
pub fn overloaded_customers(customers: usize, offers: &[Offer], limit: u64) -> Result<Vec<u32>, CoverError> {
    lightest_offers(customers, offers)?;
    let network = Network::new(customers, offers);
    let mut overloaded = network.maximize(&mut network.empty_flow(), limit);
    overloaded.sort_unstable();
    Ok(overloaded)
}
