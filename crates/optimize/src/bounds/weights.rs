use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{Certificate, LowerBound, Problem, ProblemError, reach};

use super::descent::Descent;
use super::relaxation::Relaxation;
use crate::board::{Board, Findings, Instance};
use crate::portfolio::{Budget, Strategy};
use crate::region::Region;
use crate::search::Stop;
use crate::solver::FIXED_ALLOWANCE;

/// At 16 bytes each.
const MOST_SUMS: u64 = 16_000_000;
const WORK_PER_SUM: u64 = 50;
const EVALUATIONS_PER_CHECK: u32 = 25;

/// Searches for weights that refute the current lower bound, and then the next.
pub(crate) struct Weights<'a> {
    instance: Instance<'a>,
    core: Option<Region>,
    trial: Option<Trial>,
    /// Set once the relaxation has a solution, which more rounds cannot take away.
    is_exhausted: bool,
}

/// The search at one number of rounds.
struct Trial {
    rounds: u32,
    distinct_up_to: u32,
    work: u64,
    relaxation: Relaxation,
    descent: Descent,
    evaluations: u32,
}

/// The best `weights` bound above the linear-time bounds that a fixed effort finds, if any.
///
/// # Errors
/// When the sources do not reach every vertex.
pub fn weights_bound(graph: &Graph, sources: &[Vertex]) -> Result<Option<LowerBound>, ProblemError> {
    let instance = Instance { graph, search: &reach(graph, sources)? };
    let known = instance.search.eccentricity();
    Ok(Weights::new(instance).raise(
        known..graph.vertex_count() as u32,
        &mut Budget::new(FIXED_ALLOWANCE as i64, &Stop::default()),
    ))
}

impl Strategy for Weights<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        self.raise(board.bound.rounds..board.rounds(), budget).map(Findings::bound).unwrap_or_default()
    }
}

impl<'a> Weights<'a> {
    pub(crate) fn new(instance: Instance<'a>) -> Self {
        Self { instance, core: None, trial: None, is_exhausted: false }
    }

    /// Refutes as many of the `open` numbers of rounds as it can, from the lowest.
    fn raise(&mut self, mut open: std::ops::Range<u32>, budget: &mut Budget<'_>) -> Option<LowerBound> {
        let mut proven = None;
        if self.core.is_none() && budget.afford(4 * self.instance.sweep_work()) {
            self.core = Some(Region::core(self.instance));
        }
        let core = self.core.as_ref()?;
        while !self.is_exhausted && !open.is_empty() {
            if self.trial.as_ref().is_none_or(|trial| trial.rounds != open.start) {
                let Some((distinct_up_to, size)) = affordable_strength(core, open.start) else {
                    self.is_exhausted = true;
                    break;
                };
                if !budget.afford(size * WORK_PER_SUM) {
                    break;
                }
                let start = self.trial.take().map_or_else(
                    || vec![0.0; core.members.len()],
                    |trial| trial.descent.point.iter().map(|w| w * crate::knob("WS", 0.0)).collect(),
                );
                let relaxation = Relaxation::new(core, open.start, distinct_up_to);
                let work = size * WORK_PER_SUM + 100 * core.members.len() as u64;
                self.trial = Some(Trial {
                    rounds: open.start,
                    distinct_up_to,
                    work,
                    relaxation,
                    descent: Descent::new(start),
                    evaluations: 0,
                });
            }
            let Some(trial) = self.trial.as_mut().filter(|trial| budget.afford(trial.work)) else { break };
            trial.descent.advance(|weights, gradient| trial.relaxation.evaluate(core, weights, gradient));
            trial.evaluations += 1;
            let is_balanced = trial.descent.gradient.iter().all(|excess| excess.abs() < 1e-3);
            let is_over = is_balanced || trial.descent.is_stalled() || trial.descent.value < -1.0;
            if crate::knob("W", 0.0) > 0.0 && (is_over || trial.evaluations % 100 == 0) {
                eprintln!(
                    "   T{} d{} it{} f {:.1} g {:.4} max {:.1}",
                    trial.rounds,
                    trial.distinct_up_to,
                    trial.evaluations,
                    trial.descent.value,
                    trial.descent.gradient.iter().map(|g| g * g).sum::<f64>().sqrt(),
                    trial.descent.point.iter().fold(0.0f64, |a, b| a.max(b.abs()))
                );
            }
            if is_over || trial.evaluations % EVALUATIONS_PER_CHECK == 0 {
                budget.charge(trial.work);
                match trial.certify(self.instance, core) {
                    Some(bound) => (open.start, proven) = (bound.rounds, Some(bound)),
                    None => self.is_exhausted = is_over,
                }
            }
        }
        if self.is_exhausted {
            self.trial = None;
        }
        proven
    }
}

/// The most neighbours that can be told apart at a fair price, and the size of that relaxation.
fn affordable_strength(core: &Region, rounds: u32) -> Option<(u32, u64)> {
    let plain = Relaxation::size(core, rounds, 0);
    let most = (crate::knob("WF", 12.0) as u64 * plain).clamp(100_000, MOST_SUMS);
    (0..=8)
        .rev()
        .map(|distinct_up_to| (distinct_up_to, Relaxation::size(core, rounds, distinct_up_to)))
        .find(|&(_, size)| size <= most)
}

impl Trial {
    /// Rounds the weights to integers. The validator alone decides whether they prove anything.
    fn certify(&self, instance: Instance<'_>, core: &Region) -> Option<LowerBound> {
        const RESOLUTION: f64 = 1024.0;
        let rounded = self.descent.point.iter().map(|weight| (weight * RESOLUTION).round() as i64);
        let weights = core.members.iter().copied().zip(rounded).filter(|&(_, weight)| weight != 0).collect();
        let bound = LowerBound::new(
            self.rounds + 1,
            Certificate::Weights { weights, distinct_up_to: self.distinct_up_to },
        );
        bound
            .verify(instance.graph, &Problem::broadcast(instance.sources().iter().copied()))
            .is_ok()
            .then_some(bound)
    }
}
