use phonetree_flow::{CoverError, EdgeSchedule, Offer, edge_schedule};
use phonetree_graph_files::Assignment;

/// [`edge_schedule`] for the offers of a file.
///
/// # Errors
/// As that.
pub fn assign(input: &Assignment) -> Result<EdgeSchedule, CoverError> {
    let mut offers = Vec::with_capacity(input.offers.len());
    for &(server, customer, weight) in &input.offers {
        offers.push(Offer::new(server.number(), customer.number(), weight));
    }
    edge_schedule(input.customers.len(), &offers)
}
