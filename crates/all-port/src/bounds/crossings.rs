//! Sets of links that calls must cross: the tightest cut, and those around the groups of each level.

use phonetree_schedule::all_port::{Bound, Certificate, Collective, Crossings, Fabric, Side};
use phonetree_search::Stop;

use super::paths::latencies_of_ranks;
use super::tightest::tightest_set;
use crate::error::Error;
use crate::instance::{Instance, Phase};
use crate::levels::Level;
use crate::net::{NEVER, Net, Time};

/// The bottleneck of `collective`: the links that limit it most, however many chunks it has.
///
/// `bandwidths` has one for each of the fabric's links. The result is `None` for a single rank. Once `stop` is due, it
/// is the tightest set so far.
///
/// # Errors
/// When the collective does not fit the fabric, or is past a limit.
///
/// ```
/// use phonetree_all_port::schedule::{Task, all_port::{Collective, Fabric, Link}};
/// use phonetree_all_port::{Stop, narrowest};
///
/// let links = [(0, 1), (0, 2)].map(|(from, to)| Link { from: from.into(), to: to.into(), latency: 0, busy: 1 });
/// let fabric = Fabric::new(3, &[], links.into())?;
/// let broadcast = Collective::new(Task::Broadcast, 0.into(), 1);
/// let bottleneck = narrowest(&fabric, &broadcast, &[25.0, 10.0], &Stop::default())?.unwrap();
/// assert_eq!(bottleneck.groups, [[2.into()]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn narrowest(
    fabric: &Fabric,
    collective: &Collective,
    bandwidths: &[f64],
    stop: &Stop,
) -> Result<Option<Crossings>, Error> {
    /// One set of links is preferred to a later one unless that is tighter by this share.
    const ROUNDING: f64 = 1e-9;
    let instance = Instance::for_cuts(fabric, collective)?;
    let tighter = |best: Cut, other: Cut| {
        if other.time_at(bandwidths) > (1.0 + ROUNDING) * best.time_at(bandwidths) { other } else { best }
    };
    let narrowest = Cut::all(&instance, bandwidths, stop).into_iter().reduce(tighter);
    Ok(narrowest.map(|cut| cut.crossings(instance.net())))
}

/// For each rank, the chunks that must cross a cut which has it outside.
pub(super) fn loads_of(instance: &Instance) -> Vec<u32> {
    let mut loads = instance.rooted_chunks();
    if instance.is_all_reduce() {
        // All chunks cross every cut both ways. One way or the other, it has the first rank outside.
        loads.fill(0);
        loads[0] = instance.chunks() as u32;
    }
    loads
}

/// Links on one side of some groups, and how many calls must cross them.
pub(crate) struct Cut {
    level: Level,
    side: Side,
    pub(super) links: Vec<u32>,
    pub(super) calls: u64,
}

impl Cut {
    /// The cuts that are likeliest to give a bound, if the links have these `rates`. The first is the tightest.
    pub(crate) fn all(instance: &Instance, rates: &[f64], stop: &Stop) -> Vec<Self> {
        let tightest =
            instance.phases.iter().filter_map(|&phase| Self::tightest_cut(instance, phase, rates, stop));
        tightest.chain(Self::of_levels(instance)).collect()
    }

    pub(super) fn of_levels(instance: &Instance) -> Vec<Self> {
        let (net, mut cuts) = (instance.net(), Vec::new());
        // Each group but one has a call for each chunk and phase, and each of those leaves one group and enters another.
        let alone = (0..net.vertices.len() as u32).map(|vertex| (!net.is_switch(vertex)).then_some(vertex));
        let ranks = Level { group_of: alone.collect(), groups: net.ranks };
        for level in [&ranks].into_iter().chain(&instance.levels.levels).filter(|level| level.groups > 1) {
            let calls = (instance.phases.len() * instance.chunks() * (level.groups - 1)) as u64;
            let wider = if level.groups < net.ranks { level.with_own_switches(net) } else { None };
            for level in [level].into_iter().chain(&wider) {
                cuts.extend(
                    [Side::Entering, Side::Leaving].map(|side| Self::new(net, level.clone(), side, calls)),
                );
            }
        }
        cuts
    }

    fn tightest_cut(instance: &Instance, phase: Phase, rates: &[f64], stop: &Stop) -> Option<Self> {
        let (net, loads) = (instance.net(), loads_of(instance));
        let is_inside = tightest_set(net, phase.side(), rates, &loads, stop)?;
        let calls = loads
            .iter()
            .zip(&is_inside)
            .filter(|&(_, &is_inside)| !is_inside)
            .map(|(&load, _)| u64::from(load))
            .sum();
        let level =
            Level { group_of: is_inside.iter().map(|is_inside| is_inside.then_some(0)).collect(), groups: 1 };
        Some(Self::new(net, level, phase.side(), calls))
    }

    fn new(net: &Net, level: Level, side: Side, calls: u64) -> Self {
        let group = |vertex: u32| level.group_of[vertex as usize];
        let crosses = |&place: &u32| {
            let link = net.link(place);
            group(link.near_end(side)).is_some() && group(link.from) != group(link.to)
        };
        Self { links: (0..net.links.len() as u32).filter(crosses).collect(), level, side, calls }
    }

    /// The time in which its links carry its calls, if they have these `rates` and share each call out among them.
    fn time_at(&self, rates: &[f64]) -> f64 {
        self.calls as f64 / self.links.iter().map(|&link| rates[link as usize]).sum::<f64>()
    }

    /// A rank in its first group.
    pub(crate) fn inner_rank(&self) -> u32 {
        self.level.group_of.iter().position(Option::is_some).expect("a group has a rank") as u32
    }

    fn crossings(&self, net: &Net) -> Crossings {
        let mut groups = vec![Vec::new(); self.level.groups];
        for (group, &vertex) in self.level.group_of.iter().zip(&net.vertices) {
            if let Some(group) = group {
                groups[*group as usize].push(vertex);
            }
        }
        Crossings::new(groups, self.side)
    }

    /// The arrival of the last call, if each takes the link on which it arrives first.
    pub(crate) fn bound(&self, net: &Net) -> Bound {
        let [before, after] = [Side::Leaving, Side::Entering].map(|side| latencies_of_ranks(net, side));
        let times = |&place: &u32| {
            let link = net.link(place);
            (before[link.from as usize] + link.latency + after[link.to as usize], link.busy)
        };
        let links: Vec<(Time, Time)> =
            self.links.iter().map(times).filter(|&(latency, _)| latency < NEVER).collect();
        let room = |length: Time| {
            links.iter().map(|&(latency, busy)| i128::from((length - latency).max(0) / busy)).sum::<i128>()
        };
        // A binary search for the longest length that is too short.
        let mut too_short = 0;
        for bit in (0..Time::BITS - 2).rev() {
            if room(too_short | 1 << bit) < self.calls.into() {
                too_short |= 1 << bit;
            }
        }
        Bound::new(too_short as u64 + 1, Certificate::Crossings(self.crossings(net)))
    }
}
