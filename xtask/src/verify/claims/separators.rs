//! §5.

use anyhow::{Result, ensure};
use phonetree::decompose::{
    ChordalSeparators, GeneralSeparators, PlanarSeparators, SeparatorFinder, TreewidthSeparators,
};
use phonetree::graph::{Clusters, Subgraphs};
use phonetree::{Algorithm, Model, Vertex};

use super::{
    ASSORTED, Cases, Claim, Control, HUBS, Instance, LARGE, MEDIUM, Measure, Trap, at_most, claim, exactly,
    ratio_claim, square,
};

const CHORDAL: &[Cases] = &[
    Cases::Family("chordal", |n| vec![n, 6.0], 3000),
    Cases::Family("k-tree", |n| vec![n, 3.0], 3000),
    Cases::Each("complete", 1, 70),
];
const SERIES_PARALLEL: &[Cases] = &[Cases::Family("series-parallel", |n| vec![n], 3000)];
const OUTERPLANAR: &[Cases] = &[Cases::Family("outerplanar", |n| vec![n], 3000)];
const LAYERED: &[Cases] = &[
    Cases::Family("k-outerplanar", |n| vec![n, 2.0], 3000),
    Cases::Family("k-outerplanar", |n| vec![n, 3.0], 3000),
    Cases::Family("k-outerplanar", |n| vec![8.0 * n, 8.0], 400),
];
const PLANAR: &[Cases] = &[
    Cases::Family("planar", |n| vec![n, 3.0], 3000),
    Cases::Family("planar", |n| vec![n, 6.0], 3000),
    Cases::Family("grid", square, 3000),
    // Nested rings are so deep that only Lipton and Tarjan's levels are short.
    Cases::Family("k-outerplanar", |n| vec![n, (n / 5.0).floor()], 3000),
];

pub(super) fn claims() -> Vec<Claim> {
    vec![
        claim("separator-balance", "the general finder leaves no component above 2/3", ASSORTED, |case| {
            check_separators(case, &mut GeneralSeparators::default(), |found| {
                at_most(found.largest_left, found.cluster * 2 / 3)
            })
        }),
        ratio_claim(
            "lemma-5.5",
            "APPROX_SEP's sum ≤ (b + 1) × the sum of each level's separator size",
            &HUBS[..2],
            Control::BreadthFirst,
            lemma_5_5,
        ),
        ratio_claim(
            "theorem-5.6",
            "with separators of at most φ, that sum ≤ φ b log n",
            &[
                Cases::Traps(Trap::HubOver("random-tree", |n| vec![n]), LARGE),
                Cases::Traps(Trap::HubOverCompleteKTree(2), LARGE),
                Cases::Traps(Trap::HubOverCompleteKTree(4), LARGE),
            ],
            Control::BreadthFirst,
            |case| {
                let largest = TreewidthSeparators::new(&case.graph)?.width() + 1;
                ratio(case, Algorithm::Treewidth, largest as f64 * case.log_size())
            },
        ),
        claim("theorem-5.7", "chordal: a clique leaves no component above 1/2", CHORDAL, |case| {
            check_separators(case, &mut ChordalSeparators::new(&case.graph)?, |found| {
                ensure!(
                    found
                        .vertices
                        .iter()
                        .all(|&u| found.vertices.iter().all(|&v| u == v || case.graph.has_edge(u, v))),
                    "it is no clique"
                );
                at_most(found.largest_left, found.cluster / 2)
            })
        }),
        ratio_claim(
            "corollary-5.8",
            "chordal: that sum ≤ (2 log n + 1) b",
            &[
                Cases::Traps(Trap::HubOver("chordal", |n| vec![n, 6.0]), MEDIUM),
                Cases::Traps(Trap::HubOver("k-tree", |n| vec![n, 3.0]), MEDIUM),
                Cases::Each("complete", 511, 514),
            ],
            Control::BreadthFirst,
            |case| ratio(case, Algorithm::Chordal, 2.0 * case.log_size() + 1.0),
        ),
        claim(
            "chordal-complete",
            "chordal: ⌈log n⌉ rounds on a complete graph",
            &[Cases::Each("complete", 1, 70)],
            |case| {
                exactly(case.guaranteed(Model::Telephone, Algorithm::Chordal)?.rounds, case.log_size().ceil())
            },
        ),
        claim(
            "width-2",
            "series-parallel and outerplanar: balanced separators of at most 3",
            &[SERIES_PARALLEL, OUTERPLANAR].concat(),
            |case| {
                let mut finder = TreewidthSeparators::new(&case.graph)?;
                at_most(finder.width(), 2u32)?;
                check_separators(case, &mut finder, |found| at_most(found.vertices.len(), 3u32))
            },
        ),
        claim("layers", "k-outerplanar: balanced separators of at most 2k + 1", LAYERED, |case| {
            check_separators(case, &mut TreewidthSeparators::new(&case.graph)?, |found| {
                at_most(found.vertices.len(), 2.0 * case.parameters[1] + 1.0)
            })
        }),
        ratio_claim(
            "theorem-5.9",
            "k-outerplanar: that sum ≤ k b log n",
            &[
                Cases::Traps(Trap::Layers(2), LARGE),
                Cases::Traps(Trap::Layers(3), LARGE),
                Cases::Traps(Trap::Layers(4), &LARGE[1..]),
            ],
            Control::BreadthFirst,
            |case| ratio(case, Algorithm::Treewidth, case.parameters[0] * case.log_size()),
        ),
        ratio_claim(
            "corollary-5.10",
            "outerplanar: that sum ≤ b log n",
            &[Cases::Traps(Trap::Layers(1), LARGE)],
            Control::DepthFirst,
            |case| ratio(case, Algorithm::Treewidth, case.log_size()),
        ),
        // Only at this size does √n outgrow log² n.
        ratio_claim(
            "theorem-5.11",
            "series-parallel: that sum ≤ b log n",
            &[Cases::Traps(Trap::HubOverBinomialTree, &[1 << 17, 1 << 18])],
            Control::Sqrt,
            |case| ratio(case, Algorithm::Treewidth, case.log_size()),
        ),
        claim("theorem-5.12", "planar: balanced separators of at most √(8s) + 2", PLANAR, |case| {
            check_separators(case, &mut PlanarSeparators::new(&case.graph)?, |found| {
                ensure!(
                    !found.is_cycle
                        || found.vertices.windows(2).all(|pair| case.graph.has_edge(pair[0], pair[1])),
                    "the cycle has a gap"
                );
                at_most(found.vertices.len(), (8.0 * found.cluster as f64).sqrt() + 2.0)
            })
        }),
        ratio_claim(
            "theorem-5.13",
            "planar: that sum ≤ 3 b n^¼ / √log n",
            &[Cases::Traps(Trap::Layers(2), &[1 << 16, 1 << 17]), Cases::Traps(Trap::Layers(3), &[1 << 17])],
            Control::Sqrt,
            |case| {
                ratio(case, Algorithm::Planar, 3.0 * (case.size() as f64).powf(0.25) / case.log_size().sqrt())
            },
        ),
    ]
}

