use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, microlp, variable};

use crate::offer::{lightest_offers, order_calls};
use crate::{CoverError, Offer};

/// The weight of a minimum cover, found by an integer program. Meant for cross-checks on small instances.
///
/// # Errors
/// As [`min_weight_cover`](crate::min_weight_cover), or when the solver fails.
pub fn min_weight_by_lp(customers: usize, offers: &[Offer]) -> Result<u64, CoverError> {
    let lightest = lightest_offers(customers, offers)?;
    let Some(base) = lightest.iter().map(|&place| offers[place as usize].weight).max() else { return Ok(0) };
    // The optimum lies in base + 1..=base + customers. Measuring from `base` and clamping to that window
    // keeps every coefficient small enough for floating point.
    let window = customers as i128;
    let shifted = |offer: &Offer| (i128::from(offer.weight) - i128::from(base)).clamp(-window, window) as f64;

    let mut variables = ProblemVariables::new();
    let finish = variables.add(variable().min(1));
    let taken: Vec<Variable> = offers.iter().map(|_| variables.add(variable().binary())).collect();
    let sum = |counts: &dyn Fn(&Offer) -> bool| -> Expression {
        offers.iter().zip(&taken).filter(|(offer, _)| counts(offer)).map(|(_, &taken)| taken).sum()
    };
    let mut program = variables.minimise(finish).using(microlp);
    for customer in 0..customers as u32 {
        program.add_constraint(sum(&|offer| offer.customer == customer).eq(1));
    }
    for (offer, &is_taken) in offers.iter().zip(&taken) {
        let ahead = sum(&|other| other.server == offer.server && other.weight >= offer.weight);
        // A positive weight counts only if the offer is taken; a negative one cannot bind otherwise.
        let weight = shifted(offer);
        let done = if weight > 0.0 { ahead + weight * is_taken } else { ahead + weight };
        program.add_constraint(done.leq(finish));
    }
    let solution = program.solve().map_err(|error| CoverError::Solver(error.to_string()))?;
    let mut chosen: Vec<u32> =
        (0..offers.len() as u32).filter(|&place| solution.value(taken[place as usize]) > 0.5).collect();
    Ok(order_calls(offers, &mut chosen))
}
