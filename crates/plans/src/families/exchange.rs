//! The regular plans for scatter, gather and all-to-all. Each says by which ranks a pair's chunks go, and in which stages.
//! The chunks of all pairs that take the same step then make one message.
//!
//! A way is found from the sender on, with the long steps first. A gather takes the ways of a scatter backwards, and an
//! all-to-all may too.

use foldhash::HashMap;
use phonetree_exchange::{Flow, calls_along, previous_ranks};
use phonetree_schedule::Task;
use phonetree_schedule::all_port::{Collective, Demand, Fabric};

use super::staged::{Owners, Staged};
use super::{Circulant, Question};
use crate::hierarchy::positions_in;
use crate::plan::{self, Plan, Slot, Stages};

/// One step of a way, between two ranks.
#[derive(Clone, Copy)]
struct Step {
    stage: i32,
    turn: u32,
    ends: [u32; 2],
}

/// The plan in which `way` lists the steps between two ranks.
fn plan_of(question: &Question, is_backwards: bool, mut way: impl FnMut([u32; 2], &mut Vec<Step>)) -> Plan {
    let (mut stages, mut steps) = (Stages::default(), Vec::new());
    for &Demand { from, to, ref chunks, .. } in &question.demands {
        steps.clear();
        way(if is_backwards { [to, from] } else { [from, to] }, &mut steps);
        for (wave, chunk) in (0..).zip(chunks.clone()) {
            for &Step { stage, turn, ends: [from, to] } in &steps {
                let slot = Slot { wave, turn, from, to, stage };
                stages.add(if is_backwards { slot.reversed() } else { slot }, chunk..chunk + 1);
            }
        }
    }
    plan::of_slots(stages.into_messages().collect())
}

impl Staged {
    /// From the top level down, a chunk goes to its owner in the part that has its receiver. With leaders, it first goes up
    /// to those of its own groups.
    pub(super) fn exchange_plan(&self, question: &Question, is_backwards: bool) -> Plan {
        let (order, positions) = (&self.hierarchy.order, positions_in(&self.hierarchy.order));
        let levels = self.levels();
        let goes_up = self.owners == Owners::Leaders && question.task == Task::AllToAll;
        plan_of(question, is_backwards, |ends, steps| {
            let [origin, goal] = ends.map(|rank| positions[rank as usize]);
            let mut here = origin;
            let mut go = |stage: i32, turn: usize, next: u32| {
                let ends =
                    [std::mem::replace(&mut here, next), next].map(|position| order[position as usize]);
                steps.extend((ends[0] != ends[1]).then_some(Step { stage, turn: turn as u32, ends }));
            };
            let group_of = |level: usize, position: u32| {
                let groups = &levels[level].0;
                groups[groups.partition_point(|starts| starts[0] <= position) - 1]
            };
            let (mut stage, mut owner) = (0, origin);
            for level in (0..levels.len()).filter(|_| goes_up) {
                if group_of(level, origin)[0] != group_of(level, goal)[0] {
                    owner = group_of(level, origin)[0];
                    go(stage, 0, owner);
                }
                stage += 1;
            }
            for (level, pattern) in self.patterns.iter().enumerate().rev() {
                let starts = group_of(level, goal);
                let part_of = |position: u32| starts.partition_point(|&start| start <= position) - 1;
                let (parts, first) = (starts.len() - 1, part_of(owner));
                let mut visited = vec![part_of(goal)];
                while let Some(&last) = visited.last().filter(|&&last| last != first) {
                    visited.push(pattern.sender(parts, first, last).0);
                }
                for (step, pair) in (0..).zip(visited.windows(2).rev()) {
                    let lane = if self.owners == Owners::Leaders { 0 } else { origin };
                    owner = starts[pair[0]] + lane % (starts[pair[0] + 1] - starts[pair[0]]);
                    go(stage + step, (pair[0] + parts - pair[1]) % parts, owner);
                }
                stage += levels[level].1;
            }
        })
    }
}

