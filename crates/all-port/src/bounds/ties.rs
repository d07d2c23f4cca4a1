//! The links that limit a collective just as much as its bottleneck does. A faster bottleneck alone would gain nothing.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use phonetree_flow::FlowNetwork;
use phonetree_schedule::all_port::{Collective, Crossings, Fabric, Side};
use phonetree_search::Stop;

use super::crossings::{Cut, loads_of};
use crate::error::Error;
use crate::instance::Instance;
use crate::net::Net;

/// Times that differ by less than this share tie.
const ROUNDING: f64 = 1e-9;
/// Past so many ranks × links, only the cuts around single ranks and whole levels are looked at.
const MAX_SIZE_FOR_FLOWS: u64 = 4_000_000;

/// The places of the links outside a `bottleneck` of [`narrowest`](crate::narrowest) that are in some cut which is as tight.
///
/// # Errors
/// When the collective does not fit the fabric, or is past a limit.
pub fn tied_links(
    fabric: &Fabric,
    collective: &Collective,
    bandwidths: &[f64],
    bottleneck: &Crossings,
    stop: &Stop,
) -> Result<Vec<usize>, Error> {
    let instance = Instance::for_cuts(fabric, collective)?;
    let (net, own) = (instance.net(), bottleneck.links(fabric).unwrap_or_default());
    let calls = bottleneck.calls_needed(fabric, collective).unwrap_or(0);
    let time = calls as f64 / own.iter().map(|&link| bandwidths[link]).sum::<f64>();
    let mut is_tied = vec![false; bandwidths.len()];
    let mut offer = |links: &[u32], calls: f64| {
        let rate: f64 = links.iter().map(|&link| bandwidths[link as usize]).sum();
        links
            .iter()
            .filter(|_| calls >= (1.0 - ROUNDING) * time * rate)
            .for_each(|&link| is_tied[link as usize] = true);
    };

    Cut::of_levels(&instance).iter().for_each(|cut| offer(&cut.links, cut.calls as f64));
    let loads = loads_of(&instance);
    let all: f64 = loads.iter().copied().map(f64::from).sum();
    for side in instance.phases.iter().map(|phase| phase.side()) {
        for rank in (0..net.ranks as u32).take_while(|_| !stop.is_due()) {
            let calls = if instance.is_all_reduce() { all } else { all - f64::from(loads[rank as usize]) };
            offer(net.links_at(rank, side), calls);
            if net.size() * net.ranks as u64 <= MAX_SIZE_FOR_FLOWS && time > 0.0 {
                let supplies = loads.iter().map(|&load| f64::from(load) / time);
                in_minimum_cuts(net, side, bandwidths, supplies, rank)
                    .for_each(|link| offer(&[link], f64::INFINITY));
            }
        }
    }
    own.iter().for_each(|&link| is_tied[link] = false);
    Ok((0..is_tied.len()).filter(|&link| is_tied[link]).collect())
}

/// Sends all `supplies` of the ranks to a `sink`, which is just possible. A link is then in a minimum cut if it is full, and
/// no path with room leads round it (Picard and Queyranne, 1980).
fn in_minimum_cuts(
    net: &Net,
    side: Side,
    rates: &[f64],
    supplies: impl Iterator<Item = f64>,
    sink: u32,
) -> impl Iterator<Item = u32> {
    let mut network = FlowNetwork::new(net.vertices.len());
    let source = network.add_node();
    let mut wanted = 0.0;
    for (rank, supply) in (0..).zip(supplies) {
        network.add_arc(source, rank, supply);
        wanted += supply;
    }
    net.links
        .iter()
        .zip(rates)
        .for_each(|(link, &rate)| network.add_arc(link.far_end(side), link.near_end(side), rate));
    network.set_supply(source, f64::INFINITY);
    network.send(sink, wanted, 1e-3 * ROUNDING * wanted);

    let open = DiGraph::<(), ()>::from_edges(network.open_arcs(ROUNDING * wanted));
    let mut component = vec![usize::MAX; net.vertices.len() + 1];
    for (number, members) in kosaraju_scc(&open).into_iter().enumerate() {
        members.into_iter().for_each(|member| component[member.index()] = number);
    }
    (0..).zip(&net.links).filter_map(move |(place, link)| {
        let [from, to] = [link.far_end(side), link.near_end(side)];
        // Components are numbered against the arcs with room. So this one is full, and not merely unused.
        (component[from as usize] < component[to as usize] && open.contains_edge(to.into(), from.into()))
            .then_some(place)
    })
}
