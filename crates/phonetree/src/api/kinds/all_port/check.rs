//! The check of a file of format 3 or 4: the rules, the task, and every claim present.

use phonetree_graph::Vertex;
use phonetree_network::Network;
use phonetree_schedule::all_port::{Bound, validate};
use phonetree_schedule::{Evidence, Model};
use phonetree_schedule_files::{AllPortFile, SavedSchedule};

use super::{adopt, sources};
use crate::api::failure::{Failure, FailureKind, Input};
use crate::api::finding::{Checked, CheckedBound};
use crate::api::job::Job;
use crate::api::kinds::timed::{keeps_directions, refuse_proof_files, require_kept_links};
use crate::check::{claimed_bound, unsupported_claim};

/// A figure that is no whole number of ticks may be off by this share, as floats are.
const ROUNDING: f64 = 1e-9;

pub(in crate::api::kinds) fn check(job: &mut Job<'_>, file: SavedSchedule) -> Result<Checked, Failure> {
    refuse_proof_files(job.request)?;
    require_kept_links(&job.network)?;
    let file = AllPortFile::resolve(file, &job.network)?;
    let problem = &file.problem;
    adopt(job, &problem.machine);
    job.note_all(problem.machine.notes.iter().cloned().chain(problem.rounding_note()));
    let (length, bound) = verify(&file, &job.network)
        .map_err(|what| Failure::new(FailureKind::Invalid, Input::Schedule, what))?;
    let sources = sources(problem);
    Ok(Checked {
        model: Model::AllPort,
        task: problem.collective.task,
        is_directed: keeps_directions(
            problem.machine.settings.rules.directions,
            problem.machine.settings.rules.edition,
        ),
        details: format!("{}{}", if sources.is_empty() { "" } else { "; " }, problem.describe()),
        sources,
        scope: format!(" for {}{}", problem.chunks_in_words(), problem.proviso()),
        tick: Some(problem.tick),
        unit: problem.machine.settings.rules.unit,
        length,
        bound,
        proven_again_by: None,
        in_rounds: None,
        of_all_sources: None,
    })
}

/// The length of the schedule and the bound, or what is wrong.
fn verify(file: &AllPortFile, network: &Network) -> Result<(u64, Option<CheckedBound>), String> {
    let problem = &file.problem;
    let caption = network.captions();
    let name = |vertex: Vertex| caption(vertex).into_owned();
    let length = validate(&problem.fabric, &problem.collective, &file.schedule)
        .map_err(|fault| fault.describe(&name, &|ticks| format!("time {}", problem.show(ticks))))?;

    let (mut checked, mut verified) = (None, None);
    if let Some(claimed) = claimed_bound(&file.claims, length).map_err(|error| error.describe(&name))? {
        let certificate =
            file.certificate.clone().ok_or_else(|| unsupported_claim(claimed).describe(&name))?;
        let bound = Bound::new(claimed, certificate);
        bound.verify(&problem.fabric, &problem.collective).map_err(|error| error.describe(&name))?;
        checked = Some(CheckedBound {
            length: claimed,
            certificate: bound.certificate.kind(),
            evidence: Evidence::Verified,
        });
        verified = Some(bound);
    }
    if let Some((claimed, cut)) = &file.any_chunks {
        let limit = problem.limit(cut, verified.as_ref());
        let proven = limit.map_err(|error| format!("`any_chunks`: {}", error.describe(&name)))?.time;
        if *claimed > (1.0 + ROUNDING) * proven {
            return Err(format!("`any_chunks` claims a time of {claimed}, but only {proven} is proven"));
        }
    }
    if let Some(claimed) = file.algorithm_bandwidth {
        let actual = problem.algorithm_bandwidth(length).unwrap_or(0.0);
        if (claimed - actual).abs() > ROUNDING * actual {
            return Err(format!("`algorithm_bandwidth` is {claimed}, but the schedule has {actual} GB/s"));
        }
    }
    Ok((length, checked))
}
