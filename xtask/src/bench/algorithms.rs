use anyhow::Result;
use phonetree::families::generate;
use phonetree::{Algorithm, Model, Search, Vertex, optimize};

use super::scale::{Figures, Parameters, growth, square};
use super::{Arguments, timed};

const SPARSE: Parameters = |n| vec![n, 8.0 / n];

const RUNS: &[(Model, Algorithm, &str, Parameters)] = &[
    (Model::Telephone, Algorithm::Tree, "random-tree", |n| vec![n]),
    (Model::Telephone, Algorithm::Sqrt, "gnp", SPARSE),
    (Model::Telephone, Algorithm::ElkinKortsarz, "gnp", SPARSE),
    (Model::Telephone, Algorithm::ElkinKortsarz, "grid", square),
    (Model::Telephone, Algorithm::SwDegree, "gnp", SPARSE),
    (Model::Telephone, Algorithm::Representatives, "gnp", SPARSE),
    (Model::Telephone, Algorithm::Separator, "gnp", SPARSE),
    (Model::Telephone, Algorithm::Separator, "grid", square),
    (Model::Telephone, Algorithm::Chordal, "chordal", |n| vec![n, 6.0]),
    (Model::Telephone, Algorithm::Treewidth, "series-parallel", |n| vec![n]),
    (Model::Telephone, Algorithm::Treewidth, "k-outerplanar", |n| vec![n, 4.0]),
    (Model::Telephone, Algorithm::Planar, "planar", |n| vec![n, 5.0]),
    (Model::Telephone, Algorithm::CliqueTree, "clique-tree", |n| vec![n / 5.0, 9.0, 1.0]),
    (Model::Telephone, Algorithm::CliqueTreeFibonacci, "clique-tree", |n| vec![n / 5.0, 9.0, 1.0]),
    (Model::OpenPath, Algorithm::Representatives, "grid", square),
    (Model::OpenPath, Algorithm::Auto, "grid", square),
    (Model::OpenPath, Algorithm::Auto, "preferential-attachment", |n| vec![n, 2.0]),
    (Model::OpenLine, Algorithm::Auto, "grid", square),
    (Model::MessagePassing, Algorithm::Auto, "gnp", SPARSE),
];

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let folder = tempfile::tempdir()?;
    println!(
        "| model | algorithm | family | ms at 10^4 | ms at 10^5 | rounds at 10^5 | bound | time growth | memory growth |\n|---|---|---|{}",
        "--:|".repeat(6)
    );
    for &(model, algorithm, family, parameters) in RUNS.iter().filter(|run| arguments.wants(run.2)) {
        let [smaller, larger] = [1e4, 1e5].map(|size| {
            Figures::of(&folder.path().join("graph.edges"), family, &parameters(size), model, algorithm)
        });
        let smaller = smaller?;
        let larger = larger?;
        let [before, after] = [&smaller, &larger].map(|figures| 1e3 * figures.get("whole"));
        let [time, memory] = ["whole", "peak"].map(|name| growth(&smaller, &larger, name));
        println!(
            "| {model} | {algorithm} | {family} | {before:.0} | {after:.0} | {} | {} | {time:.1} | {memory:.1} |",
            larger.get("rounds"),
            larger.get("bound")
        );
    }
    if arguments.wants("cores") {
        second_core()?;
    }
    Ok(())
}

/// The default effort is a fixed amount of work, so its time on one thread and on two can be compared.
fn second_core() -> Result<()> {
    println!(
        "\n| work | graph | s on 1 thread | s on 2 threads | gain | gain of two separate runs |\n|---|---|--:|--:|--:|--:|"
    );
    for (is_times, family, parameters) in [
        (true, "small-world", &[1000.0, 4.0, 0.3][..]),
        (false, "butterfly", &[8.0]),
        (false, "de-bruijn", &[13.0]),
        (false, "preferential-attachment", &[5000.0, 2.0]),
    ] {
        let graph = generate(family, parameters, 0)?.graph;
        let work = || match is_times {
            true => optimize::broadcast_times(&graph, &Search::default()).map(drop),
            false => optimize::optimize(&graph, &[Vertex::new(0)], &Search::default()).map(drop),
        };
        let seconds = |threads: usize| -> Result<f64> {
            let pool = super::thread_pool(threads).build()?;
            let (outcome, seconds) = timed(|| pool.install(work));
            Ok(outcome.map(|()| seconds)?)
        };
        let one = seconds(1)?;
        let two = seconds(2)?;
        // Two one-thread runs at once show how much a second core can give on this machine at all.
        let (separate, both) = timed(|| {
            std::thread::scope(|scope| [0, 1].map(|_| scope.spawn(|| seconds(1))).map(|run| run.join().ok()))
        });
        for run in separate.into_iter().flatten() {
            run?;
        }
        let name = if is_times { "times" } else { "portfolio" };
        println!(
            "| {name} | {family} {parameters:?} | {one:.2} | {two:.2} | {:.2} | {:.2} |",
            one / two,
            2.0 * one / both
        );
    }
    Ok(())
}
