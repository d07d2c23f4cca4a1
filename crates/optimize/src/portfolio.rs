//! Runs strategies side by side in epochs. Each gets a budget of counted work, never of time, and their
//! findings are merged in a fixed order, so threads change the speed and nothing else.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::board::{Board, Findings};
use crate::budget::Budget;
use crate::search::Stop;

/// One way to improve the schedule or the bound.
pub(crate) trait Strategy: Send {
    /// Works for as long as `budget` allows.
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings;
}

/// A strategy, with its claim on the work.
pub(crate) struct Seat<'a> {
    strategy: Box<dyn Strategy + 'a>,
    /// Its percentage of a turn: at first, and once it has long brought nothing new.
    shares: [u64; 2],
    credit: i64,
    work_since_gain: u64,
    last_turn: Duration,
}

const FIRST_TURN: u64 = 100_000;
const LONGEST_TURN: u64 = 100_000_000;

impl<'a> Seat<'a> {
    pub(crate) fn new(strategy: impl Strategy + 'a, shares: [u64; 2]) -> Self {
        Self {
            strategy: Box::new(strategy),
            shares,
            credit: 0,
            work_since_gain: 0,
            last_turn: Duration::ZERO,
        }
    }

    fn play(&mut self, board: &Board, turn: u64, patience: u64, stop: &Stop) -> Findings {
        let (started, grant) =
            (Instant::now(), turn * self.shares[usize::from(self.work_since_gain > patience)] / 100);
        let mut budget = Budget::new(self.credit.saturating_add_unsigned(grant), stop);
        let findings = self.strategy.run(board, &mut budget);
        // Only a strategy that is saving up for one large step keeps all its credit.
        self.credit =
            if budget.spent() == 0 { budget.credit() } else { budget.credit().min(LONGEST_TURN as i64) };
        self.work_since_gain += budget.spent();
        self.last_turn = started.elapsed();
        findings
    }
}

/// Runs until the board is closed, `stop` is due, or the turns add up to `allowance`.
pub(crate) fn run(
    mut seats: Vec<Seat<'_>>,
    board: &mut Board,
    allowance: u64,
    patience: u64,
    stop: &Stop,
    report: impl Fn(&Board),
) {
    let mut granted = 0;

    while !board.is_closed() && !stop.is_due() && granted < allowance {
        let turn = (granted / 2).clamp(FIRST_TURN, LONGEST_TURN).min(allowance - granted);
        granted += turn;
        // Starting the slowest first keeps the threads busy to the end of the epoch.
        let mut queue: Vec<(usize, &mut Seat<'_>)> = seats.iter_mut().enumerate().collect();
        queue.sort_by_key(|(_, seat)| Reverse(seat.last_turn));
        let play = |(place, seat): (usize, &mut Seat<'_>)| (place, seat.play(board, turn, patience, stop));
        let mut results: Vec<(usize, Findings)> = queue.into_iter().par_bridge().map(play).collect();
        results.sort_by_key(|&(place, _)| place);
        for (seat, (_, findings)) in seats.iter_mut().zip(results) {
            if board.record(findings) {
                seat.work_since_gain = 0;
            }
        }
        report(board);
    }
}