impl Circulant {
    /// A chunk moves ahead by one digit of its distance in each round, as in the all-to-all of Bruck and others (1997).
    fn way(self, ranks: u32, [from, to]: [u32; 2]) -> impl Iterator<Item = Step> {
        let (distance, rounds, mut here) = ((to + ranks - from) % ranks, self.rounds(ranks), from);
        (0..rounds).filter_map(move |round| {
            let unit = self.radix.pow(if self.is_far_first { rounds - 1 - round } else { round });
            let digit = distance / unit % self.radix;
            let ends = [here, (here + digit * unit) % ranks];
            here = ends[1];
            (digit > 0).then_some(Step { stage: round as i32, turn: digit, ends })
        })
    }

    pub(crate) fn exchange_plan(self, question: &Question, order: &[u32], is_backwards: bool) -> Plan {
        let positions = positions_in(order);
        plan_of(question, is_backwards, |ends, steps| {
            let way = self.way(order.len() as u32, ends.map(|rank| positions[rank as usize]));
            steps.extend(
                way.map(|step| Step { ends: step.ends.map(|position| order[position as usize]), ..step }),
            );
        })
    }

    /// As a library does it: by the ranks' numbers, with each message passed on along the fastest path of the `fabric`.
    pub(crate) fn passed_on(self, question: &Question, fabric: &Fabric) -> Result<Plan, &'static str> {
        let ranks = fabric.ranks().len() as u32;
        let is_backwards = question.task.is_inward();
        let turned = if is_backwards { &fabric.reversed() } else { fabric };
        let mut trees: HashMap<u32, Vec<Option<u32>>> = HashMap::default();
        let (mut outcome, mut calls) = (Ok(()), 0);
        let plan = plan_of(question, is_backwards, |ends, steps| {
            for Step { stage, turn, ends: [from, to] } in
                self.way(ranks, ends).filter(|_| calls <= Collective::MAX_CALLS)
            {
                let previous = trees
                    .entry(from)
                    .or_insert_with(|| previous_ranks(turned, fabric.ranks()[from as usize]));
                let path: Vec<u32> =
                    std::iter::successors(Some(to), |&rank| previous[rank as usize]).collect();
                if path.last() != Some(&from) {
                    outcome = Err("it needs a path that the fabric lacks");
                }
                let hops = (stage * ranks as i32..).zip(path.windows(2).rev());
                steps.extend(hops.map(|(stage, pair)| Step { stage, turn, ends: [pair[1], pair[0]] }));
            }
            calls += steps.len() as u64 * u64::from(question.parts);
        });
        outcome.and(if calls <= Collective::MAX_CALLS { Ok(plan) } else { Err("it needs too many calls") })
    }
}

/// Each pair's fastest path, with a stage for each call. `None` if no rank passes anything on, as that is a staged plan.
pub(crate) fn hop_by_hop(question: &Question, fabric: &Fabric, flow: &Flow) -> Option<Plan> {
    flow.fastest_paths().find(|path| calls_along(fabric, path).nth(1).is_some())?;
    let mut paths = flow.fastest_paths();
    let ranks = fabric.ranks().len() as u32;
    Some(plan_of(question, false, |_, steps| {
        for (stage, links) in (0..).zip(calls_along(fabric, paths.next().expect("each pair has one"))) {
            let ends =
                [fabric.links()[links[0] as usize].from, fabric.links()[links[links.len() - 1] as usize].to];
            let [from, to] = ends.map(|rank| fabric.rank_of(rank).expect("a call joins ranks") as u32);
            steps.push(Step { stage, turn: (to + ranks - from) % ranks, ends: [from, to] });
        }
        // In a gather, the chunks that are near wait for those that are far.
        let count = if question.task.is_inward() { steps.len() as i32 } else { 0 };
        steps.iter_mut().for_each(|step| step.stage -= count);
    }))
}
