use std::fmt::Display;

use phonetree_schedule::Guarantee;

use crate::error::Error;

/// The check of every result, of whatever kind. It takes what the validator makes of the schedule and of the bound, and
/// the length that the solution states.
pub(super) fn confirm(
    validated_length: Result<u64, impl Display>,
    verified_bound: Result<u64, impl Display>,
    stated_length: u64,
    guarantee: Option<&Guarantee>,
) -> Result<(), Error> {
    let length = validated_length.map_err(Error::bug)?;
    let bound = verified_bound.map_err(Error::bug)?;
    let promised = guarantee.map_or(u64::MAX, |guarantee| guarantee.rounds_at_most);
    if length != stated_length || !(bound..=promised).contains(&length) {
        return Err(Error::bug(format!("a length of {length} is outside its own bounds")));
    }
    Ok(())
}
