//! Each model's first pass on every family, over its sizes and its other parameters. A pass *stalls* on a graph where
//! it takes far longer than on one of that graph's neighbours in the sweep.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use phonetree::families::{FAMILIES, generate};
use phonetree::schedule::timed::TimedProblem;
use phonetree::{Graph, Model, Problem, Task, Vertex, solve, solve_timed};

use super::dijkstra::with_random_times;
use super::{Arguments, timed};
use crate::first_pass;

/// The most that a graph may take, for each vertex and edge, as a multiple of a neighbour.
const MAX_RATIO: f64 = 3.0;
/// No neighbour counts as faster than this, since a first pass may spend about three times as long on its polish.
const MIN_SECONDS: f64 = 0.2;
/// The sizes, as shares of the largest.
const SIZES: [f64; 5] = [0.03, 0.1, 0.3, 0.6, 1.0];
/// The seeds take turns, so that none is special.
const SEEDS: [u64; 3] = [5, 0, 1];

struct Pass {
    name: &'static str,
    /// Its largest graphs, as a share of the sweep's. A schedule of gossip can be quadratic in its graph.
    scale: f64,
    /// `None` for the postal model.
    problem: Option<fn() -> Problem>,
}

fn broadcast(model: Model) -> Problem {
    Problem::broadcast([Vertex::new(0)]).with_model(model)
}

const PASSES: &[Pass] = &[
    Pass { name: "telephone", scale: 1.0, problem: Some(|| broadcast(Model::Telephone)) },
    Pass { name: "postal", scale: 1.0, problem: None },
    Pass { name: "open-path", scale: 1.0, problem: Some(|| broadcast(Model::OpenPath)) },
    Pass { name: "open-line", scale: 1.0, problem: Some(|| broadcast(Model::OpenLine)) },
    Pass { name: "pieces", scale: 1.0, problem: Some(|| broadcast(Model::MessagePassing).with_messages(4)) },
    Pass { name: "gossip", scale: 1.0, problem: Some(Problem::gossip) },
    Pass {
        name: "all-gather",
        scale: 1e-3,
        problem: Some(|| Problem::gossip().with_model(Model::MessagePassing)),
    },
];

/// The parameters that give `family` about `n` vertices, for each value of its other parameters.
fn variants(family: &str, n: f64) -> Option<Vec<Vec<f64>>> {
    let each = |others: &[f64], parameters: &dyn Fn(f64) -> Vec<f64>| -> Vec<Vec<f64>> {
        others.iter().map(|&other| parameters(other)).collect()
    };
    // The largest dimension whose graph has at most about `n` vertices.
    let dimension = |vertices: &dyn Fn(f64) -> f64| {
        vec![vec![(3..30).map(f64::from).take_while(|&d| vertices(d) <= 1.1 * n).last().unwrap_or(3.0)]]
    };
    let whole = f64::round;
    Some(match family {
        "path" | "cycle" | "star" | "wheel" | "random-tree" | "series-parallel" | "outerplanar" => {
            vec![vec![n]]
        }
        "complete" => vec![vec![whole(2.0 * n.sqrt())]],
        "grid" | "torus" => {
            let sides = |count: u8| vec![whole(n.powf(1.0 / f64::from(count))); count.into()];
            vec![vec![4.0, whole(n / 4.0)], sides(2), sides(3)]
        }
        "binomial-tree" | "hypercube" | "de-bruijn" | "shuffle-exchange" => dimension(&f64::exp2),
        "butterfly" | "cube-connected-cycles" => dimension(&|d| d * d.exp2()),
        "pancake" | "star-graph" => dimension(&|d| (1..=d as u32).map(f64::from).product()),
        "harary" | "knodel" => each(&[2.0, 3.0, 4.0], &|degree| vec![2.0 * whole(n / 2.0), degree]),
        "kautz" => vec![vec![2.0, dimension(&|d| 1.5 * d.exp2())[0][0]]],
        "circulant" => vec![vec![n, 1.0, whole(n.sqrt())]],
        "chordal-ring" => vec![vec![2.0 * whole(n / 2.0), 2.0 * whole(n.sqrt() / 2.0) + 1.0]],
        "petersen" => vec![vec![whole(n / 2.0), whole(n.sqrt() / 2.0)]],
        "regular" => each(&[3.0, 4.0, 8.0], &|degree| vec![2.0 * whole(n / 2.0), degree]),
        "split" => each(&[2.0, 4.0], &|links| vec![whole(n.sqrt()), n, links]),
        "cactus" => each(&[4.0, 12.0], &|longest| vec![whole(2.0 * n / longest), longest]),
        "flower" | "melon" => each(&[2.0, 8.0], &|inner| vec![inner; whole(n / inner) as usize]),
        "gnp" => each(&[2.0, 4.0, 8.0], &|degree| vec![n, degree / n]),
        "small-world" => each(&[0.01, 0.1, 0.5], &|chance| vec![n, 4.0, chance]),
        "preferential-attachment" => each(&[1.0, 2.0, 3.0, 4.0], &|links| vec![n, links]),
        "chordal" | "k-tree" | "k-outerplanar" => each(&[2.0, 3.0, 4.0], &|k| vec![n, k]),
        "planar" => each(&[3.0, 4.0, 6.0], &|face| vec![n, face]),
        "clique-tree" | "parent-restricted-clique-tree" | "child-restricted-clique-tree" => {
            each(&[4.0, 8.0, 12.0], &|size| vec![whole(2.0 * n / size), size, 2.0])
        }
        "fat-tree" => vec![vec![2.0 * whole((4.0 * n).cbrt() / 2.0)]],
        "dragonfly" => each(&[2.0, 4.0], &|hosts| {
            let routers = whole((2.0 * n / (hosts + 1.0)).cbrt());
            vec![routers, hosts, whole(routers / 2.0)]
        }),
        _ => return None,
    })
}

