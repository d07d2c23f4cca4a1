use anyhow::{Result, bail, ensure};
use phonetree::formats::{Network, Tick};
use phonetree::schedule::timed::TimedModel;
use phonetree::{Model, Search, Vertex, optimize};

use super::{Posed, Question, Rules, Unsolved};

/// A lower bound, and the length of a schedule.
pub type Range = (u64, u64);

/// The broadcast time from every source.
pub struct Times {
    /// The vertices that can reach every target, in order. There is at least one.
    pub rows: Vec<(Vertex, Range)>,
    /// In the postal model.
    pub tick: Option<Tick>,
    /// The targets, directions and times.
    pub(crate) details: String,
}

impl Times {
    /// Poses a broadcast from the network's first source, whose reach is what `reachable_only` keeps.
    pub fn pose(mut question: Question, network: &mut Network) -> Result<Posed> {
        if let Rules::Plain(model) = question.rules
            && model != Model::Telephone
        {
            bail!("`times` has the telephone and postal models, and not {model}");
        }
        question.sources = vec![network.sources.first().copied().unwrap_or_default()];
        question.pose(network)
    }

    /// Solves what [`pose`](Self::pose) gave, from every source.
    pub fn find(
        posed: Posed,
        network: &mut Network,
        search: &Search,
        announce: &dyn Fn(Tick),
    ) -> Result<Self> {
        let vertices = network.graph.vertices();
        let Posed::Timed(draft, problem) = posed else {
            let times = optimize::broadcast_times(&network.graph, search)
                .map_err(|error| Unsolved::new(network, error))?;
            let row = |vertex: Vertex| (vertex, (times.lower[vertex].into(), times.upper[vertex].into()));
            return Ok(Self { rows: vertices.map(row).collect(), tick: None, details: String::new() });
        };
        let (mut wired, times) =
            draft.times(&problem, search, announce).map_err(|error| Unsolved::new(network, error))?;
        network.notes.append(&mut wired.notes);
        let least_bound = times.iter().flatten().map(|&(bound, _)| bound).filter(|&bound| bound > 0).min();
        network.notes.extend(wired.rounding_note(least_bound.unwrap_or(0)));
        let row = |vertex: Vertex| {
            times[vertex].map(|(bound, length)| (vertex, (wired.reported_bound(bound), length)))
        };
        let rows: Vec<(Vertex, Range)> = vertices.filter_map(row).collect();
        ensure!(!rows.is_empty(), "no vertex can reach all targets; name fewer, or pass --reachable-only");
        if rows.len() < times.len() {
            network.notes.push(format!(
                "left out {} of {} sources, which cannot reach all targets{}",
                times.len() - rows.len(),
                times.len(),
                if search.cancellation().is_due() { " or were not tried" } else { "" }
            ));
        }
        let tick = (problem.model == TimedModel::Postal).then_some(wired.tick);
        Ok(Self { rows, tick, details: wired.describe(&problem) })
    }

    /// How to get more, if any gap is open.
    pub(crate) fn advice(&self) -> Option<String> {
        let open = self.rows.iter().filter(|(_, (lower, upper))| lower < upper).count();
        (open > 0).then(|| {
            format!(
                "{open} of {} sources still have a gap; --time-limit SECONDS searches for that long",
                self.rows.len()
            )
        })
    }

    /// The time from the best source.
    pub fn best(&self) -> Range {
        self.extreme(u64::min)
    }

    /// The time from the worst source.
    pub fn worst(&self) -> Range {
        self.extreme(u64::max)
    }

    /// Combines the lower ends of all rows, and the upper ones.
    fn extreme(&self, pick: fn(u64, u64) -> u64) -> Range {
        let ranges = self.rows.iter().map(|&(_, range)| range);
        ranges.reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1))).unwrap_or_default()
    }

    /// The vertices with the shortest known schedule.
    pub fn best_sources(&self) -> Vec<Vertex> {
        let (_, shortest) = self.best();
        self.rows.iter().filter(|(_, range)| range.1 == shortest).map(|&(vertex, _)| vertex).collect()
    }
}
