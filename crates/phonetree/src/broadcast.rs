use phonetree_graph::{Graph, Vertex};
use phonetree_optimize::{Effort, lower_bound, optimize};
use phonetree_schedule::{Model, Problem, Solution};
use phonetree_telephone::{self as telephone, Heuristic, TieBreak};

use crate::{Algorithm, Error, Options};

/// A broadcast from the problem's sources in its model, whatever its task.
pub(crate) fn broadcast(graph: &Graph, problem: &Problem, options: &Options) -> Result<Solution, Error> {
    let (sources, algorithm) = (&problem.sources[..], options.algorithm);
    let unsupported = |reason| Err(Error::Unsupported { algorithm, reason });
    match (problem.model, algorithm) {
        (Model::OpenPath, Algorithm::Auto) => open_path(graph, sources, options),
        (Model::OpenPath, Algorithm::Tree) => Ok(phonetree_open_path::tree(graph, sources)?),
        (Model::OpenPath, Algorithm::Representatives) => {
            Ok(phonetree_open_path::representatives(graph, sources, options.fan_out)?)
        }
        (Model::OpenPath, _) => unsupported("the open-path model has `auto`, `representatives` and `tree`"),
        (Model::OpenLine, Algorithm::Auto) => Ok(phonetree_open_path::open_line(graph, sources)?),
        (Model::OpenLine, _) => {
            unsupported("the open-line model has only `auto`, which is optimal from one source")
        }
        // With one message, a telephone schedule is a message-passing schedule (§1.3).
        _ if problem.messages == 1 => by_telephone(graph, sources, options),
        (_, Algorithm::Auto) => {
            let single = optimize(graph, sources, &options.search)?;
            phonetree_message_passing::broadcast(graph, sources, problem.messages, &single)
                .map_err(Error::bug)
        }
        _ => unsupported("only `auto` pipelines several messages"),
    }
}

fn by_telephone(graph: &Graph, sources: &[Vertex], options: &Options) -> Result<Solution, Error> {
    let cliques = options.cliques.as_ref();
    let baseline = |heuristic| {
        telephone::scheuermann_wu(graph, sources, heuristic, TieBreak::Random(options.search.seed))
    };
    let mut solution = match options.algorithm {
        Algorithm::Auto => return Ok(optimize(graph, sources, &options.search)?),
        Algorithm::Exact => return exact(graph, sources, options),
        Algorithm::Tree => return Ok(telephone::tree(graph, sources)?),
        Algorithm::Sqrt => telephone::sqrt(graph, sources),
        Algorithm::Separator => telephone::separator(graph, sources),
        Algorithm::Chordal => telephone::chordal(graph, sources),
        Algorithm::Treewidth => telephone::treewidth(graph, sources),
        Algorithm::Planar => telephone::planar(graph, sources),
        Algorithm::CliqueTree => telephone::clique_tree(graph, sources, cliques),
        Algorithm::CliqueTreeFibonacci => telephone::clique_tree_fibonacci(graph, sources, cliques),
        Algorithm::Representatives => telephone::representatives(graph, sources, options.fan_out),
        Algorithm::ElkinKortsarz => telephone::elkin_kortsarz(graph, sources),
        Algorithm::SwDegree => baseline(Heuristic::Degree),
        Algorithm::SwEccentricity => baseline(Heuristic::Eccentricity),
        Algorithm::SwCombined => baseline(Heuristic::Combined),
    }?;
    if !solution.is_optimal() {
        solution.lower_bound = lower_bound(graph, sources)?;
    }
    Ok(solution)
}

fn exact(graph: &Graph, sources: &[Vertex], options: &Options) -> Result<Solution, Error> {
    let is_open_ended = !matches!(options.search.effort, Effort::Timed(_));
    if is_open_ended && cfg!(feature = "sat") {
        return Ok(optimize(graph, sources, &options.search.clone().with_effort(Effort::UntilProven))?);
    }
    let solution = optimize(graph, sources, &options.search)?;
    if is_open_ended && !solution.is_optimal() {
        let reason = "closing this gap needs the feature `sat`; build with it, or give a time limit";
        return Err(Error::Unsupported { algorithm: Algorithm::Exact, reason });
    }
    Ok(solution)
}

/// Every telephone schedule is an open-path schedule, so the search runs wherever it might win.
fn open_path(graph: &Graph, sources: &[Vertex], options: &Options) -> Result<Solution, Error> {
    let mut solution = phonetree_open_path::broadcast(graph, sources, options.search.seed)?;
    if !solution.is_optimal() && lower_bound(graph, sources)?.rounds < solution.rounds() {
        let telephone = optimize(graph, sources, &options.search)?;
        if telephone.rounds() < solution.rounds() {
            solution.schedule = telephone.schedule;
        }
    }
    Ok(solution)
}