struct Measurement {
    parameters: Vec<f64>,
    seconds: f64,
    /// The vertices and edges, or in all-gather those times the messages.
    size: f64,
    length: u64,
    bound: u64,
}

impl Measurement {
    fn of(pass: &Pass, graph: &Graph, parameters: &[f64]) -> Result<Self> {
        let options = first_pass();
        let mut size = (graph.vertex_count() + graph.edge_count()) as f64;
        let (length, bound, seconds) = if let Some(problem) = pass.problem.map(|problem| problem()) {
            if (problem.model, problem.task) == (Model::MessagePassing, Task::Gossip) {
                size *= graph.vertex_count() as f64;
            }
            let (solution, seconds) = timed(|| solve(graph, &problem, &options));
            let solution = solution?;
            (solution.rounds().into(), solution.lower_bound.rounds.into(), seconds)
        } else {
            let wiring = with_random_times(graph);
            let problem = TimedProblem::broadcast(Model::Postal, [Vertex::new(0)]);
            let (solution, seconds) = timed(|| solve_timed(&wiring, &problem, &options));
            let solution = solution?;
            (solution.ticks(), solution.lower_bound.ticks, seconds)
        };
        Ok(Self { parameters: parameters.to_vec(), seconds, size, length, bound })
    }

    /// What a graph of this size may be expected to take, going by a `neighbor`.
    fn expected_from(&self, neighbor: &Self) -> f64 {
        MIN_SECONDS.max(neighbor.seconds * (self.size / neighbor.size).max(1.0))
    }
}

/// One family's measurements, by the places of their size and their variant.
type Table = BTreeMap<(usize, usize), Measurement>;

fn measure(pass: &Pass, family: &str, largest: f64) -> Result<Table> {
    let mut graphs = BTreeMap::new();
    for (row, share) in SIZES.into_iter().enumerate() {
        let variants = variants(family, (share * pass.scale * largest).round());
        for (column, parameters) in variants.into_iter().flatten().enumerate() {
            graphs.insert((row, column), (parameters, SEEDS[row % SEEDS.len()]));
        }
    }
    let of = |(parameters, seed): &(Vec<f64>, u64)| {
        Measurement::of(pass, &generate(family, parameters, *seed)?.graph, parameters)
    };
    let mut table = Table::new();
    for (&place, graph) in &graphs {
        table.insert(place, of(graph)?);
    }
    // A busy machine can make one run look like a stall.
    for (place, graph) in &graphs {
        if ratio(&table, *place) > MAX_RATIO {
            let again = of(graph)?.seconds;
            table.entry(*place).and_modify(|first| first.seconds = first.seconds.min(again));
        }
    }
    Ok(table)
}

/// How many times longer the graph at a place takes than the fastest of its neighbours lets one expect. A pass that
/// meets its bound skips its later steps, so it is no measure for one that leaves a gap; 0 if no neighbour is.
fn ratio(table: &Table, (row, column): (usize, usize)) -> f64 {
    let own = &table[&(row, column)];
    let places =
        [(row.wrapping_sub(1), column), (row + 1, column), (row, column.wrapping_sub(1)), (row, column + 1)];
    let is_comparable = |neighbor: &&Measurement| own.length == own.bound || neighbor.length > neighbor.bound;
    let neighbors = places.iter().filter_map(|place| table.get(place)).filter(is_comparable);
    neighbors.map(|neighbor| own.seconds / own.expected_from(neighbor)).fold(0.0, f64::max)
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    for family in FAMILIES {
        ensure!(
            variants(family.name, arguments.up_to).is_some(),
            "the sweep lacks the family {}",
            family.name
        );
    }
    let passes: Vec<&Pass> = PASSES
        .iter()
        .filter(|pass| arguments.pass.is_empty() || arguments.pass.iter().any(|name| name == pass.name))
        .collect();
    let names: Vec<&str> = PASSES.iter().map(|pass| pass.name).collect();
    ensure!(passes.len() >= arguments.pass.len(), "the first passes are {}", names.join(", "));

    println!(
        "| first pass | family | parameters | s | µs an element | times its neighbours | bound..length |"
    );
    println!("|---|---|---|--:|--:|--:|--:|");
    let mut stalls = 0;
    for pass in passes {
        for family in FAMILIES.iter().filter(|family| arguments.wants(family.name)) {
            let table = measure(pass, family.name, arguments.up_to)?;
            let worst = table.keys().map(|&place| ratio(&table, place)).fold(0.0, f64::max);
            for (&place, Measurement { parameters, seconds, size, length, bound }) in &table {
                let ratio = ratio(&table, place);
                stalls += usize::from(ratio > MAX_RATIO);
                if arguments.each || ratio > MAX_RATIO || ratio == worst {
                    println!(
                        "| {} | {} | {:?} | {seconds:.2} | {:.2} | {ratio:.1} | {bound}..{length} |",
                        pass.name,
                        family.name,
                        &parameters[..parameters.len().min(4)],
                        1e6 * seconds / size
                    );
                }
            }
        }
    }
    ensure!(
        stalls == 0,
        "{stalls} first passes take more than {MAX_RATIO} times as long as their neighbours"
    );
    Ok(())
}
