use std::cmp::Reverse;

use phonetree_decompose::CliqueTree;
use phonetree_flow::vertex_schedule;
use phonetree_graph::{Bfs, Clusters, Forest, Graph, Vertex};
use phonetree_schedule::{Guarantee, Solution, reach};

use crate::schemes::{ceil_log2, double_in_clique, fibonacci_time};
use crate::timing::finish;
use crate::{Error, fibonacci_calls};

/// Algorithm APPROX_TOC 2a (§6.2): doubling inside each clique, then calls to the child cliques by rank.
/// Without a `partition` into cliques it looks for one. The tree is rooted at the first source.
///
/// # Guarantee
/// Theorem 6.8: at most the root's rank, which is at most the optimum from one source, plus the largest
/// sum of ⌈log size⌉ over the cliques of a path from the root.
///
/// # Complexity
/// Near-linear, plus one small cover a clique.
///
/// # Errors
/// When the partition is wrong or none is found, or the sources do not reach every vertex.
///
/// ```
/// # use phonetree_graph::{Graph, Vertex};
/// let barbell = Graph::from_edges(6, [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]).unwrap();
/// assert_eq!(phonetree_telephone::clique_tree(&barbell, &[Vertex::new(0)], None)?.rounds(), 4);
/// # Ok::<(), phonetree_telephone::Error>(())
/// ```
pub fn clique_tree(
    graph: &Graph,
    sources: &[Vertex],
    partition: Option<&Clusters>,
) -> Result<Solution, Error> {
    let plan = Plan::new(graph, sources, partition)?;
    let mut forest = Forest::new(graph.vertex_count(), sources);
    let mut doubling = vec![0; plan.ranks.len()];
    for (clique, members) in plan.tree.cliques().iter().enumerate() {
        doubling[clique] =
            plan.tree.parent(clique).map_or(0, |parent| doubling[parent]) + ceil_log2(members.len());
        let (line, _) = plan.enter(clique, &mut forest, |child| plan.ranks[child]);
        double_in_clique(&mut forest, &line, 1);
    }
    let (rank, doubling) = (plan.ranks[0], doubling.into_iter().max().unwrap_or(0));
    let statement =
        format!("Theorem 6.8: rank of the root + doubling along the worst path = {rank} + {doubling}");
    Ok(plan.finish("clique-tree", &forest, Guarantee::new(rank + doubling, statement)))
}

/// Algorithm APPROX_TOC 2b (§6.2): as [`clique_tree`], but a clique first informs only the vertices that
/// call its children, by the Fibonacci method and in order of degree.
///
/// # Guarantee
/// Claim 6.9's sum along the worst path: Lemma 6.4's time for each caller, its two calls inside the clique
/// and its turn; then one doubling. That is O(log c) times the optimum on c-restricted trees (Theorem 6.10).
///
/// # Errors
/// As [`clique_tree`].
pub fn clique_tree_fibonacci(
    graph: &Graph,
    sources: &[Vertex],
    partition: Option<&Clusters>,
) -> Result<Solution, Error> {
    let plan = Plan::new(graph, sources, partition)?;
    let degrees = plan.tree.degrees(graph);
    let mut forest = Forest::new(graph.vertex_count(), sources);
    let mut entered_by = vec![0; plan.ranks.len()];
    let mut place_in_line = vec![0; graph.vertex_count()];
    for clique in 0..plan.ranks.len() {
        if let Some(parent) = plan.tree.parent(clique) {
            let link = plan.links[clique];
            entered_by[clique] =
                entered_by[parent] + fibonacci_time(place_in_line[link.caller]) + 2 + link.turn;
        }
        let (line, callers) = plan.enter(clique, &mut forest, |child| u64::from(degrees[child]));
        for (place, (caller, _)) in (1..).zip(fibonacci_calls(callers - 1)) {
            forest.attach(line[place], line[caller]);
            place_in_line[line[place]] = place;
        }
        double_in_clique(&mut forest, &line, callers);
    }
    let descent = entered_by.into_iter().max().unwrap_or(0);
    let doubling = ceil_log2(plan.tree.cliques().iter().map(<[Vertex]>::len).max().unwrap_or(1));
    let statement =
        format!("Theorem 6.10: delays along the worst path + the last doubling = {descent} + {doubling}");
    Ok(plan.finish("clique-tree-fibonacci", &forest, Guarantee::new(descent + doubling, statement)))
}

