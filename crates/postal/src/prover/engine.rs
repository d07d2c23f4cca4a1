use std::collections::VecDeque;
use std::sync::Arc;

use phonetree_schedule::timed::{Deduction, Fact};
use phonetree_search::Budget;

use super::analysis::{Log, Marks};
use super::branching::{Branching, Choice};
use super::nogoods::{Nogood, Nogoods};
use super::regions::Regions;
use super::rules::{Rule, Rules};
use super::trail::{Reason, Trail};
use crate::instance::Instance;
use crate::tree::Tree;

/// The engine counts looks at a link or a fact. One costs this, in the budget's unit.
const WORK_PER_LOOK: u64 = 9;
/// The clock is read once in this many looks.
const LOOKS_AT_A_TIME: u64 = 20_000;
/// The conflicts between restarts are this times Luby's sequence.
const RESTART_UNIT: u64 = 50;
/// The nogoods that are kept at first, and how many more after each reduction.
const FIRST_NOGOODS: usize = 3_000;
const MORE_NOGOODS: usize = 300;

pub(super) enum Conflict {
    /// A rule gives this fact, which fails.
    Rule(Fact),
    /// All facts of the nogood at this place hold.
    Nogood(u32),
    /// All facts of this step hold.
    Region(Deduction),
}

pub(super) enum Outcome {
    Tree(Tree),
    Refuted,
    Unknown,
}

/// The search for a broadcast that ends by a given tick.
pub(super) struct Engine<'a> {
    pub(super) instance: Arc<Instance<'a>>,
    pub(super) trail: Trail,
    pub(super) rules: Rules<'a>,
    pub(super) nogoods: Nogoods,
    pub(super) regions: Regions,
    pub(super) branching: Branching,
    pub(super) marks: Marks,
    pub(super) log: Log,
    pub(super) conflicts: u64,
    /// The looks that have not been charged yet.
    pub(super) work: u64,
    /// The entries of the trail that nogoods and rules have been told of.
    propagated: usize,
    woken: VecDeque<Rule>,
    /// For each vertex, whether its rule of calls is among those, and its rule of entry.
    is_woken: Vec<[bool; 2]>,
    /// Whether the question contradicts what is known at level 0, by the last step of the log.
    is_refuted: bool,
    restarts: u64,
    next_restart: u64,
    most_nogoods: usize,
}

impl<'a> Engine<'a> {
    /// `end` is at least the `blocks` bound. The search starts out from `tree`.
    pub(super) fn new(instance: &Arc<Instance<'a>>, tree: &Tree, end: u64) -> Self {
        let Instance { wiring, windows, .. } = &**instance;
        let mut bounds = vec![-Fact::NEVER; 2 * instance.size() as usize];
        for vertex in wiring.vertices() {
            bounds[2 * vertex.index()] = windows.earliest(vertex).map_or(Fact::NEVER, |time| time as i64);
        }
        for &source in &instance.sources {
            bounds[2 * source.index() + 1] = 0;
        }
        for (time, link) in (wiring.vertex_count()..).zip(wiring.links()) {
            let arrival = || bounds[2 * link.from.index()] + i64::from(link.delay);
            bounds[2 * time] = if windows.may_use(link) { arrival() } else { Fact::NEVER };
        }
        let trail = Trail::new(bounds);
        let mut engine = Self {
            instance: Arc::clone(instance),
            rules: Rules::new(instance, end as i64),
            nogoods: Nogoods::new(trail.views()),
            trail,
            regions: Regions::new(wiring.vertex_count()),
            branching: Branching::new(instance, tree),
            marks: Marks::default(),
            log: Log::default(),
            conflicts: 0,
            work: 0,
            propagated: 0,
            woken: VecDeque::new(),
            is_woken: vec![[false; 2]; wiring.vertex_count()],
            is_refuted: false,
            restarts: 0,
            next_restart: RESTART_UNIT,
            most_nogoods: FIRST_NOGOODS,
        };
        engine.set_deadlines();
        engine
    }

    pub(super) fn end(&self) -> u64 {
        self.rules.end as u64
    }

    /// From now on asks for a tick less than `tree` takes.
    pub(super) fn shorten(&mut self, tree: &Tree) {
        self.backtrack(0);
        self.branching.follow(&self.instance, tree);
        self.rules.end = tree.ticks as i64 - 1;
        self.set_deadlines();
    }

    fn set_deadlines(&mut self) {
        self.work += self.instance.size();
        for vertex in self.instance.wiring.vertices() {
            let Some(need) = self.instance.windows.need(vertex) else { continue };
            let deadline = Fact::at_most(vertex.index(), self.rules.end - need as i64);
            if self.trail.fails(deadline) {
                self.log_contradiction(deadline.negated());
                self.is_refuted = true;
                return;
            }
            if !self.trail.holds(deadline) {
                self.trail.push(deadline, Reason::Given);
            }
        }
    }

