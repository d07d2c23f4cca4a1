//! Switched networks. The hosts come first, so vertex 0 is one.

use crate::classic::clique_edges;
use crate::request::{Built, Request, assemble, fits};

/// The fat tree of Al-Fares, Loukissas and Vahdat: K pods of K/2 edge and K/2 aggregation switches, and K²/4 core
/// switches. They follow the hosts in that order.
pub(crate) fn fat_tree(request: &mut Request<'_>) -> Built {
    let ports = request.count(0, 2)?;
    request.require(ports % 2 == 0, || "K must be even".into())?;
    fits(f64::from(ports).powi(2) * (f64::from(ports) + 5.0) / 4.0, 3.0)?;

    let half = ports / 2;
    let switches_a_level = ports * half;
    let first_edge = switches_a_level * half;
    let first_aggregation = first_edge + switches_a_level;
    let first_core = first_aggregation + switches_a_level;
    let mut edges = Vec::new();
    for switch in 0..switches_a_level {
        let place_in_pod = switch % half;
        for port in 0..half {
            edges.push((switch * half + port, first_edge + switch));
            edges.push((first_edge + switch, first_aggregation + switch - place_in_pod + port));
            edges.push((first_aggregation + switch, first_core + place_in_pod * half + port));
        }
    }
    assemble(first_core + half * half, edges)
}

/// The largest dragonfly of Kim, Dally, Scott and Abts: A·H + 1 groups, each a clique of A routers, with one link
/// between any two groups. A group's global ports lead to the other groups in order.
pub(crate) fn dragonfly(request: &mut Request<'_>) -> Built {
    let group_size = request.count(0, 1)?;
    let hosts_each = request.count(1, 0)?;
    let links_each = request.count(2, 1)?;
    let [a, p, h] = [group_size, hosts_each, links_each].map(f64::from);
    fits((a * h + 1.0) * a * (p + 1.0), (p + (a - 1.0 + h) / 2.0) / (p + 1.0))?;

    let groups = group_size * links_each + 1;
    let hosts = groups * group_size * hosts_each;
    let first_router = |group: u32| hosts + group * group_size;
    let mut edges: Vec<(u32, u32)> = (0..hosts).map(|host| (host, hosts + host / hosts_each)).collect();
    for group in 0..groups {
        edges.extend(clique_edges(first_router(group)..first_router(group + 1)));
        for earlier in 0..group {
            // The earlier group has no port to itself, so its port to this one is one lower.
            edges.push((
                first_router(group) + earlier / links_each,
                first_router(earlier) + (group - 1) / links_each,
            ));
        }
    }
    assemble(first_router(groups), edges)
}
