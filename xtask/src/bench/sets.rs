//! The generated sets of instances. Each is the same on every machine.

use anyhow::Result;
use phonetree::families::{Cluster, generate, shuffled};
use phonetree::formats::{GraphFormat, write_graph};
use phonetree::{Request, Task};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::instance::{Instance, collective_request, postal_request};
use super::networks::{Fabric, random_times, targets, timed_table};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Set {
    /// The families that the broadcast literature studies, shuffled
    Literature,
    /// Random graphs with hubs, shuffled
    Hubs,
    /// Butterflies, cube-connected cycles, de Bruijn and shuffle-exchange graphs
    Interconnects,
    /// Small interconnects, grids and Cayley graphs, for --task gossip
    SmallInterconnects,
    /// Sparse graphs with random link times, directions or targets
    LinkTimes,
    /// Complete graphs with link times
    DenseNetworks,
    /// Collectives with given chunks on fabrics
    Collectives,
    /// All-to-all on fabrics
    AllToAll,
}

impl Set {
    /// The sets of graphs ask the `question`. The others have their own.
    pub(super) fn instances(self, question: &Request) -> Result<Vec<Instance>> {
        match self {
            Self::Literature => graphs(literature(), Order::Shuffled, question),
            Self::Hubs => graphs(hubs(), Order::Shuffled, question),
            Self::Interconnects => graphs(interconnects(), Order::Usual, question),
            Self::SmallInterconnects => graphs(listed(SMALL_INTERCONNECTS), Order::Shuffled, question),
            Self::LinkTimes => link_times(),
            Self::DenseNetworks => dense_networks(),
            Self::Collectives => collectives(),
            Self::AllToAll => all_to_all(),
        }
    }
}