/// The proof's own count: a level takes one cover for each vertex of its largest separator, and as many rounds
/// to spread inside it. The sizes come from a decomposition apart from the algorithm's.
fn lemma_5_5(case: &Instance) -> Result<Measure> {
    let mut largest_by_level: Vec<usize> = Vec::new();
    check_separators(case, &mut GeneralSeparators::default(), |found| {
        largest_by_level.resize(largest_by_level.len().max(found.level + 1), 0);
        largest_by_level[found.level] = largest_by_level[found.level].max(found.vertices.len());
        Ok(Measure::default())
    })?;
    let run = case.guaranteed(Model::Telephone, Algorithm::Separator)?;
    at_most(run.promised, (run.optimum + 1.0) * largest_by_level.iter().sum::<usize>() as f64)
}

fn ratio(case: &Instance, algorithm: Algorithm, ratio: f64) -> Result<Measure> {
    let run = case.guaranteed(Model::Telephone, algorithm)?;
    at_most(run.promised, ratio * run.optimum)
}

struct Found {
    /// How many separators lie above it.
    level: usize,
    cluster: usize,
    /// In the whole graph's numbering.
    vertices: Vec<Vertex>,
    is_cycle: bool,
    largest_left: usize,
}

/// Separates the graph, then what is left, and so on. Every separator must be balanced and pass `check`.
fn check_separators(
    case: &Instance,
    finder: &mut dyn SeparatorFinder,
    mut check: impl FnMut(&Found) -> Result<Measure>,
) -> Result<Measure> {
    let mut subgraphs = Subgraphs::new(&case.graph);
    let mut pending: Vec<(usize, Vec<Vertex>)> = vec![(0, case.graph.vertices().collect())];
    let mut worst = Measure::default();
    while let Some((level, members)) = pending.pop() {
        let cluster = subgraphs.induced(&members);
        let separator = finder.separate(&cluster, &members);
        let original =
            |vertices: &[Vertex]| vertices.iter().map(|&vertex| members[vertex]).collect::<Vec<_>>();
        let left = Clusters::components(&cluster, |vertex| !separator.vertices.contains(&vertex));
        let largest_left = left.iter().map(<[_]>::len).max().unwrap_or(0);
        at_most(largest_left, members.len() * 2 / 3)?;
        let measure = check(&Found {
            level,
            cluster: members.len(),
            vertices: original(&separator.vertices),
            is_cycle: separator.is_cycle,
            largest_left,
        })?;
        worst = std::cmp::max_by(measure, worst, |a, b| a.tightness().total_cmp(&b.tightness()));
        pending.extend(left.iter().map(|component| (level + 1, original(component))));
    }
    Ok(worst)
}
