//! §6.

use anyhow::{Context, Result};
use phonetree::decompose::CliqueTree;
use phonetree::telephone::{clique_ranks, fibonacci_calls};
use phonetree::{Algorithm, Model};

use super::{Cases, Claim, Instance, at_most, ceil_log2, claim};

const TREES: &[Cases] = &[
    Cases::Family("clique-tree", |n| vec![(n / 2.0).floor(), 3.0, 3.0], 2000),
    Cases::Family("clique-tree", |n| vec![n, 20.0, 12.0], 300),
];
const PARENT_RESTRICTED: Cases = Cases::Family("parent-restricted-clique-tree", |n| vec![n, 20.0, 2.0], 300);
const CHILD_RESTRICTED: Cases = Cases::Family("child-restricted-clique-tree", |n| vec![n, 20.0, 2.0], 300);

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
        claim("theorem-6.8", "2a: rounds ≤ rank + the largest Σ⌈log size⌉ on a path", TREES, |case| {
            let tree = tree(case)?;
            let path_sum = |clique: usize| {
                std::iter::successors(Some(clique), |&clique| tree.parent(clique))
                    .map(|clique| ceil_log2(tree.cliques()[clique].len()))
                    .sum::<u32>()
            };
            let doubling = (0..tree.cliques().len()).map(path_sum).max().unwrap_or(0);
            at_most(
                case.guaranteed(Model::Telephone, Algorithm::CliqueTree)?.rounds,
                clique_ranks(&case.graph, &tree)[0] + u64::from(doubling),
            )
        }),
        claim("claim-6.9", "2b: rounds ≤ its sum of delays on the worst path", TREES, |case| {
            let run = case.guaranteed(Model::Telephone, Algorithm::CliqueTreeFibonacci)?;
            at_most(run.rounds, run.promised)
        }),
        claim(
            "theorem-6.10",
            "2b: on 2-restricted trees that sum ≤ 8 b",
            &[PARENT_RESTRICTED, CHILD_RESTRICTED],
            |case| {
                let tree = tree(case)?;
                let largest = |index: fn(&CliqueTree, &phonetree::Graph, usize) -> usize| {
                    (0..tree.cliques().len()).map(|clique| index(&tree, &case.graph, clique)).max()
                };
                at_most(
                    largest(CliqueTree::parent_index).min(largest(CliqueTree::child_index)).unwrap_or(0),
                    2u32,
                )?;
                let run = case.guaranteed(Model::Telephone, Algorithm::CliqueTreeFibonacci)?;
                at_most(run.promised, 8.0 * run.optimum)
            },
        ),
    ]
}

fn tree(case: &Instance) -> Result<CliqueTree> {
    Ok(CliqueTree::new(
        &case.graph,
        case.cliques.as_ref().context("the family gives no partition")?,
        case.sources[0],
    )?)
}
