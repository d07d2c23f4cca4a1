//! The ways that a call may take.
//!
//! A large fabric has too many to list. So a route through switches is put together from a rank's link into a switch, a
//! *core* from that switch to another, and a link out of that. Only the cores are kept.

mod cores;

use cores::Cores;
use phonetree_schedule::all_port::Side;
use phonetree_search::Stop;
use rand::Rng;

use crate::error::Error;
use crate::net::{Net, Time, opposite};

/// The way of one call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Route {
    first: u32,
    core: u32,
    last: u32,
}

impl Route {
    /// In place of the core of a route that is one link.
    const NO_CORE: u32 = u32::MAX;

    pub(crate) fn direct(link: u32) -> Self {
        Self { first: link, core: Self::NO_CORE, last: link }
    }

    /// The route whose link on this `side` of a rank is `port`, and whose link at the other end is `far`.
    pub(crate) fn through(side: Side, port: u32, core: u32, far: u32) -> Self {
        if side == Side::Entering {
            Self { first: far, core, last: port }
        } else {
            Self { first: port, core, last: far }
        }
    }

    pub(crate) fn is_direct(self) -> bool {
        self.core == Self::NO_CORE
    }

    /// The link by which it enters its receiver, or leaves its sender.
    pub(crate) fn port(self, side: Side) -> u32 {
        if side == Side::Entering { self.last } else { self.first }
    }
}

pub(crate) struct Routes {
    pub(crate) net: Net,
    cores: Cores,
}

impl Routes {
    pub(crate) fn new(net: Net, stop: &Stop) -> Result<Self, Error> {
        Ok(Self { cores: Cores::new(&net, stop)?, net })
    }

    /// Only those of one link.
    pub(crate) fn direct(net: Net) -> Self {
        Self { cores: Cores::none(&net), net }
    }

    /// The receiver, which it enters, or the sender, which it leaves.
    pub(crate) fn end(&self, route: Route, side: Side) -> u32 {
        self.net.link(route.port(side)).near_end(side)
    }

    /// From the start of a call to its arrival.
    pub(crate) fn delay(&self, route: Route) -> Time {
        let mut latency = self.net.link(route.first).latency;
        if !route.is_direct() {
            latency += self.cores.get(route.core).latency + self.net.link(route.last).latency;
        }
        latency + self.slowest(route)
    }

    /// The longest busy time on it.
    pub(crate) fn slowest(&self, route: Route) -> Time {
        let first = self.net.link(route.first).busy;
        if route.is_direct() {
            first
        } else {
            first.max(self.cores.get(route.core).slowest).max(self.net.link(route.last).busy)
        }
    }

    /// Gives `visit` each link from the sender on, and how long after its start a call begins to hold that.
    pub(crate) fn for_each_hop(&self, route: Route, mut visit: impl FnMut(u32, Time)) {
        let mut latencies = 0;
        let mut slowest = 0;
        let mut hop = |place: u32| {
            let link = self.net.link(place);
            slowest = link.busy.max(slowest);
            visit(place, latencies + slowest - link.busy);
            latencies += link.latency;
        };
        hop(route.first);
        if !route.is_direct() {
            self.cores.links(route.core).for_each(&mut hop);
            hop(route.last);
        }
    }

    /// How long after its start a call begins to hold its port on this `side`.
    pub(crate) fn port_offset(&self, route: Route, side: Side) -> Time {
        let last = self.net.link(route.last);
        if side == Side::Leaving { 0 } else { self.delay(route) - last.latency - last.busy }
    }

    /// The cores that a route may have whose `port` is on this `side` of a rank, the fastest first.
    pub(crate) fn cores_behind(&self, port: u32, side: Side) -> &[u32] {
        self.cores.at(self.net.link(port).far_end(side), side)
    }

    /// The links that such a route may have at the other end of its `core`.
    pub(crate) fn far_links(&self, core: u32, side: Side) -> &[u32] {
        self.cores.rank_links(core, opposite(side))
    }

    /// The number of links in a `core`.
    pub(crate) fn core_length(&self, core: u32) -> u32 {
        self.cores.get(core).links
    }

    /// The links of a `core`.
    pub(crate) fn core_links(&self, core: u32) -> impl Iterator<Item = u32> {
        self.cores.links(core)
    }

    /// The route whose links are the images of those of `route`, if it is among those that are kept.
    pub(crate) fn mapped(&self, route: Route, image: impl Fn(u32) -> u32) -> Option<Route> {
        let [first, last] = [route.first, route.last].map(&image);
        if route.is_direct() {
            return Some(Route::direct(first));
        }
        let is_image = |&&core: &&u32| {
            self.far_links(core, Side::Entering).binary_search(&first).is_ok()
                && self.cores.links(core).eq(self.cores.links(route.core).map(&image))
        };
        Some(Route { first, core: *self.cores_behind(last, Side::Entering).iter().find(is_image)?, last })
    }

    /// Whether `port` leads straight to another rank.
    pub(crate) fn is_direct(&self, port: u32) -> bool {
        let link = self.net.link(port);
        !self.net.is_switch(link.from) && !self.net.is_switch(link.to)
    }

    /// Some route with this `port`. It may lead from a rank to itself.
    pub(crate) fn draw(&self, port: u32, side: Side, rng: &mut impl Rng) -> Option<Route> {
        if self.is_direct(port) {
            return Some(Route::direct(port));
        }
        let cores = self.cores_behind(port, side);
        // Calls within one switch are the commonest, and its core is the first of many.
        let place = if rng.random() { 0 } else { rng.random_range(0..cores.len().max(1)) };
        let core = *cores.get(place)?;
        let far_links = self.far_links(core, side);
        Some(Route::through(side, port, core, far_links[rng.random_range(0..far_links.len())]))
    }

    /// Gives `visit` each route that enters or leaves `rank`, and does not lead back to it.
    pub(crate) fn for_each_at(&self, rank: u32, side: Side, mut visit: impl FnMut(Route)) {
        for &port in self.net.links_at(rank, side) {
            if self.is_direct(port) {
                visit(Route::direct(port));
                continue;
            }
            for &core in self.cores_behind(port, side) {
                let far_links = self.far_links(core, side).iter();
                for &far in far_links.filter(|&&far| self.net.link(far).far_end(side) != rank) {
                    visit(Route::through(side, port, core, far));
                }
            }
        }
    }

    /// The number of all routes, or a little more.
    pub(crate) fn count(&self) -> u64 {
        let behind = |port: u32| {
            let cores = self.cores_behind(port, Side::Entering).iter();
            cores.map(|&core| self.far_links(core, Side::Entering).len() as u64).sum::<u64>().max(1)
        };
        let ports = (0..self.net.ranks as u32).flat_map(|rank| self.net.links_at(rank, Side::Entering));
        ports.map(|&port| behind(port)).sum()
    }

    /// As [`for_each_hop`](Self::for_each_hop), but backwards in time for a sum, whose ports are on the leaving `side`.
    pub(crate) fn for_each_mirrored_hop(&self, route: Route, side: Side, mut visit: impl FnMut(u32, Time)) {
        if side == Side::Entering {
            return self.for_each_hop(route, visit);
        }
        let delay = self.delay(route);
        self.for_each_hop(route, |link, offset| visit(link, delay - offset - self.net.link(link).busy));
    }
}
