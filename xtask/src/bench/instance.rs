//! One question of a set, and its score.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use phonetree::formats::{Network, Quantity, Tick, Unit};
use phonetree::search::Stop;
use phonetree::{Request, Task};

use super::scores::Score;
use super::timed;

/// A file, and what is asked about it.
pub(super) struct Instance {
    pub(super) name: String,
    pub(super) group: String,
    pub(super) file: Vec<u8>,
    pub(super) request: Request,
    pub(super) known: Known,
}

/// What a reference file says of the optimum.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    pub(super) bound: Option<f64>,
    pub(super) length: Option<f64>,
    pub(super) published: Option<f64>,
}

impl Instance {
    pub(super) fn new(group: &str, name: String, file: impl Into<Vec<u8>>, request: Request) -> Self {
        Self { name, group: group.into(), file: file.into(), request, known: Known::default() }
    }

    /// Solves it on the `network` of its file within the `time_limit`, and compares with the first pass and the baselines.
    pub(super) fn score(self, network: Network, time_limit: Option<Duration>) -> Result<Score> {
        let Self { name, group, mut request, known, .. } = self;
        let network = Arc::new(network);
        request.time_limit = Some(Duration::ZERO);
        let mut baselines = vec![("first pass", request.solve(Arc::clone(&network))?.time())];
        request.time_limit = time_limit;
        let (answer, seconds) = timed(|| request.solve(network));
        let answer = answer?;

        let tick = answer.tick().map_or(1.0, Tick::length);
        for baseline in answer.baselines(&Stop::default())? {
            baselines.extend(baseline.outcome.ok().map(|time| (baseline.name, time.ticks as f64 * tick)));
        }
        baselines.extend(known.published.map(|length| ("published", length)));
        // Where the chunks are ours to choose, a bound for our own number of them would flatter us.
        let any_chunks = answer.collective().filter(|_| request.chunks.is_none());
        Ok(Score {
            name,
            group,
            bound: any_chunks.map_or(answer.lower_bound(), |figures| figures.bound_for_any_chunks),
            length: answer.time(),
            certificate: answer.certificate(),
            seconds,
            known,
            baselines,
        })
    }
}

/// A broadcast over a table with the columns `busy` and `delay`, in whole ticks.
pub(super) fn postal_request(source: &str) -> Request {
    let mut request = Request::default();
    (request.busy, request.delay) = (Some("busy".into()), Some("delay".into()));
    request.tick = Some(Quantity::from(1.0));
    request.sources = vec![source.into()];
    request
}

/// A collective over a table with the columns `latency` and `bandwidth`, in ns. With `chunks`, a tick is 1 ns.
pub(super) fn collective_request(task: Task, size: f64, chunks: Option<u32>, has_switches: bool) -> Request {
    let mut request = Request::default();
    (request.task, request.size, request.chunks) = (task, Some(size.into()), chunks);
    request.switches = vec![if has_switches { "sw*" } else { "" }.into()];
    request.unit = Unit::named("ns");
    request.tick = chunks.map(|_| Quantity::from(1.0));
    request
}
