//! Breadth-first search over who knows what, as Scheuermann and Wu do.

use std::collections::BTreeSet;

use phonetree::{Graph, Vertex};

fn mask(vertices: &[Vertex]) -> u32 {
    vertices.iter().fold(0, |mask, vertex| mask | 1 << vertex.number())
}

fn members(mask: u32) -> impl Iterator<Item = usize> + Clone {
    (0..32 - mask.leading_zeros() as usize).filter(move |bit| mask >> bit & 1 == 1)
}

fn adjacency(graph: &Graph) -> Vec<u32> {
    graph.vertices().map(|vertex| mask(graph.neighbors(vertex))).collect()
}

fn fewest_rounds<State: Ord>(
    start: State,
    goal: &State,
    successors: impl Fn(&State) -> BTreeSet<State>,
) -> u32 {
    let mut states = BTreeSet::from([start]);
    let mut rounds = 0;
    while !states.contains(goal) {
        states = states.iter().flat_map(&successors).collect();
        rounds += 1;
        assert!(rounds < 200, "the goal is out of reach");
    }
    rounds
}

/// The telephone broadcast time, for up to about 14 vertices.
pub fn telephone_optimum(graph: &Graph, sources: &[Vertex]) -> u32 {
    let adjacent = adjacency(graph);
    fewest_rounds(mask(sources), &((1 << adjacent.len()) - 1), |&informed| {
        members(informed).fold(BTreeSet::from([informed]), |outcomes, caller| {
            let after = |&reached: &u32| {
                let free = adjacent[caller] & !reached;
                members(free).map(move |callee| reached | 1 << callee).chain((free == 0).then_some(reached))
            };
            outcomes.iter().flat_map(after).collect()
        })
    })
}

/// The open-path broadcast time, for up to about 8 vertices.
pub fn open_path_optimum(graph: &Graph, sources: &[Vertex]) -> u32 {
    let adjacent = adjacency(graph);
    fewest_rounds(mask(sources), &((1 << adjacent.len()) - 1), |&informed| {
        // A path through another informed vertex might as well start there.
        let mut outcomes = BTreeSet::from([(informed, informed)]);
        for caller in members(informed) {
            let mut paths: Vec<(usize, u32, u32)> =
                outcomes.iter().map(|&(used, reached)| (caller, used, reached)).collect();
            while let Some((end, used, reached)) = paths.pop() {
                for next in members(adjacent[end] & !used) {
                    outcomes.insert((used | 1 << next, reached | 1 << next));
                    paths.push((next, used | 1 << next, reached));
                }
            }
        }
        outcomes.into_iter().map(|(_, reached)| reached).collect()
    })
}

/// The telephone gossip time, for up to about 6 vertices.
pub fn gossip_optimum(graph: &Graph) -> u32 {
    let vertices = graph.vertex_count();
    fewest_rounds(
        (0..vertices).map(|vertex| 1 << vertex).collect(),
        &vec![(1u32 << vertices) - 1; vertices],
        |known| {
            let mut outcomes = BTreeSet::from([(0, known.clone())]);
            for (u, v) in graph.edges() {
                for (busy, mut known) in
                    outcomes.clone().into_iter().filter(|(busy, _)| busy & mask(&[u, v]) == 0)
                {
                    (known[u], known[v]) = (known[u] | known[v], known[u] | known[v]);
                    outcomes.insert((busy | mask(&[u, v]), known));
                }
            }
            outcomes.into_iter().map(|(_, known)| known).collect()
        },
    )
}

/// The message-passing time from `held`, each vertex's messages as bits, for about 4 vertices and messages.
pub fn message_optimum(graph: &Graph, held: &[u32]) -> u32 {
    let everything = held.iter().fold(0, |all, bits| all | bits);
    fewest_rounds(held.to_vec(), &vec![everything; held.len()], |before| {
        graph.vertices().fold(BTreeSet::from([before.clone()]), |outcomes, sender| {
            let mut next = outcomes.clone();
            for (after, &receiver) in outcomes
                .iter()
                .flat_map(|after| graph.neighbors(sender).iter().map(move |receiver| (after, receiver)))
            {
                for message in members(before[sender] & !after[receiver]) {
                    let mut sent = after.clone();
                    sent[receiver] |= 1 << message;
                    next.insert(sent);
                }
            }
            next
        })
    })
}
