//! What collective libraries do, timed by the same rules as our own plans.

use phonetree_all_port::{Baseline, Error};
use phonetree_schedule::Task;
use phonetree_schedule::all_port::{Collective, Fabric, Schedule};
use phonetree_search::{Budget, Stop};

use crate::families::{Circulant, Question};
use crate::hierarchy::Hierarchy;
use crate::plan::{self, Message, Plan};
use crate::solver::without_overhead;
use crate::timer::Timer;

/// For an exchange, the direct one and that in rounds that double. For any other task, [the ring and the
/// tree](phonetree_all_port::baselines). Under an overhead each call takes the route of the least latency.
///
/// # Errors
/// When the collective does not fit the fabric, or is past a limit.
pub fn baselines(fabric: &Fabric, collective: &Collective, stop: &Stop) -> Result<Vec<Baseline>, Error> {
    collective.check(fabric)?;
    if fabric.ranks().len() == 1 {
        return Ok(Vec::new());
    }
    if collective.overhead.is_none() && !collective.task.is_exchange() {
        return phonetree_all_port::baselines(fabric, collective, stop);
    }
    let mut timer = Timer::new(fabric, collective, &Hierarchy::of(fabric).order);
    let mut timed = |plan: Plan| {
        let timed = timer.time(plan, u64::MAX, &mut Budget::new(0, stop)).ok_or("interrupted")?;
        Ok(timer.schedule(&timed))
    };
    if !collective.task.is_exchange() {
        let free = without_overhead(collective);
        let retimed = |Baseline { name, outcome }| {
            let again =
                |(variant, schedule)| Ok((variant, timed(plan::of_schedule(fabric, &free, &schedule))?));
            Baseline { name, outcome: outcome.and_then(again) }
        };
        return Ok(phonetree_all_port::baselines(fabric, &free, stop)?.into_iter().map(retimed).collect());
    }

    let question = Question::new(fabric, collective);
    let names =
        if collective.task == Task::AllToAll { ["pairwise", "bruck"] } else { ["linear", "binomial"] };
    let baseline = |(name, radix)| {
        let circulant = Circulant { radix, is_far_first: collective.task.has_sources() };
        let plan = circulant.passed_on(&question, fabric);
        let plan = plan.map(|plan| if collective.overhead.is_some() { plan } else { chunk_by_chunk(plan) });
        Baseline { name, outcome: plan.and_then(&mut timed).map(|schedule| (String::new(), schedule)) }
    };
    Ok(names.into_iter().zip([fabric.ranks().len() as u32, 2]).map(baseline).collect())
}

/// An all-to-all without an overhead, in which each rank sends straight to the next, then to the one after that, and so on.
/// Returns the schedule and its length, or `None` if some pair has no route or `stop` comes first.
///
/// Ranks that keep in step never wait for each other. Behind switches that can beat [`phonetree_exchange::solve`] by far.
pub fn pairwise(fabric: &Fabric, collective: &Collective, stop: &Stop) -> Option<(Schedule, u64)> {
    let order = Hierarchy::of(fabric).order;
    let circulant = Circulant { radix: order.len() as u32, is_far_first: false };
    let plan = circulant.exchange_plan(&Question::new(fabric, collective), &order, false);
    let mut timer = Timer::new(fabric, collective, &order);
    let timed = timer.time(chunk_by_chunk(plan), u64::MAX, &mut Budget::new(0, stop))?;
    Some((timer.schedule(&timed), timed.length))
}

fn chunk_by_chunk(plan: Plan) -> Plan {
    let single = |Message { from, to, runs, sent, received }| {
        runs.into_iter().flatten().map(move |chunk| Message::single(from, to, chunk, [sent, received]))
    };
    plan.into_iter().flat_map(single).collect()
}
