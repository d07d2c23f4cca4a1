//! From a conflict to a nogood, and to the step of the proof that gives it.

use std::collections::BinaryHeap;

use phonetree_schedule::timed::{Deduction, Fact, Hint};

use super::engine::{Conflict, Engine};
use super::trail::Reason;

const UNMARKED: i64 = i64::MIN;

/// The steps so far.
#[derive(Default)]
pub(super) struct Log {
    steps: Vec<Deduction>,
    size: usize,
    /// For each entry of the trail at level 0, the step that gives it, unless it is part of the question.
    units: Vec<Option<u32>>,
}

impl Log {
    /// Past the limit it keeps nothing, and the search can only find schedules.
    pub(super) fn push(&mut self, step: Deduction) -> u32 {
        self.size += step.size();
        if self.size > Deduction::MAX_SIZE {
            self.steps = Vec::new();
            return 0;
        }
        self.steps.push(step);
        self.steps.len() as u32 - 1
    }

    /// The steps that the last depends on.
    pub(super) fn into_proof(mut self) -> Option<Vec<Deduction>> {
        let mut is_used = vec![false; self.steps.len()];
        *is_used.last_mut()? = true;
        for (number, step) in self.steps.iter().enumerate().rev() {
            for hint in &step.hints {
                if let Hint::Earlier(earlier) = *hint {
                    is_used[earlier as usize] |= is_used[number];
                }
            }
        }
        let mut new_numbers = Vec::new();
        let mut kept = 0;
        self.steps.retain_mut(|step| {
            let is_kept = is_used[new_numbers.len()];
            for hint in &mut step.hints {
                if let Hint::Earlier(earlier) = hint {
                    *earlier = new_numbers[*earlier as usize];
                }
            }
            new_numbers.push(kept);
            kept += u32::from(is_kept);
            is_kept
        });
        Some(self.steps)
    }
}

/// The entries of the trail that a conflict has been traced to.
#[derive(Default)]
pub(super) struct Marks {
    /// By place on the trail, the strongest bound that is needed of that entry.
    needed: Vec<i64>,
    marked: Vec<usize>,
    pending: BinaryHeap<usize>,
    premises: Vec<Fact>,
}

/// A nogood whose first fact is the latest, and whose second is the next.
pub(super) struct Lesson {
    pub(super) facts: Vec<Fact>,
    pub(super) step: u32,
    pub(super) levels: u32,
    /// Where all its facts but the first hold.
    pub(super) level: u32,
}

