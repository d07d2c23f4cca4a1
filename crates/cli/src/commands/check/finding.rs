//! What `check` says about a valid schedule.

use std::collections::BTreeSet;

use phonetree::formats::Network;
use phonetree::schedule::{Evidence, LowerBound};
use phonetree::{Problem, Task, Verdict, Vertex};
use serde_json::{Value, json};

const MOST_SOURCES_NAMED: usize = 5;

pub(super) struct Finding {
    pub(super) problem: Problem,
    pub(super) verdict: Verdict,
}

impl Finding {
    pub(super) fn bound(&self) -> Option<&LowerBound> {
        self.verdict.lower_bound.as_ref().map(|(bound, _)| bound)
    }

    pub(super) fn is_verified(&self) -> bool {
        self.verdict.lower_bound.as_ref().is_none_or(|(_, evidence)| *evidence == Evidence::Verified)
    }

    /// Whether the graph file declares sources, and the schedule is for others.
    fn has_other_sources(&self, network: &Network) -> bool {
        let as_set = |sources: &[Vertex]| sources.iter().copied().collect::<BTreeSet<_>>();
        self.problem.task != Task::Gossip
            && !network.sources.is_empty()
            && as_set(&network.sources) != as_set(&self.problem.sources)
    }

    pub(super) fn text(&self, network: &Network) -> String {
        let Problem { model, task, sources, .. } = &self.problem;
        let rounds = self.verdict.rounds;
        let plural = if rounds == 1 { "" } else { "s" };
        let mut text = format!("valid: {model} {task} in {rounds} round{plural}; {}", self.claim());
        if *task != Task::Gossip {
            text += &format!("\n{}", listing(network, sources));
        }
        if self.has_other_sources(network) {
            text += &format!(", but the graph file declares the {}", listing(network, &network.sources));
        }
        text
    }

    fn claim(&self) -> String {
        let Some(bound) = self.bound() else { return "no lower bound is claimed".into() };
        let claim = if bound.rounds == self.verdict.rounds {
            "optimal".into()
        } else {
            format!("lower bound {}", bound.rounds)
        };
        if let Some(again) = &self.verdict.proven_again {
            let kind = again.certificate.kind();
            format!(
                "{claim}, which rests on the SAT solver in this file, and was proven again by a verified `{kind}` certificate"
            )
        } else if self.is_verified() {
            format!("{claim}, by a verified `{}` certificate", bound.certificate.kind())
        } else {
            format!(
                "the claim \"{claim}\" rests on the SAT solver and is not verified here; \
                 --time-limit searches longer, and --dimacs writes the formula"
            )
        }
    }

    pub(super) fn json(&self, network: &Network) -> Value {
        let ids = |vertices: &[Vertex]| -> Value {
            vertices.iter().map(|&vertex| network.names.id(vertex)).collect()
        };
        let lower_bound = self.bound().map(|bound| bound.rounds);
        json!({
            "valid": true,
            "verified": self.is_verified(),
            "model": self.problem.model.name(),
            "task": self.problem.task.name(),
            "sources": ids(&self.problem.sources),
            "declared_sources": ids(&network.sources),
            "sources_differ": self.has_other_sources(network),
            "rounds": self.verdict.rounds,
            "lower_bound": lower_bound,
            "optimal": self.is_verified() && lower_bound == Some(self.verdict.rounds),
            "certificate": self.bound().map(|bound| bound.certificate.kind()),
            "proven_again_by": self.verdict.proven_again.as_ref().map(|bound| bound.certificate.kind()),
        })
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
