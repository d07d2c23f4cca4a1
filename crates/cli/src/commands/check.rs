use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use phonetree::formats::{Network, ScheduleError, ScheduleFile};
use phonetree::schedule::{Certificate, Evidence, LowerBound, reach};
use phonetree::{Graph, Problem, Task, Verdict};

use crate::files::{self, GraphFile};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    /// The schedule file, or - for standard input
    #[arg(value_name = "SCHEDULE.json")]
    schedule: PathBuf,
    /// Also write the formula whose unsatisfiability is the lower bound, for any SAT solver to confirm
    #[arg(long, value_name = "FILE")]
    dimacs: Option<PathBuf>,
}

/// The finding that a schedule is wrong, as opposed to a failure to check it.
#[derive(Debug)]
pub(crate) struct Invalid(String);

impl fmt::Display for Invalid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Invalid {}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let graph_file = &arguments.graph;
    let name = files::display_name(&arguments.schedule);
    for input in [&graph_file.path, &arguments.schedule] {
        files::check_output(arguments.dimacs.as_deref(), input)?;
    }
    let mut network = graph_file.read()?;
    let bytes = files::read(&arguments.schedule)?;
    let parse = |bytes: Vec<u8>, network: &Network| match ScheduleFile::read(bytes, &network.names) {
        Err(ScheduleError::Wrong(what)) => Err(Invalid(format!("{name}: {what}")).into()),
        other => other.with_context(|| name.clone()),
    };
    if graph_file.reachable_only {
        let whole = parse(bytes.clone(), &network)?;
        let first_caller = whole.schedule.calls().next().map(|(_, call)| call.from).unwrap_or_default();
        network.keep_reachable(if whole.problem.sources.is_empty() {
            std::slice::from_ref(&first_caller)
        } else {
            &whole.problem.sources
        });
        graph_file.tell_notes(&mut network);
    }
    let file = parse(bytes, &network)?;
    let caption = network.captions();
    let verdict = phonetree::check(&network.graph, &file).map_err(|error| {
        let is_disconnected =
            !file.problem.sources.is_empty() && reach(&network.graph, &file.problem.sources).is_err();
        let hint = if is_disconnected {
            "; the graph is disconnected, so --reachable-only may be meant"
        } else {
            ""
        };
        Invalid(format!("{name}: {}{hint}", error.describe(&|vertex| caption(vertex).into_owned())))
    })?;
    files::write_to(None, |out| Ok(writeln!(out, "{}", describe(&file.problem, &verdict))?))?;
    let Some(path) = &arguments.dimacs else { return Ok(()) };
    let (bound, _) = verdict
        .lower_bound
        .with_context(|| format!("{name} claims no lower bound, so there is no formula to write"))?;
    export_formula(path, &network.graph, &file.problem, &bound)
}

fn describe(problem: &Problem, verdict: &Verdict) -> String {
    let valid = format!(
        "valid: {} {} in {} round{}",
        problem.model,
        problem.task,
        verdict.rounds,
        if verdict.rounds == 1 { "" } else { "s" }
    );
    let Some((bound, evidence)) = &verdict.lower_bound else {
        return format!("{valid}; no lower bound is claimed");
    };
    let claim = if bound.rounds == verdict.rounds {
        "optimal".into()
    } else {
        format!("lower bound {}", bound.rounds)
    };
    if *evidence == Evidence::Verified {
        format!("{valid}; {claim}, by a verified `{}` certificate", bound.certificate.kind())
    } else {
        format!(
            "{valid}; the claim \"{claim}\" rests on the SAT solver and is not verified here; --dimacs writes the formula"
        )
    }
}

pub(super) fn export_formula(
    path: &Path,
    graph: &Graph,
    problem: &Problem,
    bound: &LowerBound,
) -> Result<()> {
    let has_formula = !problem.model.is_long_distance()
        && problem.task != Task::Gossip
        && problem.messages == 1
        && bound.rounds > 0;
    ensure!(has_formula, "--dimacs needs a lower bound above 0 for telephone broadcast or convergecast");
    let horizon = if let Certificate::Search { horizon } = bound.certificate { horizon } else { 0 };
    let formula = phonetree::optimize::dimacs(graph, &problem.sources, bound.rounds - 1, horizon)?;
    files::write_to(Some(path), |out| Ok(out.write_all(formula.as_bytes())?))
}
