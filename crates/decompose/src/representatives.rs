use phonetree_graph::{Forest, Graph, Vertex, ceil_log2};

/// The result of Procedure CHOOSE_REP.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hierarchy {
    /// The sets of representatives: first all vertices, last at most `fan_out` of them.
    pub levels: Vec<Vec<Vertex>>,
    /// `trees[i]` is rooted at `levels[i + 1]`. Each tree leads to `fan_out` vertices of `levels[i]`,
    /// and each component that the trees leave holds fewer.
    pub trees: Vec<Forest>,
    /// The fan-out used.
    pub fan_out: usize,
}

/// Procedure CHOOSE_REP, with `first` as the first root at every level.
/// The fan-out is ⌈log n⌉ unless given, and at least 2.
///
/// # Guarantee
/// Claim 4.8: each level is at most 1/`fan_out` of the one below.
///
/// # Complexity
/// Near-linear a level: each root takes its nearest representatives by breadth-first search.
///
/// # Panics
/// If `first` is not a vertex of `graph`.
pub fn choose_representatives(graph: &Graph, first: Vertex, fan_out: Option<usize>) -> Hierarchy {
    let fan_out = fan_out.unwrap_or(ceil_log2(graph.vertex_count()) as usize).max(2);
    let mut level: Vec<Vertex> =
        std::iter::once(first).chain(graph.vertices().filter(|&vertex| vertex != first)).collect();
    let mut levels = Vec::new();
    let mut trees = Vec::new();
    while level.len() > fan_out {
        let forest = extract_trees(graph, &level, fan_out);
        levels.push(std::mem::replace(&mut level, forest.roots().to_vec()));
        trees.push(forest);
    }
    levels.push(level);
    Hierarchy { levels, trees, fan_out }
}

/// Disjoint trees, each leading from its root to `fan_out` vertices of `level`, the root among them.
fn extract_trees(graph: &Graph, level: &[Vertex], fan_out: usize) -> Forest {
    let mut is_wanted = vec![false; graph.vertex_count()];
    for &vertex in level {
        is_wanted[vertex] = true;
    }
    // Closed vertices are in a tree, in a component that is too poor for one, or in the current search.
    let mut is_closed = vec![false; graph.vertex_count()];
    let mut parents: Vec<Vertex> = graph.vertices().collect();
    let mut roots = Vec::new();
    let mut edges = Vec::new();
    let mut explored = Vec::new();
    for &root in level {
        if std::mem::replace(&mut is_closed[root], true) {
            continue;
        }
        explored.clear();
        explored.push(root);
        let mut next = 0;
        let mut found = 1;
        while next < explored.len() && found < fan_out {
            let vertex = explored[next];
            next += 1;
            for &neighbor in graph.neighbors(vertex) {
                if found < fan_out && !std::mem::replace(&mut is_closed[neighbor], true) {
                    parents[neighbor] = vertex;
                    explored.push(neighbor);
                    found += usize::from(is_wanted[neighbor]);
                }
            }
        }
        // Its whole component has too few, and stays closed.
        if found < fan_out {
            continue;
        }
        roots.push(root);
        // Only the paths to the representatives stay closed.
        for &vertex in &explored {
            is_closed[vertex] = is_wanted[vertex];
        }
        for &vertex in explored[1..].iter().rev() {
            is_closed[parents[vertex]] |= is_closed[vertex];
        }
        edges.extend(explored[1..].iter().filter(|&&vertex| is_closed[vertex]));
    }
    let mut forest = Forest::new(graph.vertex_count(), &roots);
    for child in edges {
        forest.attach(child, parents[child]);
    }
    forest
}
