use phonetree_schedule::all_port::{Collective, Fabric, Ranks, Side};
use phonetree_search::Stop;

use crate::error::Error;
use crate::levels::Levels;
use crate::neighbourhoods::Neighbourhoods;
use crate::net::{Net, Time, distances};
use crate::routes::Routes;

/// One half of a chunk's way. An all-reduce has both, and the other tasks one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Each rank but the root sends its partial sum on, once.
    Sum,
    /// Each rank but the root receives the chunk, once.
    Spread,
}

impl Phase {
    /// The side of a rank on which it has one call for each chunk.
    pub(crate) fn side(self) -> Side {
        if self == Self::Sum { Side::Leaving } else { Side::Entering }
    }
}

/// A collective on a fabric, with all that the strategies need to know of it.
pub(crate) struct Instance {
    pub(crate) routes: Routes,
    pub(crate) levels: Levels,
    pub(crate) neighbourhoods: Neighbourhoods,
    /// In the order of time.
    pub(crate) phases: &'static [Phase],
    /// For each chunk, the rank that holds it at first or needs its sum. An all-reduce may choose others than these.
    pub(crate) roots: Vec<u32>,
    /// A rank that is near to all others.
    pub(crate) centre: u32,
}

impl Instance {
    pub(crate) fn new(fabric: &Fabric, collective: &Collective, stop: &Stop) -> Result<Self, Error> {
        let instance = Self::for_cuts(fabric, collective)?;
        Ok(Self { routes: Routes::new(instance.routes.net, stop)?, ..instance })
    }

    /// Without the routes through switches, which take long to find, and which cuts do not need. It cannot be searched.
    pub(crate) fn for_cuts(fabric: &Fabric, collective: &Collective) -> Result<Self, Error> {
        collective.check(fabric)?;
        if collective.task.is_exchange() {
            return Err(Error::OtherTask(collective.task));
        }
        let mut phases: &[Phase] = &[Phase::Sum, Phase::Spread];
        let mut roots = Vec::new();
        for number in 0..collective.chunk_count(fabric.ranks().len()) {
            let chunk = collective.chunk(fabric, number);
            let root;
            (phases, root) = match (chunk.holders, chunk.needers) {
                (Ranks::One(holder), _) => (&[Phase::Spread][..], holder),
                (_, Ranks::One(needer)) => (&[Phase::Sum][..], needer),
                _ => (phases, fabric.ranks()[number / collective.chunks as usize]),
            };
            roots.push(fabric.rank_of(root).expect("the question has been checked") as u32);
        }
        let routes = Routes::direct(Net::new(fabric));
        let neighbourhoods = Neighbourhoods::new(&routes.net, roots.len() * routes.net.ranks);
        Ok(Self {
            centre: centre(&routes.net),
            levels: Levels::new(&routes.net),
            neighbourhoods,
            routes,
            phases,
            roots,
        })
    }

    pub(crate) fn net(&self) -> &Net {
        &self.routes.net
    }

    pub(crate) fn ranks(&self) -> usize {
        self.net().ranks
    }

    pub(crate) fn chunks(&self) -> usize {
        self.roots.len()
    }

    pub(crate) fn is_all_reduce(&self) -> bool {
        self.phases.len() == 2
    }

    /// Whether it is an all-reduce with several chunks a rank, of which some can spread while others are summed.
    pub(crate) fn has_waves(&self) -> bool {
        self.is_all_reduce() && self.chunks() > self.ranks()
    }

    pub(crate) fn has_one_root(&self) -> bool {
        self.roots.first() == self.roots.last()
    }

    /// A *job* is the call that one rank has for one chunk in one phase. A root has a number too, but no call.
    pub(crate) fn job_count(&self) -> usize {
        self.phases.len() * self.chunks() * self.ranks()
    }

    /// For each rank, the chunks whose root it is.
    pub(crate) fn rooted_chunks(&self) -> Vec<u32> {
        let mut counts = vec![0; self.ranks()];
        for &root in &self.roots {
            counts[root as usize] += 1;
        }
        counts
    }
}

/// The rank with the least latency from the farthest of a few outlying ones. Each of those is the farthest from the last
/// rank that seemed central.
fn centre(net: &Net) -> u32 {
    const OUTLIERS: usize = 6;
    let latencies: Vec<Time> = net.links.iter().map(|link| link.latency + 1).collect();
    let mut farthest = vec![0; net.ranks];
    let mut centre = 0;
    for _ in 0..OUTLIERS {
        let from_centre = distances(net, &[centre], Side::Leaving, &latencies);
        let outlier = (0..net.ranks as u32).max_by_key(|&rank| from_centre[rank as usize]).unwrap_or(0);
        for (known, distance) in
            farthest.iter_mut().zip(distances(net, &[outlier], Side::Leaving, &latencies))
        {
            *known = distance.max(*known);
        }
        centre = (0..net.ranks as u32).min_by_key(|&rank| farthest[rank as usize]).unwrap_or(0);
    }
    centre
}
