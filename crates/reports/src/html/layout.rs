use phonetree_graph::{Bfs, Graph};
use phonetree_graph_files::Network;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// Finer than any screen, in four digits a coordinate.
const SCALE: f64 = 10_000.0;
/// The pairs moved in all sweeps together, which takes under a second; and limits on the sweeps.
const MOST_MOVES: usize = 40_000_000;
const FEWEST_SWEEPS: usize = 12;
const MOST_SWEEPS: usize = 200;
/// Where those limits do not allow all pairs, the ones farther apart than this are sampled.
const ALWAYS_MOVED_WITHIN: u32 = 2;
/// In the last sweep, neighbours close this share of their error.
const FINAL_RATE: f64 = 0.05;
/// Points that coincide are taken to be this far apart, to avoid a division by zero.
const LEAST_LENGTH: f64 = 1e-9;

/// The file's positions, if they tell vertices apart. Like the others, they are whole numbers up to `SCALE`.
pub(super) fn given(network: &Network) -> Option<Vec<[u32; 2]>> {
    network.positions.as_deref().map(scaled).filter(|positions| {
        let distinct: std::collections::BTreeSet<_> = positions.iter().collect();
        2 * distinct.len() > positions.len()
    })
}

pub(super) fn computed(graph: &Graph) -> Vec<[u32; 2]> {
    scaled(&widest_across(minimize_stress(graph)))
}

fn scaled(points: &[[f64; 2]]) -> Vec<[u32; 2]> {
    let extreme = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| points.iter().map(|point| point[axis]).reduce(pick).unwrap_or(0.0))
    };
    let low = extreme(f64::min);
    let high = extreme(f64::max);
    let span = (high[0] - low[0]).max(high[1] - low[1]).max(f64::MIN_POSITIVE);
    points
        .iter()
        .map(|point| [0, 1].map(|axis| ((point[axis] - low[axis]) / span * SCALE).round() as u32))
        .collect()
}

/// Stochastic gradient descent on stress: each pair in turn moves towards its distance in hops.
fn minimize_stress(graph: &Graph) -> Vec<[f64; 2]> {
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    let mut pairs: Vec<[u16; 3]> = Vec::new();
    let share_moved = (2 * MOST_MOVES / FEWEST_SWEEPS) as f64 / graph.vertex_count().pow(2) as f64;
    for v in graph.vertices() {
        let search = Bfs::new(graph, &[v]);
        // Other components are kept just beyond the rim.
        let hops = |u| search.distance(u).unwrap_or(search.eccentricity() + 2);
        for u in graph.vertices().take(v.index()) {
            if hops(u) <= ALWAYS_MOVED_WITHIN || share_moved >= 1.0 || rng.random_bool(share_moved) {
                pairs.push([u.number(), v.number(), hops(u)].map(|value| value as u16));
            }
        }
    }
    pairs.shuffle(&mut rng);
    let diameter = f64::from(pairs.iter().map(|pair| pair[2]).max().unwrap_or(1));
    let mut points: Vec<[f64; 2]> = graph.vertices().map(|_| rng.random()).collect();
    let sweeps = (MOST_MOVES / pairs.len().max(1)).clamp(FEWEST_SWEEPS, MOST_SWEEPS);
    for sweep in 0..sweeps {
        // It falls geometrically, from a rate that puts even the farthest pair right at once.
        let rate = diameter
            * diameter
            * (FINAL_RATE / (diameter * diameter)).powf(sweep as f64 / (sweeps - 1) as f64);
        for &[u, v, hops] in &pairs {
            let u = usize::from(u);
            let v = usize::from(v);
            let hops = f64::from(hops);
            let apart = [0, 1].map(|axis| points[u][axis] - points[v][axis]);
            let length = (apart[0] * apart[0] + apart[1] * apart[1]).sqrt().max(LEAST_LENGTH);
            let pull = (rate / (hops * hops)).min(1.0) * (length - hops) / (2.0 * length);
            points[u] = [0, 1].map(|axis| points[u][axis] - pull * apart[axis]);
            points[v] = [0, 1].map(|axis| points[v][axis] + pull * apart[axis]);
        }
    }
    points
}

/// Turns the points so that their principal axis is horizontal.
fn widest_across(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let mean = |value: &dyn Fn(&[f64; 2]) -> f64| points.iter().map(value).sum::<f64>() / points.len() as f64;
    let covariance = |a: usize, b: usize| {
        mean(&|point| point[a] * point[b]) - mean(&|point| point[a]) * mean(&|point| point[b])
    };
    let angle = f64::atan2(2.0 * covariance(0, 1), covariance(0, 0) - covariance(1, 1)) / 2.0;
    let (sin, cos) = angle.sin_cos();
    points.iter().map(|&[x, y]| [x * cos + y * sin, y * cos - x * sin]).collect()
}