/// Each family, with the parameters of each of its graphs.
type Listing = [(&'static str, &'static [&'static [u32]])];
type Graphs = Vec<(&'static str, Vec<f64>)>;

const LITERATURE: &Listing = &[
    ("cactus", &[&[100, 20], &[600, 12]]),
    ("chordal-ring", &[&[1000, 45]]),
    ("circulant", &[&[500, 1, 22], &[1000, 1, 37, 411], &[2000, 1, 29, 310, 777]]),
    ("harary", &[&[600, 8], &[1000, 10], &[2000, 6]]),
    ("kautz", &[&[2, 7], &[2, 9], &[3, 5], &[4, 5]]),
    ("knodel", &[&[256, 7], &[510, 7], &[600, 6], &[1024, 10], &[2046, 10], &[4096, 12]]),
    ("petersen", &[&[200, 13], &[1000, 31]]),
    (
        "regular",
        &[&[200, 3], &[1000, 3], &[5000, 3], &[400, 4], &[2000, 4], &[1000, 5], &[900, 6], &[4000, 8]],
    ),
    ("split", &[&[30, 400, 3], &[150, 3000, 3]]),
    ("torus", &[&[9, 9, 9], &[5, 5, 5, 5], &[3, 3, 3, 3, 3, 3]]),
];

const SMALL_INTERCONNECTS: &Listing = &[
    ("butterfly", &[&[3], &[4], &[5], &[7]]),
    ("cube-connected-cycles", &[&[3], &[4], &[5], &[6], &[7]]),
    ("de-bruijn", &[&[4], &[6], &[8], &[10]]),
    ("grid", &[&[4, 3], &[5, 7], &[10, 10], &[15, 15]]),
    ("knodel", &[&[44, 4], &[126, 6], &[1000, 9]]),
    ("pancake", &[&[4], &[5], &[7]]),
    ("shuffle-exchange", &[&[4], &[5], &[6], &[8], &[10], &[13]]),
    ("star-graph", &[&[4], &[5], &[6]]),
    ("torus", &[&[3, 5], &[5, 5], &[5, 7], &[9, 7]]),
];

fn listed(listing: &Listing) -> Graphs {
    let mut graphs = Graphs::new();
    for &(family, sizes) in listing {
        graphs.extend(sizes.iter().map(|&size| (family, size.iter().copied().map(f64::from).collect())));
    }
    graphs
}

fn literature() -> Graphs {
    let mut graphs = listed(LITERATURE);
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    for (family, paths, longest) in
        [("flower", 20, 70), ("flower", 60, 200), ("melon", 20, 35), ("melon", 60, 100)]
    {
        graphs.push((family, (0..paths).map(|_| f64::from(rng.random_range(2..=longest))).collect()));
    }
    graphs
}

fn hubs() -> Graphs {
    let kinds = [
        ("k-tree", 2.0),
        ("k-tree", 3.0),
        ("k-tree", 4.0),
        ("chordal", 4.0),
        ("planar", 3.0),
        ("preferential-attachment", 2.0),
    ];
    let of_size = |vertices: f64| kinds.map(|(family, other)| (family, vec![vertices, other]));
    [100.0, 200.0, 300.0, 500.0, 1000.0, 3000.0].into_iter().flat_map(of_size).collect()
}

fn interconnects() -> Graphs {
    let largest =
        [("butterfly", 13), ("cube-connected-cycles", 13), ("de-bruijn", 16), ("shuffle-exchange", 16)];
    let up_to = |(family, last)| (3..=last).map(move |dimension: u32| (family, vec![f64::from(dimension)]));
    largest.into_iter().flat_map(up_to).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Order {
    Usual,
    Shuffled,
}

/// The words that `phonetree generate` takes.
fn name_of(family: &str, parameters: &[f64]) -> String {
    parameters.iter().fold(family.into(), |name, parameter| format!("{name} {parameter}"))
}

/// The source of each is vertex 0.
fn graphs(graphs: Graphs, order: Order, question: &Request) -> Result<Vec<Instance>> {
    let mut instances = Vec::new();
    for (family, parameters) in graphs {
        let mut graph = generate(family, &parameters, 0)?.graph;
        if order == Order::Shuffled {
            graph = shuffled(&graph, 0).0;
        }
        let mut file = Vec::new();
        write_graph(&graph, GraphFormat::Sparse6, &mut file)?;
        let name = name_of(family, &parameters);
        instances.push(Instance::new(family, name, file, question.clone()));
    }
    Ok(instances)
}

fn link_times() -> Result<Vec<Instance>> {
    let shapes: [(&str, &[f64]); 8] = [
        ("planar", &[60.0, 5.0]),
        ("planar", &[500.0, 6.0]),
        ("preferential-attachment", &[200.0, 2.0]),
        ("small-world", &[100.0, 6.0, 0.3]),
        ("small-world", &[1000.0, 4.0, 0.1]),
        ("de-bruijn", &[10.0]),
        ("fat-tree", &[16.0]),
        ("grid", &[70.0, 70.0]),
    ];
    // With the longest busy time and the longest latency.
    let groups = [
        ("latencies", 1, 20),
        ("busy-times", 8, 0),
        ("both", 8, 20),
        ("targets", 8, 20),
        ("directed", 8, 20),
    ];
    let mut instances = Vec::new();
    for (family, parameters) in shapes {
        let graph = generate(family, parameters, 0)?.graph;
        for (group, busy, latency) in groups {
            let mut request = postal_request("0");
            let mut links: Vec<_> = random_times(&graph, busy, latency).collect();
            if group == "targets" {
                request.targets_file = Some(targets(&graph).into());
            } else if group == "directed" {
                // The way back has the times of some other link.
                let back = links
                    .iter()
                    .zip(links.iter().rev())
                    .map(|(&([from, to], _), other)| ([to, from], other.1));
                links.extend(Vec::from_iter(back));
                request.directed = true;
            }
            let name = format!("{}, {group}", name_of(family, parameters));
            instances.push(Instance::new(group, name, timed_table(links.into_iter()), request));
        }
    }
    Ok(instances)
}

fn dense_networks() -> Result<Vec<Instance>> {
    let mut instances = Vec::new();
    let shapes: [&[u32]; 8] =
        [&[4, 8], &[24, 4], &[16, 16], &[10, 48], &[64, 8], &[3, 3, 3], &[4, 8, 8], &[8, 4, 12]];
    // The busy time and the delay of each level, from the lowest up.
    for (parts, times) in shapes
        .into_iter()
        .flat_map(|parts| [(parts, [[1, 2], [3, 10], [8, 40]]), (parts, [[2, 3], [5, 25], [5, 90]])])
    {
        let levels = parts.iter().zip(times[..parts.len()].iter().rev());
        let parameters: Vec<f64> =
            levels.flat_map(|(&parts, &[busy, delay])| [parts, busy, delay]).map(f64::from).collect();
        let cluster = Cluster::new(&parameters)?;
        let links = cluster.links(Some(0)).map(|(ends, times)| (ends, times.map(|time| time as u32)));
        instances.push(Instance::new(
            "clusters",
            name_of(Cluster::NAME, &parameters),
            timed_table(links),
            postal_request("0"),
        ));
    }

    let mut rng = Pcg64Mcg::seed_from_u64(0);
    for count in [16, 24, 32, 48, 64, 100, 200, 256] {
        let pairs = || {
            (0..count).flat_map(|from| (0..count).map(move |to| [from, to])).filter(|[from, to]| from != to)
        };
        let mut request = postal_request("0");
        request.directed = true;
        let speeds: Vec<u32> = (0..count).map(|_| rng.random_range(1..=10)).collect();
        let links = pairs().map(|ends| (ends, [speeds[ends[0] as usize]; 2]));
        instances.push(Instance::new(
            "speeds",
            format!("{count} speeds"),
            timed_table(links),
            request.clone(),
        ));

        let places: Vec<[f64; 2]> =
            (0..count).map(|_| [(); 2].map(|()| rng.random_range(0.0..100.0))).collect();
        for busy in [8, 32] {
            let links = pairs().map(|ends| {
                let [one, other] = ends.map(|end| places[end as usize]);
                (ends, [busy, busy + (one[0] - other[0]).hypot(one[1] - other[1]) as u32])
            });
            instances.push(Instance::new(
                "sites",
                format!("{count} sites, busy {busy}"),
                timed_table(links),
                request.clone(),
            ));
        }
    }
    Ok(instances)
}

/// The bytes of a chunk in a collective, and of what each rank has for each in an all-to-all.
const PART: f64 = 1.2e6;

/// Each with its group and its name.
fn fabrics() -> Result<Vec<(&'static str, &'static str, Fabric)>> {
    let direct = Fabric::direct;
    Ok(vec![
        ("direct", "ring of 9", direct("cycle", &[9.0])?),
        ("direct", "mesh 4x4", direct("grid", &[4.0, 4.0])?),
        ("direct", "mesh 8x8", direct("grid", &[8.0, 8.0])?),
        ("direct", "torus 4x4x4", direct("torus", &[4.0; 3])?),
        ("direct", "random, 32 of degree 3", direct("regular", &[32.0, 3.0])?),
        ("uneven", "torus 6x6, failed links", direct("torus", &[6.0; 2])?.with_failures(4)),
        ("uneven", "hypercube of 32, failed links", direct("hypercube", &[5.0])?.with_failures(4)),
        (
            "uneven",
            "random, 64 of degree 4, mixed rates",
            direct("regular", &[64.0, 4.0])?.with_mixed_rates(),
        ),
        ("switched", "4 machines on rails", Fabric::rails(4)),
        ("switched", "fat tree of 48, 2:1", Fabric::fat_tree(6, 8, 4, 25)),
        ("switched", "fat tree of 32, no bottleneck", Fabric::fat_tree(4, 8, 8, 25)),
        ("switched", "dragonfly of 72, no bottleneck", Fabric::dragonfly(9, 4, 2)),
    ])
}

fn collectives() -> Result<Vec<Instance>> {
    let mut instances = Vec::new();
    for (group, name, fabric) in fabrics()? {
        let ranks = fabric.rank_count() as f64;
        for (task, chunks, shares) in
            [(Task::AllGather, 2, ranks), (Task::AllReduce, 1, ranks), (Task::Broadcast, 16, 1.0)]
        {
            let size = PART * f64::from(chunks) * shares;
            let request = collective_request(task, size, Some(chunks), fabric.has_switches());
            instances.push(Instance::new(group, format!("{name}, {task}"), fabric.table(), request));
        }
    }
    Ok(instances)
}

fn all_to_all() -> Result<Vec<Instance>> {
    let large = [
        ("large", "torus 8x8x8", Fabric::direct("torus", &[8.0; 3])?),
        ("large", "fat tree of 512, 2:1", Fabric::fat_tree(32, 16, 8, 25)),
        ("large", "fat tree of 512, fast spines", Fabric::fat_tree(16, 32, 8, 100)),
    ];
    let instance = |(group, name, fabric): (&str, &str, Fabric)| {
        let request = collective_request(
            Task::AllToAll,
            PART * fabric.rank_count() as f64,
            None,
            fabric.has_switches(),
        );
        Instance::new(group, name.into(), fabric.table(), request)
    };
    Ok(fabrics()?.into_iter().chain(large).map(instance).collect())
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use clap::ValueEnum;

    use super::*;

    #[test]
    fn the_smallest_instance_of_each_group_has_a_score() {
        for set in Set::value_variants() {
            let mut instances = set.instances(&Request::default()).unwrap();
            instances.retain(|instance| instance.group != "large");
            instances.sort_by_key(|instance| (instance.group.clone(), instance.file.len()));
            instances.dedup_by_key(|instance| instance.group.clone());
            for instance in instances {
                let network = instance.request.read(instance.file.clone()).unwrap();
                let score = instance.score(network, Some(Duration::ZERO)).unwrap();
                assert!(0.0 < score.bound && score.bound <= score.length, "{}", score.name);
            }
        }
    }
}
