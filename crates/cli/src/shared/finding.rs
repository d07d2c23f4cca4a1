use std::collections::BTreeSet;

use phonetree::formats::{Network, Tick, TimedFile};
use phonetree::schedule::Evidence;
use phonetree::schedule::timed::TimedModel;
use phonetree::{Problem, Task, TimedVerdict, Verdict, Vertex};
use serde_json::{Value, json};

const MOST_SOURCES_NAMED: usize = 5;

/// What `check` says about a valid schedule.
pub struct Finding {
    model: &'static str,
    task: Task,
    sources: Vec<Vertex>,
    /// In rounds or ticks, as is the bound.
    length: u64,
    bound: Option<Bound>,
    proven_again_by: Option<&'static str>,
    has_formula: bool,
    /// In the postal model.
    pub tick: Option<Tick>,
    /// Whether the schedule keeps to the directions of the links.
    pub is_directed: bool,
    /// The targets, directions and times that the file records.
    details: String,
}

#[derive(Clone, Copy)]
struct Bound {
    length: u64,
    kind: &'static str,
    evidence: Evidence,
}

impl Finding {
    pub(super) fn new(problem: &Problem, verdict: &Verdict) -> Self {
        Self {
            model: problem.model.name(),
            task: problem.task,
            sources: problem.sources.clone(),
            length: verdict.rounds.into(),
            bound: verdict.lower_bound.as_ref().map(|(bound, evidence)| Bound {
                length: bound.rounds.into(),
                kind: bound.certificate.kind(),
                evidence: *evidence,
            }),
            proven_again_by: verdict.proven_again.as_ref().map(|bound| bound.certificate.kind()),
            has_formula: true,
            tick: None,
            is_directed: false,
            details: String::new(),
        }
    }

    pub(super) fn timed(file: &TimedFile, verdict: &TimedVerdict) -> Self {
        let problem = &file.problem;
        Self {
            model: problem.model.name(),
            task: problem.task,
            sources: problem.sources.clone(),
            length: verdict.ticks,
            bound: verdict.lower_bound.as_ref().map(|(bound, evidence)| Bound {
                length: bound.ticks,
                kind: bound.certificate.kind(),
                evidence: *evidence,
            }),
            proven_again_by: verdict.proven_again.as_ref().map(|bound| bound.certificate.kind()),
            has_formula: false,
            tick: (problem.model == TimedModel::Postal).then_some(file.wired.tick),
            is_directed: file.wired.settings.is_directed,
            details: file.wired.describe(problem),
        }
    }

    pub(super) fn is_verified(&self) -> bool {
        self.bound.is_none_or(|bound| bound.evidence == Evidence::Verified)
    }

    /// Whether the graph file declares sources, and the schedule is for others.
    fn has_other_sources(&self, network: &Network) -> bool {
        let as_set = |sources: &[Vertex]| sources.iter().copied().collect::<BTreeSet<_>>();
        self.task != Task::Gossip
            && !network.sources.is_empty()
            && as_set(&network.sources) != as_set(&self.sources)
    }

    /// For people.
    pub fn text(&self, network: &Network) -> String {
        let Self { model, task, sources, length, details, .. } = self;
        let length = match self.tick {
            Some(tick) => format!("time {}", tick.show(*length)),
            None => format!("{length} round{}", if *length == 1 { "" } else { "s" }),
        };
        let mut text = format!("valid: {model} {task} in {length}; {}", self.claim());
        if *task != Task::Gossip {
            text += &format!("\n{}{details}", listing(network, sources));
        }
        if self.has_other_sources(network) {
            text += &format!(", but the graph file declares the {}", listing(network, &network.sources));
        }
        text
    }

    fn claim(&self) -> String {
        let Some(bound) = self.bound else { return "no lower bound is claimed".into() };
        let claim = if bound.length == self.length {
            "optimal".into()
        } else {
            format!("lower bound {}", self.tick.unwrap_or(Tick::ROUND).show(bound.length))
        };
        if let Some(kind) = self.proven_again_by {
            format!(
                "{claim}, which rests on the SAT solver in this file, and was proven again by a verified `{kind}` certificate"
            )
        } else if self.is_verified() {
            format!("{claim}, by a verified `{}` certificate", bound.kind)
        } else {
            format!(
                "the claim \"{claim}\" rests on the SAT solver and is not verified here; \
                 --time-limit searches longer{}",
                if self.has_formula { ", and --dimacs writes the formula" } else { "" }
            )
        }
    }

    /// For programs.
    pub fn json(&self, network: &Network) -> Value {
        let ids = |vertices: &[Vertex]| -> Value {
            vertices.iter().map(|&vertex| network.names.id(vertex)).collect()
        };
        let lower_bound = self.bound.map(|bound| bound.length);
        let mut fields = json!({
            "valid": true,
            "verified": self.is_verified(),
            "model": self.model,
            "task": self.task.name(),
            "sources": ids(&self.sources),
            "declared_sources": ids(&network.sources),
            "sources_differ": self.has_other_sources(network),
            "rounds": self.length,
            "lower_bound": lower_bound,
            "optimal": self.is_verified() && lower_bound == Some(self.length),
            "certificate": self.bound.map(|bound| bound.kind),
            "proven_again_by": self.proven_again_by,
        });
        if let Some(tick) = self.tick {
            fields["tick"] = tick.length().into();
        }
        fields
    }
}

fn listing(network: &Network, sources: &[Vertex]) -> String {
    let caption = network.captions();
    let names: Vec<_> = sources.iter().take(MOST_SOURCES_NAMED).map(|&source| caption(source)).collect();
    match sources.len() - names.len() {
        0 if sources.len() == 1 => format!("source {}", names[0]),
        0 => format!("sources {}", names.join(", ")),
        more => format!("sources {} and {more} more", names.join(", ")),
    }
}