impl Engine<'_> {
    /// Adds a step for each new entry at level 0, so that its reason is never needed again.
    pub(super) fn log_units(&mut self) {
        while let Some(entry) =
            self.trail.entries.get(self.log.units.len()).copied().filter(|entry| entry.level == 0)
        {
            let mut step = None;
            if entry.reason != Reason::Given {
                let hint = self.explain(self.log.units.len(), entry.fact.bound);
                let mut places: Vec<usize> =
                    self.marks.premises.iter().filter_map(|&premise| self.trail.origin(premise)).collect();
                places.dedup();
                let units = places.into_iter().filter_map(|place| self.log.units[place]).map(Hint::Earlier);
                let hints = units.chain([hint]).collect();
                step = Some(self.log.push(Deduction::new(vec![entry.fact.negated()], hints, Vec::new())));
            }
            self.log.units.push(step);
        }
    }

    /// Ends the proof, since `fact` holds at level 0 and the question denies it.
    pub(super) fn log_contradiction(&mut self, fact: Fact) {
        self.log_units();
        let unit = self.trail.origin(fact).and_then(|place| self.log.units[place]);
        self.log.push(Deduction::new(Vec::new(), unit.map(Hint::Earlier).into_iter().collect(), Vec::new()));
    }

    /// Fills the premises for the entry at `place`, weakened to `bound`, and returns the inference.
    fn explain(&mut self, place: usize, bound: i64) -> Hint {
        let entry = self.trail.entries[place];
        let fact = Fact { view: entry.fact.view, bound };
        self.marks.premises.clear();
        let hint = match entry.reason {
            Reason::Nogood(nogood) => {
                let nogood = &mut self.nogoods.all[nogood as usize];
                nogood.last_used = self.conflicts;
                self.marks.premises.extend(nogood.facts.iter().filter(|other| other.view != fact.view ^ 1));
                Hint::Earlier(nogood.step)
            }
            Reason::Region(reason) => {
                let region = self.regions.reasons[reason as usize].1.clone();
                let step = self.region_step(region, self.rules.subject(fact), bound - 1);
                self.marks.premises.extend(&step.facts[..step.facts.len() - 1]);
                Hint::Earlier(self.log.push(step))
            }
            Reason::Rule | Reason::Given => {
                self.rules.explain(fact, place, &self.trail, &mut self.marks.premises);
                Hint::Rule(fact)
            }
        };
        self.work += 10 + 4 * self.marks.premises.len() as u64;
        hint
    }

    fn mark(&mut self, place: usize, bound: i64) {
        let needed = &mut self.marks.needed[place];
        if *needed == UNMARKED {
            self.marks.marked.push(place);
            self.marks.pending.push(place);
        }
        *needed = bound.max(*needed);
    }

    fn mark_premises(&mut self) {
        while let Some(premise) = self.marks.premises.pop() {
            if let Some(place) = self.trail.origin(premise) {
                self.mark(place, premise.bound);
            }
        }
    }

    /// Traces `conflict` back until only one fact of its last level is left. A lesson without facts ends the proof.
    pub(super) fn analyze(&mut self, conflict: Conflict) -> Lesson {
        self.log_units();
        self.marks.needed.resize(self.trail.entries.len().max(self.marks.needed.len()), UNMARKED);
        self.marks.premises.clear();
        let last_hint = match conflict {
            Conflict::Rule(fact) => {
                self.rules.explain(fact, self.trail.entries.len(), &self.trail, &mut self.marks.premises);
                self.marks.premises.push(fact.negated());
                Hint::Rule(fact)
            }
            Conflict::Nogood(nogood) => {
                let nogood = &self.nogoods.all[nogood as usize];
                self.marks.premises.extend(&nogood.facts);
                Hint::Earlier(nogood.step)
            }
            Conflict::Region(step) => {
                self.marks.premises.extend(&step.facts);
                Hint::Earlier(self.log.push(step))
            }
        };
        self.mark_premises();

        // The hints are gathered from last to first.
        let mut hints = vec![last_hint];
        let mut kept: Vec<usize> = Vec::new();
        while let Some(place) = self.marks.pending.pop() {
            let entry = self.trail.entries[place];
            if entry.level == 0 {
                hints.extend(self.log.units[place].map(Hint::Earlier));
                continue;
            }
            self.branching.bump(self.rules.subject(entry.fact));
            let shares_level = |&next: &usize| self.trail.entries[next].level == entry.level;
            let is_resolved = if kept.is_empty() {
                self.marks.pending.peek().is_some_and(shares_level)
            } else {
                entry.reason != Reason::Given
            };
            if is_resolved {
                let hint = self.explain(place, self.marks.needed[place]);
                // At earlier levels only a fact that the others imply goes.
                if kept.is_empty() || self.are_premises_marked() {
                    hints.push(hint);
                    self.mark_premises();
                    continue;
                }
            }
            kept.push(place);
        }
        hints.reverse();
        self.lesson(&kept, hints)
    }

    fn are_premises_marked(&self) -> bool {
        self.marks.premises.iter().all(|&premise| {
            self.trail.origin(premise).is_none_or(|place| {
                self.marks.needed[place] >= premise.bound || self.trail.entries[place].level == 0
            })
        })
    }

    /// Logs the nogood of the `kept` entries, which are latest first, and clears the marks.
    fn lesson(&mut self, kept: &[usize], hints: Vec<Hint>) -> Lesson {
        let mut facts: Vec<Fact> = Vec::new();
        let mut levels: Vec<u32> = Vec::new();
        for &place in kept {
            let entry = self.trail.entries[place];
            // A later entry of the same view is stronger.
            if facts.iter().all(|fact| fact.view != entry.fact.view) {
                facts.push(Fact { view: entry.fact.view, bound: self.marks.needed[place] });
                levels.push(entry.level);
            }
        }
        for place in self.marks.marked.drain(..) {
            self.marks.needed[place] = UNMARKED;
        }
        levels.dedup();
        let step = self.log.push(Deduction::new(facts.clone(), hints, Vec::new()));
        Lesson { facts, step, levels: levels.len() as u32, level: levels.get(1).copied().unwrap_or(0) }
    }
}
