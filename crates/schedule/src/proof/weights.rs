//! A schedule informs each vertex once, so it collects exactly the sum of the weights. This module
//! works out the most that any schedule of a looser kind, which may inform a vertex many times, can
//! collect. If that is less, no real schedule exists.

use std::cmp::Reverse;

use phonetree_graph::{Bfs, Graph, Vertex};

use super::ProofError;
use crate::Certificate;

/// `None` where a vertex is informed too late to serve the trees that hang from it.
type Gain = Option<i128>;

const OVERFLOW: ProofError = ProofError::Malformed("its weights overflow 128 bits");

/// A vertex that is left when pendant trees are peeled off.
struct CoreVertex {
    weight: i128,
    distance: u32,
    /// Places in the core, increasing.
    neighbors: Vec<usize>,
    /// The rounds kept for its pendant trees, as rounds left after them; increasing.
    reserved: Vec<u32>,
    is_distinct: bool,
}

impl CoreVertex {
    /// Whom the vertex may not call: any set of neighbours if it is distinct, else its caller or nobody.
    fn states(&self) -> usize {
        if self.is_distinct { 1 << self.neighbors.len() } else { self.neighbors.len() + 1 }
    }

    fn state_when_called_by(&self, caller: usize) -> usize {
        let place = self.neighbors.partition_point(|&neighbor| neighbor < caller);
        if self.is_distinct { 1 << place } else { place + 1 }
    }

    /// The best gain in each state with one more round, from the gains of calling each neighbour in it.
    fn step(&self, calls: &[Gain], later: &[i128]) -> Result<Vec<i128>, ProofError> {
        let mut options: Vec<(usize, i128)> =
            calls.iter().enumerate().filter_map(|(place, gain)| Some((place, (*gain)?))).collect();
        if !self.is_distinct {
            // Only the caller is barred, so the best two calls are enough.
            options.sort_unstable_by_key(|&(_, gain)| Reverse(gain));
            options.truncate(2);
        }
        let mut best = later.to_vec();
        for (state, best) in best.iter_mut().enumerate() {
            for &(place, gain) in &options {
                let (is_barred, next) = if self.is_distinct {
                    (state >> place & 1 == 1, state | 1 << place)
                } else {
                    (state == place + 1, state)
                };
                if !is_barred {
                    *best = (*best).max(gain.checked_add(later[next]).ok_or(OVERFLOW)?);
                }
            }
        }
        Ok(best)
    }
}

/// Whether the weights show that no schedule finishes in `rounds` rounds.
pub(super) fn refutes(
    graph: &Graph,
    search: &Bfs,
    weights: &[(Vertex, i64)],
    distinct_up_to: u32,
    rounds: u32,
) -> Result<bool, ProofError> {
    if distinct_up_to > Certificate::MAX_DISTINCT {
        return Err(ProofError::Malformed("`distinct_up_to` is too large"));
    }
    if rounds as usize >= graph.vertex_count() {
        return Ok(false);
    }
    let core = peel(graph, search, weights, distinct_up_to);
    let need = |vertex: &CoreVertex| vertex.reserved.last().map_or(0, |&left| left + 1);
    if core.iter().any(|vertex| vertex.distance + need(vertex) > rounds) {
        return Ok(true);
    }
    let mut gains: Vec<Vec<i128>> = core.iter().map(|vertex| vec![0; vertex.states()]).collect();
    for left in 0..rounds {
        let mut earlier = Vec::with_capacity(core.len());
        for (place, vertex) in core.iter().enumerate() {
            if vertex.distance + left >= rounds || vertex.reserved.binary_search(&left).is_ok() {
                earlier.push(gains[place].clone());
                continue;
            }
            let call = |&other: &usize| -> Result<Gain, ProofError> {
                let callee = &core[other];
                if callee.distance == 0 || need(callee) > left {
                    return Ok(None);
                }
                gains[other][callee.state_when_called_by(place)]
                    .checked_add(callee.weight)
                    .map(Some)
                    .ok_or(OVERFLOW)
            };
            let calls: Vec<Gain> = vertex.neighbors.iter().map(call).collect::<Result<_, _>>()?;
            earlier.push(vertex.step(&calls, &gains[place])?);
        }
        gains = earlier;
    }
    let mut surplus: i128 = 0;
    for (vertex, gains) in core.iter().zip(&gains) {
        surplus = surplus
            .checked_add(if vertex.distance == 0 { gains[0] } else { -vertex.weight })
            .ok_or(OVERFLOW)?;
    }
    Ok(surplus < 0)
}

/// Replaces each pendant tree by the latest round in which its root can be called. No schedule loses by
/// that, since the calls that it displaces only move earlier.
fn peel(graph: &Graph, search: &Bfs, weights: &[(Vertex, i64)], distinct_up_to: u32) -> Vec<CoreVertex> {
    let mut reserved: Vec<Vec<u32>> = vec![Vec::new(); graph.vertex_count()];
    let mut in_core = vec![true; graph.vertex_count()];
    for &vertex in search.forest().order().iter().rev() {
        let own = &mut reserved[vertex];
        own.sort_unstable();
        for place in 1..own.len() {
            own[place] = own[place].max(own[place - 1] + 1);
        }
        if let Some(parent) = search.forest().parent(vertex)
            && own.len() + 1 == graph.degree(vertex)
        {
            let need = own.last().map_or(0, |&left| left + 1);
            reserved[parent].push(need);
            in_core[vertex] = false;
        }
    }
    let members: Vec<Vertex> = graph.vertices().filter(|&vertex| in_core[vertex]).collect();
    let place = |vertex: &Vertex| members.binary_search(vertex).ok();
    let mut core: Vec<CoreVertex> = members
        .iter()
        .map(|&vertex| {
            let neighbors: Vec<usize> = graph.neighbors(vertex).iter().filter_map(place).collect();
            let is_distinct = neighbors.len() <= distinct_up_to as usize;
            let reserved = std::mem::take(&mut reserved[vertex]);
            CoreVertex { weight: 0, distance: search.distances()[vertex], neighbors, reserved, is_distinct }
        })
        .collect();
    for (vertex, weight) in weights {
        if let Some(place) = place(vertex) {
            core[place].weight += i128::from(*weight);
        }
    }
    core
}