/// The rank of each clique (Definition 6.2). The root's is at most the broadcast time from it (Lemma 6.5).
pub fn clique_ranks(graph: &Graph, tree: &CliqueTree) -> Vec<u64> {
    rank(graph, tree).0
}

/// The call that enters a clique, and its turn among its caller's calls to child cliques.
#[derive(Clone, Copy, Default)]
struct Link {
    caller: Vertex,
    entry: Vertex,
    turn: u64,
}

fn rank(graph: &Graph, tree: &CliqueTree) -> (Vec<u64>, Vec<Link>) {
    let mut ranks = vec![0; tree.cliques().len()];
    let mut links = vec![Link::default(); ranks.len()];
    for (clique, members) in tree.cliques().iter().enumerate().rev() {
        let children = tree.children(clique);
        let mut crossings = Vec::new();
        for (server, &member) in (0u32..).zip(members) {
            let below = graph.neighbors(member).iter().filter(|&&neighbor| tree.clique_of(neighbor) > clique);
            crossings.extend(
                below.map(|&neighbor| {
                    ((server, (tree.clique_of(neighbor) - children.start) as u32), neighbor)
                }),
            );
        }
        crossings.sort_unstable();
        crossings.dedup_by_key(|&mut (edge, _)| edge);
        let edges: Vec<(u32, u32)> = crossings.iter().map(|&(edge, _)| edge).collect();
        let schedule =
            vertex_schedule(&ranks[children.clone()], &edges).expect("every child touches its parent");
        ranks[clique] = schedule.weight;
        for calls in schedule.calls.chunk_by(|a, b| a.server == b.server) {
            for (turn, call) in (1..).zip(calls) {
                let entry = crossings[edges.partition_point(|&edge| edge < (call.server, call.customer))].1;
                links[children.start + call.customer as usize] =
                    Link { caller: members[call.server as usize], entry, turn };
            }
        }
    }
    (ranks, links)
}

/// Step 1, which both algorithms share.
struct Plan<'g> {
    graph: &'g Graph,
    search: Bfs,
    tree: CliqueTree,
    ranks: Vec<u64>,
    links: Vec<Link>,
}

impl<'g> Plan<'g> {
    fn new(graph: &'g Graph, sources: &[Vertex], partition: Option<&Clusters>) -> Result<Self, Error> {
        let search = reach(graph, sources)?;
        let root = sources[0];
        let tree = partition.map_or_else(
            || CliqueTree::find(graph, root),
            |partition| CliqueTree::new(graph, partition, root),
        )?;
        let (ranks, mut links) = rank(graph, &tree);
        links[0] = Link { caller: root, entry: root, turn: 0 };
        Ok(Self { graph, search, tree, ranks, links })
    }

    /// Makes the call into `clique`, and lines its members up: the entry, those who call a child (the most
    /// important child first), then the rest. Also returns how many stand before the rest.
    fn enter(
        &self,
        clique: usize,
        forest: &mut Forest,
        importance: impl Fn(usize) -> u64,
    ) -> (Vec<Vertex>, usize) {
        let Link { caller, entry, .. } = self.links[clique];
        forest.attach(entry, caller);
        let duties =
            self.tree.children(clique).map(|child| (self.links[child].caller, importance(child) + 1));
        let mut line: Vec<(Vertex, u64)> = self.tree.cliques()[clique]
            .iter()
            .map(|&member| (member, 0))
            .chain(duties)
            .chain([(entry, u64::MAX)])
            .collect();
        line.sort_unstable_by_key(|&(member, priority)| (member, Reverse(priority)));
        line.dedup_by_key(|&mut (member, _)| member);
        line.sort_by_key(|&(_, priority)| Reverse(priority));
        let callers = line.partition_point(|&(_, priority)| priority > 0);
        (line.into_iter().map(|(member, _)| member).collect(), callers)
    }

    fn finish(&self, name: &str, forest: &Forest, guarantee: Guarantee) -> Solution {
        // Other sources can make the optimum smaller than the rank.
        let cover = if forest.roots().len() == 1 { self.ranks[0] } else { 0 };
        finish(name, self.graph, &self.search, forest).with_guarantee(guarantee.with_cover(cover))
    }
}
