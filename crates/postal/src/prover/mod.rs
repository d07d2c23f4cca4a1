//! A solver that learns from conflicts, as one for SAT does, but whose literals are bounds on times.
//!
//! It works backwards from the targets. A vertex that must know by some time needs a call that arrives by then; that
//! call needs its caller to know earlier; and so on to the sources. Choosing those calls is all the branching there is,
//! since the best order of a caller's calls is known. What it learns is the proof, step for step.

mod analysis;
mod branching;
mod engine;
mod nogoods;
mod regions;
mod rules;
mod trail;

use std::sync::Arc;

use engine::{Engine, Outcome};
use phonetree_schedule::timed::{TimedBound, TimedCertificate};
use phonetree_search::{Budget, Strategy};

use crate::incumbent::{Findings, Incumbent};
use crate::instance::Instance;

/// The most vertices and links. The tables then take about 500 MB.
pub(crate) const MOST_SIZE: u64 = 3_000_000;
/// Setting up, for each vertex and link, in the budget's unit.
const SETUP_WORK: u64 = 100;
/// The prover of bounds tries to take this part off the gap.
const PARTS_OF_THE_GAP: u64 = 4;

/// The end of the gap that a prover works on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// Is one tick fewer possible? All that it learns holds for shorter lengths too, so it keeps one engine.
    Shorter,
    /// Can a length near the bound be met?
    Bound,
}

pub(crate) struct Prover<'a> {
    instance: Arc<Instance<'a>>,
    aim: Aim,
    engine: Option<Engine<'a>>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(instance: &Arc<Instance<'a>>, aim: Aim) -> Self {
        Self { instance: Arc::clone(instance), aim, engine: None }
    }
}

impl Strategy<Incumbent> for Prover<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        let mut findings = Findings::default();

        while budget.remaining() > 0 && !budget.is_retired() {
            let best = findings.tree.as_ref().unwrap_or(&incumbent.tree);
            let bound = findings.bound.as_ref().unwrap_or(&incumbent.bound).ticks;
            if bound >= best.ticks {
                break;
            }
            if self.aim == Aim::Bound && bound + 1 == best.ticks {
                // Both would ask the same.
                budget.retire();
                break;
            }
            let mut engine = match self.engine.take() {
                Some(engine) if engine.end() >= bound => engine,
                _ if !budget.afford(SETUP_WORK * self.instance.size()) => break,
                _ if self.aim == Aim::Shorter => Engine::new(&self.instance, best, best.ticks - 1),
                _ => Engine::new(&self.instance, best, bound + (best.ticks - 1 - bound) / PARTS_OF_THE_GAP),
            };
            if engine.end() >= best.ticks {
                engine.shorten(best);
            }
            match engine.solve(budget) {
                Outcome::Unknown => {}
                Outcome::Tree(tree) => findings.tree = Some(tree),
                Outcome::Refuted => {
                    let ticks = engine.end() + 1;
                    match engine.into_proof() {
                        Some(steps) => {
                            let vertices = self.instance.wiring.vertices().collect();
                            findings.bound = Some(TimedBound::new(
                                ticks,
                                TimedCertificate::Deductions { vertices, steps },
                            ));
                        }
                        None => {
                            findings.is_shortest = ticks == best.ticks;
                            budget.retire();
                        }
                    }
                    continue;
                }
            }
            self.engine = Some(engine);
        }
        findings
    }
}
