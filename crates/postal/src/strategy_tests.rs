//! Each strategy, alone. In the portfolio a broken one would only make the search weaker.

use std::borrow::Cow;
use std::sync::Arc;

use phonetree_graph::Vertex;
use phonetree_prover::{Aim, Instance, Prover};
use phonetree_schedule::timed::{Link, TimedModel, TimedProblem, Wiring, validate};
use phonetree_search::{Budget, Incumbent as _, Stop, Strategy};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::anneal::Anneal;
use crate::first_pass::first_pass;
use crate::incumbent::Incumbent;

/// Each of 30 vertices has three random links, with times of about `scale` to ten times that.
fn wiring(scale: u32) -> Wiring {
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    let mut links = Vec::new();
    for from in (0..90).map(|number| Vertex::new(number % 30)) {
        let to = Vertex::new(rng.random_range(0..30));
        let [busy, delay] = [4, 10].map(|most| scale * rng.random_range(1..=most) + from.number() % scale);
        links.extend([Link::new(from, to, busy, delay), Link::new(to, from, busy, delay)]);
    }
    Wiring::new(30, links)
}

fn problem() -> TimedProblem {
    TimedProblem::broadcast(TimedModel::Postal, [Vertex::new(0)])
}

/// The bound and the length after some epochs, and the work spent.
fn outcome(instance: &Instance<'_>, mut strategy: impl Strategy<Incumbent>) -> (u64, u64, u64) {
    let mut incumbent = first_pass(instance);
    let stop = Stop::default();
    let mut work = 0;
    for _ in 0..20 {
        let mut budget = Budget::new(5_000_000, &stop);
        let findings = strategy.run(&incumbent, &mut budget);
        incumbent.record(findings);
        work += budget.spent();
    }
    assert_eq!(
        validate(&instance.wiring, &problem(), &incumbent.tree.calls(instance)),
        Ok(incumbent.tree.ticks)
    );
    incumbent.bound.verify(&instance.wiring, &problem()).unwrap();
    (incumbent.bound.ticks, incumbent.tree.ticks, work)
}

#[test]
fn annealing_reaches_what_the_prover_proves() {
    let (wiring, problem) = (wiring(1), problem());
    let instance = Arc::new(Instance::new(Cow::Borrowed(&wiring), &problem).unwrap());
    let first = first_pass(&instance);
    let (bound, optimum, _) = outcome(&instance, Prover::new(&instance, Aim::Shorter));
    assert!(first.bound.ticks < bound && bound == optimum && optimum < first.tree.ticks);
    assert_eq!(outcome(&instance, Anneal::new(&instance, 0)).1, optimum);
    assert!(outcome(&instance, Prover::new(&instance, Aim::Bound)).0 > first.bound.ticks);
}

#[test]
fn finer_ticks_cost_the_prover_little() {
    let problem = problem();
    let [coarse, fine] = [100, 1_000_000].map(|scale| {
        let wiring = wiring(scale);
        let instance = Arc::new(Instance::new(Cow::Borrowed(&wiring), &problem).unwrap());
        let (bound, ticks, work) = outcome(&instance, Prover::new(&instance, Aim::Shorter));
        assert_eq!(bound, ticks);
        work
    });
    assert!(fine < 10 * coarse, "{fine} against {coarse}");
}
