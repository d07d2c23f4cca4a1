use std::time::Duration;

use phonetree_exchange::{Flow, calls_along, lower_bound};
use phonetree_plans::Filter;
use phonetree_schedule::Task;
use phonetree_schedule::all_port::{Collective, Fabric, Solution, validate};

use super::confirm::confirm;
use super::improve::is_open_ended;
use crate::{Algorithm, Effort, Error, Options, Search};

/// With so many chunks, the first pass of an all-to-all takes seconds. It is left out if the pairwise exchange is within
/// so many percent of the bound.
const MANY_CHUNKS: usize = 40_000;
const CLOSE_PERCENT: u64 = 10;

/// As [`solve`](crate::solve), for a collective in the all-port model. All times are in whole ticks.
///
/// # Complexity
/// That of [`all_port::solve`](crate::all_port::solve) or [`exchange::solve`](crate::exchange::solve), or with an overhead that of [`plans::solve`](crate::plans::solve).
///
/// # Errors
/// When the question makes no sense or is past a limit, or the chosen algorithm does not apply.
///
/// ```
/// use phonetree::schedule::all_port::{Collective, Fabric, Link};
/// use phonetree::{Options, Task, Vertex, solve_all_port};
///
/// // Three chunks go down one link. Each holds it for 10 ticks, and arrives 4 ticks after that.
/// let [root, other] = [0, 1].map(Vertex::new);
/// let fabric = Fabric::new(2, &[], vec![Link { from: root, to: other, latency: 4, busy: 10 }])?;
/// let solution = solve_all_port(&fabric, &Collective::new(Task::Broadcast, root, 3), &Options::default())?;
/// assert!(solution.ticks == 34 && solution.is_optimal());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve_all_port(
    fabric: &Fabric,
    collective: &Collective,
    options: &Options,
) -> Result<Solution, Error> {
    solve_accepted(fabric, collective, flow_of(fabric, collective, options)?.as_ref(), options, None)
}

/// That of an exchange, which serves all numbers of chunks. Any other task has none.
pub(crate) fn flow_of(
    fabric: &Fabric,
    collective: &Collective,
    options: &Options,
) -> Result<Option<Flow>, Error> {
    Ok(collective.task.is_exchange().then(|| Flow::new(fabric, collective, &finite(options))).transpose()?)
}

/// No strategy here tries all schedules, so a search until the proof might never end.
fn finite(options: &Options) -> Search {
    let search = options.search.clone();
    if is_open_ended(options) { search.with_effort(Effort::Fixed) } else { search }
}

/// With an overhead, it prefers a schedule that the caller `accepts`.
pub(crate) fn solve_accepted(
    fabric: &Fabric,
    collective: &Collective,
    flow: Option<&Flow>,
    options: &Options,
    accepts: Option<Filter<'_>>,
) -> Result<Solution, Error> {
    let algorithm = options.algorithm;
    let unsupported = |reason| Err(Error::Unsupported { algorithm, reason });
    if !matches!(algorithm, Algorithm::Auto | Algorithm::Exact) {
        return unsupported("the all-port model has only `auto` and `exact`");
    }
    let search = finite(options);
    let solution = match (collective.overhead, flow) {
        (Some(_), _) => phonetree_plans::solve(fabric, collective, flow, &search, accepts)?,
        (None, Some(flow)) => exchange(fabric, collective, flow, &search)?,
        (None, None) => phonetree_all_port::solve(fabric, collective, &search)?,
    };
    if is_open_ended(options) && !solution.is_optimal() && !search.start().is_due() {
        return unsupported(
            "the all-port search left a gap that it may never close; give a time limit, or use `auto`",
        );
    }

    let bound = &solution.lower_bound;
    confirm(
        validate(fabric, collective, &solution.schedule),
        bound.verify(fabric, collective).map(|()| bound.ticks),
        solution.ticks,
        None,
    )?;
    Ok(solution)
}

/// The better of the flow's schedule and, where no rank need pass anything on, the pairwise exchange.
fn exchange(
    fabric: &Fabric,
    collective: &Collective,
    flow: &Flow,
    search: &Search,
) -> Result<Solution, Error> {
    let is_direct = collective.task == Task::AllToAll
        && fabric.ranks().len() > 1
        && flow.fastest_paths().all(|path| calls_along(fabric, path).count() == 1);
    let pairwise =
        is_direct.then(|| phonetree_plans::pairwise(fabric, collective, &search.cancellation())).flatten();
    let Some((schedule, ticks)) = pairwise else {
        return Ok(phonetree_exchange::solve(fabric, collective, flow, search)?);
    };
    let pairwise = Solution::new(schedule, ticks, lower_bound(fabric, collective, flow)?);
    let is_close = ticks - pairwise.lower_bound.ticks <= ticks / 100 * CLOSE_PERCENT;
    let is_first_pass = search.effort == Effort::Timed(Duration::ZERO);
    if pairwise.is_optimal() || is_first_pass && is_close && pairwise.schedule.call_count() > MANY_CHUNKS {
        return Ok(pairwise);
    }
    // It fails only if it is cancelled before it has a schedule.
    let other = phonetree_exchange::solve(fabric, collective, flow, search).ok();
    Ok(other.filter(|other| other.ticks <= ticks).unwrap_or(pairwise))
}
