//! §6.

use anyhow::{Context, Result};
use phonetree::decompose::CliqueTree;
use phonetree::telephone::{clique_ranks, fibonacci_calls};
use phonetree::{Algorithm, Model};

use super::{Cases, Claim, Control, Instance, Measure, Trap, at_most, ceil_log2, claim, ratio_claim};

const TREES: &[Cases] = &[
    Cases::Family("clique-tree", |n| vec![(n / 2.0).floor(), 3.0, 3.0], 2000),
    Cases::Family("clique-tree", |n| vec![n, 20.0, 12.0], 300),
];
/// Inside each of these cliques a breadth-first tree is a star.
const LARGE_CLIQUES: &[Cases] =
    &[Cases::Fixed("clique-tree", &[12.0, 500.0, 1.0]), Cases::Fixed("clique-tree", &[60.0, 300.0, 3.0])];
/// All from sources away from the clique that restricts them.
const RESTRICTED: &[Cases] = &[
    Cases::Fixed("parent-restricted-clique-tree", &[200.0, 40.0, 2.0]),
    Cases::Fixed("child-restricted-clique-tree", &[200.0, 40.0, 2.0]),
    Cases::Traps(Trap::BackwardComb, &[40, 80, 160]),
];

pub(super) fn claims() -> Vec<Claim> {
    vec![
        claim(
            "lemma-6.4",
            "Fibonacci method: the i-th is informed by ⌈1.441 log i⌉ + 2",
            &[Cases::Seeds(3000)],
            |case| {
                let place = case.seed as usize + 1;
                let calls = fibonacci_calls(place);
                let (caller, round) = calls[place - 1];
                let caller_informed = caller.checked_sub(1).map_or(0, |before| calls[before].1);
                anyhow::ensure!(
                    (1..=2).contains(&(round - caller_informed)),
                    "a call is not in its caller's two rounds"
                );
                at_most(round, (1.441 * (place as f64).log2()).ceil() + 2.0)
            },
        ),
        claim("lemma-6.5", "the root's rank ≤ b", TREES, |case| {
            at_most(clique_ranks(&case.graph, &tree(case)?)[0], case.optimum(Model::Telephone)?.1)
        }),
        claim("lemma-6.6", "the root's degree ≤ b", TREES, |case| {
            at_most(tree(case)?.degrees(&case.graph)[0], case.optimum(Model::Telephone)?.1)
        }),
        ratio_claim(
            "theorem-6.8",
            "2a: its sum ≤ 2b + (⌈log n⌉ + 1)²",
            &[
                LARGE_CLIQUES,
                &[Cases::Traps(Trap::ChainOfPairs, &[10_000]), Cases::Traps(Trap::Decoys, &[200])],
            ]
            .concat(),
            Control::BreadthFirst,
            |case| {
                let run = case.guaranteed(Model::Telephone, Algorithm::CliqueTree)?;
                at_most(run.promised, 2.0 * run.optimum + f64::from((ceil_log2(case.size()) + 1).pow(2)))
            },
        ),
        ratio_claim(
            "claim-6.9",
            "2b: its sum ≤ rank + 1.441 (degree + Σ log PI) + 5 depth + log size",
            LARGE_CLIQUES,
            Control::BreadthFirst,
            claim_6_9,
        ),
        ratio_claim(
            "theorem-6.10",
            "2b: on 2-restricted trees that sum ≤ 8 b, from any source",
            RESTRICTED,
            Control::DepthFirst,
            |case| {
                let run = case.guaranteed(Model::Telephone, Algorithm::CliqueTreeFibonacci)?;
                at_most(run.promised, 8.0 * run.optimum)
            },
        ),
    ]
}

/// The i-th child by degree waits ⌈1.441 log i⌉ + 4 rounds and its turn. The turns add up to the root's rank, and
/// the terms log(i / PI) to its degree.
fn claim_6_9(case: &Instance) -> Result<Measure> {
    const FIBONACCI: f64 = 1.441;
    let tree = tree(case)?;
    let mut path_sums = vec![0.0; tree.cliques().len()];
    for clique in 1..path_sums.len() {
        let parent = tree.parent(clique).context("a second root")?;
        let entries = tree.parent_index(&case.graph, parent) as f64;
        path_sums[clique] = path_sums[parent] + FIBONACCI * entries.log2() + 5.0;
    }
    let rank = clique_ranks(&case.graph, &tree)[0] as f64;
    let degree = f64::from(tree.degrees(&case.graph)[0]);
    let last_doubling = f64::from(ceil_log2(tree.cliques().iter().map(<[_]>::len).max().unwrap_or(1)));
    at_most(
        case.guaranteed(Model::Telephone, Algorithm::CliqueTreeFibonacci)?.promised,
        rank + FIBONACCI * degree + path_sums.into_iter().fold(0.0, f64::max) + last_doubling,
    )
}

fn tree(case: &Instance) -> Result<CliqueTree> {
    Ok(CliqueTree::new(
        &case.graph,
        case.cliques.as_ref().context("the family gives no partition")?,
        case.sources[0],
    )?)
}
