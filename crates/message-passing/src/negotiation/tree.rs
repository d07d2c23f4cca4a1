use phonetree_graph::{Graph, Vertex};
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;

/// How a message comes to a vertex. A holder has it from itself, in round 0.
#[derive(Clone, Copy)]
pub(super) struct Delivery {
    pub(super) sender: Vertex,
    pub(super) round: u32,
}

/// All but the holders, in the order of a random depth-first search of `tree`.
pub(super) fn random_preorder(graph: &Graph, tree: &[Delivery], rng: &mut Pcg64Mcg) -> Vec<Vertex> {
    let mut receivers: Vec<Vertex> = graph.vertices().filter(|&vertex| tree[vertex].round > 0).collect();
    receivers.shuffle(rng);
    let mut first_child = vec![None; tree.len()];
    let mut next_sibling = vec![None; tree.len()];
    let mut pending = Vec::new();
    for &vertex in &receivers {
        let sender = tree[vertex].sender;
        if tree[sender].round == 0 {
            pending.push(vertex);
        } else {
            next_sibling[vertex] = first_child[sender].replace(vertex);
        }
    }
    let mut order = Vec::with_capacity(receivers.len());
    while let Some(vertex) = pending.pop() {
        order.push(vertex);
        pending.extend(next_sibling[vertex]);
        pending.extend(first_child[vertex]);
    }
    order
}
