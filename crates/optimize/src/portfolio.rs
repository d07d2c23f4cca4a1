//! Runs strategies side by side in epochs. Each gets a budget of counted work, never of time, and their
//! findings are merged in a fixed order, so threads change the speed and nothing else.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::board::{Board, Findings};
use crate::search::Stop;

/// One way to improve the schedule or the bound.
pub(crate) trait Strategy: Send {
    /// Works for as long as `budget` allows.
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings;
}

/// Work is counted in rough nanoseconds of one core.
pub(crate) struct Budget<'a> {
    credit: i64,
    spent: u64,
    pub(crate) stop: &'a Stop,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(credit: i64, stop: &'a Stop) -> Self {
        Self { credit, spent: 0, stop }
    }

    pub(crate) fn remaining(&self) -> u64 {
        if self.stop.is_due() { 0 } else { self.credit.max(0) as u64 }
    }

    /// Charges for work done. An overdraft is paid back in later epochs.
    pub(crate) fn charge(&mut self, work: u64) {
        self.credit = self.credit.saturating_sub_unsigned(work);
        self.spent += work;
    }

    /// Charges for a step ahead, if enough has been saved up for it.
    pub(crate) fn afford(&mut self, work: u64) -> bool {
        let can = self.remaining() >= work;
        if can {
            self.charge(work);
        }
        can
    }
}

struct Seat<'a> {
    place: usize,
    strategy: Box<dyn Strategy + 'a>,
    credit: i64,
    last_turn: Duration,
}

const FIRST_TURN: u64 = 100_000;
const LONGEST_TURN: u64 = 120_000_000;

/// Runs until the board is closed, `stop` is due, or each strategy has been granted `allowance`.
pub(crate) fn run<'a>(
    strategies: Vec<Box<dyn Strategy + 'a>>,
    board: &mut Board,
    allowance: u64,
    stop: &Stop,
    report: impl Fn(&Board),
) {
    let mut seats: Vec<Seat<'a>> = strategies
        .into_iter()
        .enumerate()
        .map(|(place, strategy)| Seat { place, strategy, credit: 0, last_turn: Duration::ZERO })
        .collect();
    let mut granted = 0;
    let mut used = vec![(0.0, 0.0); seats.len()];
    let t0 = Instant::now();
    while !board.is_closed() && !stop.is_due() && granted < allowance {
        let turn = (granted / 2).clamp(FIRST_TURN, LONGEST_TURN).min(allowance - granted);
        granted += turn;
        // Starting the slowest first keeps the threads busy to the end of the epoch.
        seats.sort_by_key(|seat| Reverse(seat.last_turn));
        let shared = &*board;
        let play = |seat: &mut Seat<'a>| {
            let (started, mut budget) =
                (Instant::now(), Budget::new(seat.credit.saturating_add_unsigned(turn), stop));
            let findings = seat.strategy.run(shared, &mut budget);
            // Only a strategy that is saving up for one large step keeps its credit.
            seat.credit = if budget.spent == 0 { budget.credit } else { budget.credit.min(turn as i64) };
            seat.last_turn = started.elapsed();
            (seat.place, findings, budget.spent, seat.last_turn)
        };
        let mut results: Vec<_> = seats.iter_mut().par_bridge().map(play).collect();
        results.sort_by_key(|r| r.0);
        for (place, findings, spent, took) in results {
            used[place].0 += spent as f64 / 1e9;
            used[place].1 += took.as_secs_f64();
            let state = |b: &Board| {
                (b.bound.rounds, b.rounds(), b.attempt.as_ref().map(|a| a.vertex_count() - a.order().len()))
            };
            let before = state(board);
            board.record(findings);
            if crate::knob("V", 0.0) > 0.0 && before != state(board) {
                eprintln!("  {:.2} s{place} {:?}", t0.elapsed().as_secs_f64(), state(board));
            }
        }
        report(board);
    }
    if crate::knob("U", 0.0) > 0.0 {
        eprintln!("  {used:.2?} {:?}", board.attempt.as_ref().map(|a| a.vertex_count() - a.order().len()));
    }
}