    /// After [`Outcome::Refuted`]; `None` if the proof was too large to keep.
    pub(super) fn into_proof(self) -> Option<Vec<Deduction>> {
        self.log.into_proof()
    }

    pub(super) fn solve(&mut self, budget: &mut Budget<'_>) -> Outcome {
        let mut outcome = Outcome::Unknown;
        while matches!(outcome, Outcome::Unknown) && budget.remaining() > 0 {
            while matches!(outcome, Outcome::Unknown) && self.work < LOOKS_AT_A_TIME {
                outcome = self.step();
            }
            budget.charge(WORK_PER_LOOK * std::mem::take(&mut self.work));
        }

        outcome
    }

    /// Makes one inference or one choice, or learns from one conflict.
    fn step(&mut self) -> Outcome {
        if self.is_refuted {
            return Outcome::Refuted;
        }
        let result = if self.propagated < self.trail.entries.len() {
            self.announce_next()
        } else if let Some(rule) = self.woken.pop_front() {
            self.apply(rule)
        } else if self.conflicts >= self.next_restart {
            self.restart();
            Ok(())
        } else {
            self.regions.forget_laps();
            match self.choose() {
                Choice::Done(links) => return Outcome::Tree(Tree::new(&self.instance, &links)),
                Choice::Conflict(conflict) => Err(conflict),
                Choice::Fact(fact) => {
                    self.trail.begin_level();
                    self.trail.push(fact, Reason::Given);
                    Ok(())
                }
            }
        };
        if let Err(conflict) = result {
            self.learn(conflict);
        }
        Outcome::Unknown
    }

    fn apply(&mut self, rule: Rule) -> Result<(), Conflict> {
        *self.flag(rule) = false;
        let before = self.trail.entries.len();
        self.rules.propagate(rule, &mut self.trail, &mut self.work)?;
        match rule {
            Rule::Entry(vertex) if self.trail.entries.len() > before && self.regions.count_lap(vertex) => {
                self.propagate_region(vertex)
            }
            _ => Ok(()),
        }
    }

    fn flag(&mut self, rule: Rule) -> &mut bool {
        match rule {
            Rule::Calls(vertex) => &mut self.is_woken[vertex][0],
            Rule::Entry(vertex) => &mut self.is_woken[vertex][1],
        }
    }

    fn announce_next(&mut self) -> Result<(), Conflict> {
        let entry = self.trail.entries[self.propagated];
        self.propagated += 1;
        self.work += 8;
        let rule = self.rules.woken_by(entry.fact);
        if !std::mem::replace(self.flag(rule), true) {
            self.woken.push_back(rule);
        }
        if entry.fact.is_upper() {
            let callee = self.rules.subject(entry.fact);
            match entry.fact.time().checked_sub(self.instance.wiring.vertex_count()) {
                Some(link) => self.branching.former_links[callee] = Some(link as u32),
                None => self.branching.enqueue(callee),
            }
        }
        self.nogoods.propagate(entry, &mut self.trail, &mut self.work)
    }

    fn backtrack(&mut self, level: u32) {
        if level >= self.trail.level() {
            return;
        }
        self.trail.backtrack(level, |fact| {
            if fact.is_upper() {
                self.branching.enqueue(self.rules.subject(fact));
            }
        });
        self.propagated = self.trail.entries.len();
        while self.regions.reasons.pop_if(|(place, _)| *place >= self.propagated).is_some() {}
        self.regions.forget_laps();
        while let Some(rule) = self.woken.pop_front() {
            *self.flag(rule) = false;
        }
    }

    fn learn(&mut self, conflict: Conflict) {
        self.conflicts += 1;
        let lesson = self.analyze(conflict);
        self.branching.end_conflict();
        let Some(&latest) = lesson.facts.first() else {
            self.is_refuted = true;
            return;
        };
        self.backtrack(lesson.level);
        let nogood = Nogood {
            facts: lesson.facts,
            step: lesson.step,
            levels: lesson.levels,
            last_used: self.conflicts,
        };
        let place = self.nogoods.add(nogood);
        self.trail.push(latest.negated(), Reason::Nogood(place));
    }

    fn restart(&mut self) {
        self.backtrack(0);
        self.restarts += 1;
        self.next_restart = self.conflicts + RESTART_UNIT * luby(self.restarts);
        if self.nogoods.all.len() > self.most_nogoods {
            self.log_units();
            self.nogoods.reduce();
            self.most_nogoods = self.most_nogoods.max(self.nogoods.all.len() * 3 / 2) + MORE_NOGOODS;
        }
    }
}

/// 1, 1, 2, 1, 1, 2, 4, …, from place 1.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}
