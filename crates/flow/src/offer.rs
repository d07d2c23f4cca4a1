/// An edge of the bipartite graph. Servers and customers are each numbered from 0, without large gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Offer {
    /// Who can make the call.
    pub server: u32,
    /// Who can take it.
    pub customer: u32,
    /// The time that the customer needs after this call.
    pub weight: u64,
}

impl Offer {
    /// The largest weight, which leaves room to add any number of rounds.
    pub const MAX_WEIGHT: u64 = 1 << 62;

    /// An offer from `server` to `customer`.
    #[inline]
    pub fn new(server: u32, customer: u32, weight: u64) -> Self {
        Self { server, customer, weight }
    }
}

/// Why there is no cover.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CoverError {
    /// No offer is made to this customer.
    #[error("customer {0} has no edge to any server")]
    Unserved(u32),
    /// An offer is made to a number past the customers.
    #[error("customer {0} is past the number of customers")]
    UnknownCustomer(u32),
    /// A weight is above [`Offer::MAX_WEIGHT`].
    #[error("weight {0} is above the limit of 2^62")]
    WeightTooLarge(u64),
    /// The integer program was too large, or its solver failed.
    #[error("the integer program failed: {0}")]
    Solver(String),
}

/// For each customer, the place of its lightest offer.
pub(crate) fn lightest_offers(customers: usize, offers: &[Offer]) -> Result<Vec<u32>, CoverError> {
    const NONE: u32 = u32::MAX;
    let mut lightest = vec![NONE; customers];
    for (place, offer) in (0..).zip(offers) {
        if offer.weight > Offer::MAX_WEIGHT {
            return Err(CoverError::WeightTooLarge(offer.weight));
        }
        let best =
            lightest.get_mut(offer.customer as usize).ok_or(CoverError::UnknownCustomer(offer.customer))?;
        if *best == NONE || offer.weight < offers[*best as usize].weight {
            *best = place;
        }
    }
    match lightest.iter().position(|&place| place == NONE) {
        Some(customer) => Err(CoverError::Unserved(customer as u32)),
        None => Ok(lightest),
    }
}

/// Gives each `(server, customer)` edge its customer's weight.
pub(crate) fn weigh_by_customer(weights: &[u64], edges: &[(u32, u32)]) -> Result<Vec<Offer>, CoverError> {
    let offer = |&(server, customer): &(u32, u32)| {
        let weight = weights.get(customer as usize).ok_or(CoverError::UnknownCustomer(customer))?;
        Ok(Offer::new(server, customer, *weight))
    };
    edges.iter().map(offer).collect()
}

/// When the last customer is done under `chosen`.
pub(crate) fn finish_time(offers: &[Offer], chosen: &[u32]) -> u64 {
    if chosen.iter().any(|&place| offers[place as usize].weight > 0) {
        return order_calls(offers, &mut chosen.to_vec());
    }
    // Without weights, which is the common case, only the loads matter.
    let servers = chosen.iter().map(|&place| offers[place as usize].server as usize);
    let mut loads = vec![0u32; servers.clone().max().map_or(0, |last| last + 1)];
    for server in servers {
        loads[server] += 1;
    }
    loads.into_iter().max().map_or(0, u64::from)
}

/// Orders chosen offers as they are called: by server, heaviest first. Returns when the last is done.
pub(crate) fn order_calls(offers: &[Offer], chosen: &mut [u32]) -> u64 {
    let offer = |place: &u32| offers[*place as usize];
    chosen
        .sort_unstable_by_key(|place| (offer(place).server, std::cmp::Reverse(offer(place).weight), *place));
    chosen
        .chunk_by(|a, b| offer(a).server == offer(b).server)
        .flat_map(|calls| (1..).zip(calls).map(|(round, place)| round + offer(place).weight))
        .max()
        .unwrap_or(0)
}
