use crate::{LowerBound, Schedule};

/// What an algorithm's theorem promises for one input, worked out without timing the schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guarantee {
    /// The schedule takes no more rounds than this.
    pub rounds_at_most: u64,
    /// The theorem, and the terms of its sum.
    pub statement: String,
    /// The heaviest minimum cover in that sum, or 0. The paper shows that it is at most the optimum,
    /// which is what makes the sum an approximation ratio. Schedule files do not store it.
    pub heaviest_cover: u64,
}

impl Guarantee {
    /// A guarantee whose sum contains no cover.
    pub fn new(rounds_at_most: u64, statement: impl Into<String>) -> Self {
        Self { rounds_at_most, statement: statement.into(), heaviest_cover: 0 }
    }

    /// The same guarantee, with its heaviest cover.
    pub fn with_cover(self, heaviest_cover: u64) -> Self {
        Self { heaviest_cover, ..self }
    }
}

/// A schedule, with what is known about its quality.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The name of the algorithm.
    pub algorithm: String,
    /// Who calls whom in each round.
    pub schedule: Schedule,
    /// No schedule is shorter than this.
    pub lower_bound: LowerBound,
    /// The promise of the algorithm's theorem, if it has one.
    pub guarantee: Option<Guarantee>,
}

impl Solution {
    /// A solution without a guarantee.
    pub fn new(algorithm: impl Into<String>, schedule: Schedule, lower_bound: LowerBound) -> Self {
        Self { algorithm: algorithm.into(), schedule, lower_bound, guarantee: None }
    }

    /// The same solution, with a guarantee.
    pub fn with_guarantee(self, guarantee: Guarantee) -> Self {
        Self { guarantee: Some(guarantee), ..self }
    }

    /// The length of the schedule.
    pub fn rounds(&self) -> u32 {
        self.schedule.rounds()
    }

    /// Whether the schedule meets the lower bound.
    pub fn is_optimal(&self) -> bool {
        self.rounds() == self.lower_bound.rounds
    }
}
