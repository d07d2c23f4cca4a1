use phonetree_graph::{Forest, Graph, Vertex, ceil_log2};
use phonetree_schedule::{Guarantee, Solution, reach};
use phonetree_search::Stop;
use phonetree_telephone::{Error, tree_schedule};

use crate::bounds::bound_up_to;
use crate::timeline::Timeline;

/// Open-path broadcast on a tree or forest: calls to the branches first, then halving along the paths.
///
/// # Guarantee
/// Lemma 4.6: at most 2 × leaves + ⌈log n⌉ rounds. Fact 4.7: exactly ⌈log n⌉ on a path, from any vertex.
///
/// # Complexity
/// O(n log n).
///
/// # Errors
/// When the graph has a cycle, or the sources do not reach every vertex.
///
/// ```
/// # use phonetree_graph::{Graph, Vertex};
/// let path = Graph::from_edges(8, (1..8).map(|v| (v - 1, v))).unwrap();
/// assert_eq!(phonetree_open_path::tree(&path, &[Vertex::new(2)])?.rounds(), 3);
/// # Ok::<(), phonetree_telephone::Error>(())
/// ```
pub fn tree(graph: &Graph, sources: &[Vertex]) -> Result<Solution, Error> {
    let search = reach(graph, sources)?;
    let forest = tree_schedule(graph, &search)?.forest(graph.vertex_count(), sources);
    let guarantee = Guarantee::new(tree_time(&forest), "Lemma 4.6: 2 × leaves + ⌈log n⌉");
    let mut timeline = Timeline::new(graph.vertex_count(), sources);
    inform_trees(&forest, &mut timeline);
    let schedule = timeline.finish();
    let bound = bound_up_to(graph, &search, schedule.rounds(), &Stop::default());
    Ok(Solution::new("tree", schedule, bound).with_guarantee(guarantee))
}

/// Lemma 4.6's bound on the slowest tree.
pub(crate) fn tree_time(forest: &Forest) -> u64 {
    let shapes = forest.shapes().into_iter().filter(|shape| shape.size > 1);
    shapes.map(|shape| u64::from(2 * shape.leaves + ceil_log2(shape.size as usize))).max().unwrap_or(0)
}

/// Lemma 4.6's scheme on every tree of `forest`, whose roots are informed.
pub(crate) fn inform_trees(forest: &Forest, timeline: &mut Timeline) {
    let mut children: Vec<Vec<Vertex>> = vec![Vec::new(); forest.vertex_count()];
    for (parent, child) in forest.edges() {
        children[parent].push(child);
    }
    // The vertices from `head` down to the next fork or leaf.
    let chain_from = |head: Vertex| {
        let mut chain = vec![head];
        while let [only] = children[chain[chain.len() - 1]][..] {
            chain.push(only);
        }
        chain
    };
    let mut heads = Vec::new();
    for (&root, shape) in forest.roots().iter().zip(forest.shapes()) {
        if let (2, &[left, right]) = (shape.leaves, &children[root][..]) {
            // The tree is a path, with the root inside it.
            let mut path = chain_from(left);
            path.reverse();
            let root_place = path.len();
            path.push(root);
            path.extend(chain_from(right));
            inform_path(&path, root_place, timeline);
        } else {
            heads.push(root);
        }
    }
    while let Some(head) = heads.pop() {
        let chain = chain_from(head);
        let branches = &children[chain[chain.len() - 1]];
        // With three branches or more, the bound has room for informing the fork first. That keeps the
        // chain from being spelled out once for every branch.
        if branches.len() > 2 {
            timeline.call(chain.iter().copied());
        }
        for &branch in branches {
            timeline.call(chain.iter().copied().chain([branch]));
        }
        inform_path(&chain, 0, timeline);
        heads.extend(branches);
    }
}

/// Fact 4.7: the informed vertex calls the near end of the other half, and both halves go on alone.
fn inform_path(path: &[Vertex], informed: usize, timeline: &mut Timeline) {
    let mut segments = vec![(0..path.len(), informed)];
    while let Some((segment, informed)) = segments.pop() {
        if segment.len() < 2 {
            continue;
        }
        let middle = segment.start.midpoint(segment.end);
        if informed < middle {
            timeline.call(path[informed..=middle].iter().copied());
        } else {
            timeline.call(path[middle - 1..=informed].iter().copied().rev());
        }
        segments.extend([
            (segment.start..middle, informed.min(middle - 1)),
            (middle..segment.end, informed.max(middle)),
        ]);
    }
}
