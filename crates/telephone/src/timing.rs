use std::cmp::Reverse;

use phonetree_graph::{Bfs, Forest, Graph, Vertex};
use phonetree_schedule::{Call, Schedule, Solution};

use crate::simple_bound;

/// The optimal order of calls on a forest (the paper's OT scheme): everyone calls first the child whose
/// subtree needs longest.
#[derive(Clone, Debug)]
pub struct Timing {
    needs: Vec<u32>,
    informed_at: Vec<u32>,
    rounds: u32,
}

impl Timing {
    /// Times `forest`, in O(n log Δ) for at most Δ children.
    pub fn new(forest: &Forest) -> Self {
        let vertices = forest.vertex_count();
        let mut needs = vec![0; vertices];
        // Children are chained by their number plus one. A child's link is free once its parent has
        // read it, and then holds its turn and, at last, its round.
        let (mut first_child, mut link) = (vec![0u32; vertices], vec![0u32; vertices]);
        let mut children: Vec<Vertex> = Vec::new();
        for &vertex in forest.order().iter().rev() {
            let mut next = first_child[vertex];
            if next != 0 {
                children.clear();
                while let Some(child) = next.checked_sub(1).map(Vertex::new) {
                    children.push(child);
                    next = link[child];
                }
                children.sort_by_key(|&child| Reverse(needs[child]));
                let mut need = 0;
                for (turn, &child) in (1..).zip(&children) {
                    link[child] = turn;
                    need = need.max(turn + needs[child]);
                }
                needs[vertex] = need;
            }
            if let Some(parent) = forest.parent(vertex) {
                link[vertex] = std::mem::replace(&mut first_child[parent], vertex.number() + 1);
            }
        }
        let mut informed_at = link;
        forest.edges().for_each(|(parent, child)| informed_at[child] += informed_at[parent]);
        let rounds = forest.roots().iter().map(|&root| needs[root]).max().unwrap_or(0);
        Self { needs, informed_at, rounds }
    }

    /// The rounds that the whole forest takes.
    pub fn rounds(&self) -> u32 {
        self.rounds
    }

    /// For each vertex, the rounds that its subtree takes once it is informed.
    pub fn needs(&self) -> &[u32] {
        &self.needs
    }

    /// For each vertex, the round in which it is informed.
    pub fn informed_at(&self) -> &[u32] {
        &self.informed_at
    }

    /// The calls, round by round. `forest` must be the one that was timed.
    pub fn schedule(&self, forest: &Forest) -> Schedule {
        let vertices = (0..forest.vertex_count() as u32).map(Vertex::new);
        let calls = vertices
            .filter_map(|vertex| Some((self.informed_at[vertex], Call::new(forest.parent(vertex)?, vertex))));
        Schedule::from_timed_calls(calls)
    }
}

/// The solution that a named algorithm gives for its forest.
pub(crate) fn finish(algorithm: &str, graph: &Graph, search: &Bfs, forest: &Forest) -> Solution {
    Solution::new(algorithm, Timing::new(forest).schedule(forest), simple_bound(graph, search))
}
