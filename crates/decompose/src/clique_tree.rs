use phonetree_graph::{Bfs, Clusters, Graph, Vertex, ceil_log2};

use crate::ClassError;

/// A checked partition of a graph into cliques that form a rooted tree (Definition 6.1).
/// Cliques are numbered breadth first, so the root is 0 and parents come before children.
#[derive(Clone, Debug)]
pub struct CliqueTree {
    cliques: Clusters,
    clique_of: Vec<u32>,
    parents: Vec<u32>,
}

impl CliqueTree {
    /// Checks `partition`, and roots it at the clique of `root`. Takes O(n + m).
    ///
    /// # Errors
    /// When it is no partition, a part is no clique, or the parts form no tree.
    pub fn new(graph: &Graph, partition: &Clusters, root: Vertex) -> Result<Self, ClassError> {
        let part_of = check_cliques(graph, partition)?;
        let first = *part_of.get(root.index()).ok_or(ClassError::NotAPartition(root))?;
        let mut numbers: Vec<Option<u32>> = vec![None; partition.len()];
        numbers[first] = Some(0);
        let mut order = vec![first];
        let mut parents = vec![0];
        let mut current = 0;
        while let Some(&part) = order.get(current as usize) {
            for &vertex in &partition[part] {
                for &neighbor in graph.neighbors(vertex) {
                    let other = *numbers[part_of[neighbor]].get_or_insert_with(|| {
                        order.push(part_of[neighbor]);
                        parents.push(current);
                        order.len() as u32 - 1
                    });
                    // Any edge to a later clique must lead to a child.
                    if other > current && parents[other as usize] != current {
                        return Err(ClassError::CliquesFormCycle(vertex, neighbor));
                    }
                }
            }
            current += 1;
        }
        let number = |vertex: Vertex| numbers[part_of[vertex]].ok_or(ClassError::CliquesDisconnected(vertex));
        let clique_of = graph.vertices().map(number).collect::<Result<_, _>>()?;
        Ok(Self {
            cliques: order.iter().map(|&part| partition[part].iter().copied()).collect(),
            clique_of,
            parents,
        })
    }

    /// Looks for a partition. It finds one whenever the cliques are joined by single edges or shared
    /// vertices, and in some other cases.
    ///
    /// # Errors
    /// When it finds none.
    ///
    /// # Panics
    /// If `root` is not a vertex of `graph`.
    pub fn find(graph: &Graph, root: Vertex) -> Result<Self, ClassError> {
        // Such a clique is entered at one vertex, so the rest of it is a component of one search level.
        let search = Bfs::new(graph, &[root]);
        let level = search.distances();
        let level_edges =
            graph.edges().filter(|&(u, v)| level[u] == level[v]).map(|(u, v)| (u.number(), v.number()));
        let levels = Graph::from_edges(graph.vertex_count(), level_edges).expect("a subgraph fits");
        let groups = Clusters::components(&levels, |_| true);
        let mut is_free: Vec<bool> = levels.vertices().map(|vertex| levels.degree(vertex) == 0).collect();
        let mut partition = Clusters::default();
        for group in groups.iter().filter(|group| group.len() > 1) {
            // The vertex above the group belongs to its clique, unless another has it.
            let entry = search
                .forest()
                .parent(group[0])
                .filter(|&entry| is_free[entry] && group.iter().all(|&member| graph.has_edge(member, entry)));
            if let Some(entry) = entry {
                is_free[entry] = false;
            }
            partition.push(entry.into_iter().chain(group.iter().copied()));
        }
        for vertex in graph.vertices().filter(|&vertex| is_free[vertex]) {
            partition.push([vertex]);
        }
        Self::new(graph, &partition, root).map_err(|_| ClassError::NoCliquePartition)
    }

    /// The cliques.
    pub fn cliques(&self) -> &Clusters {
        &self.cliques
    }

    /// The clique that holds `vertex`.
    pub fn clique_of(&self, vertex: Vertex) -> usize {
        self.clique_of[vertex] as usize
    }

    /// The parent of `clique`, unless it is the root.
    pub fn parent(&self, clique: usize) -> Option<usize> {
        (clique > 0).then(|| self.parents[clique] as usize)
    }

    /// The children of `clique`.
    pub fn children(&self, clique: usize) -> std::ops::Range<usize> {
        let first_with_parent =
            |parent: usize| 1 + self.parents[1..].partition_point(|&other| (other as usize) < parent);
        first_with_parent(clique)..first_with_parent(clique + 1)
    }

    /// How many vertices of `clique` touch its parent; 1 for the root.
    pub fn parent_index(&self, graph: &Graph, clique: usize) -> usize {
        self.count_touching(graph, clique, |other| other < clique).max(1)
    }

    /// How many vertices of `clique` touch one of its children.
    pub fn child_index(&self, graph: &Graph, clique: usize) -> usize {
        self.count_touching(graph, clique, |other| other > clique)
    }

    fn count_touching(&self, graph: &Graph, clique: usize, counts: impl Fn(usize) -> bool) -> usize {
        let touches = |vertex: &&Vertex| {
            graph.neighbors(**vertex).iter().any(|&neighbor| counts(self.clique_of(neighbor)))
        };
        self.cliques[clique].iter().filter(touches).count()
    }

    /// The degree of each clique (Definition 6.3). The root's is at most the broadcast time (Lemma 6.6).
    pub fn degrees(&self, graph: &Graph) -> Vec<u32> {
        let mut degrees = vec![0; self.cliques.len()];
        for clique in (0..self.cliques.len()).rev() {
            // From its entries, the callers of the children are informed by doubling, the highest degree first.
            let mut below = degrees[self.children(clique)].to_vec();
            below.sort_unstable_by(|a, b| b.cmp(a));
            let entries = self.parent_index(graph, clique);
            let delay = |place: usize| ceil_log2(place.div_ceil(entries));
            degrees[clique] =
                (1..).zip(below).map(|(place, degree)| delay(place) + degree).max().unwrap_or(0);
        }
        degrees
    }
}

/// The part of each vertex.
fn check_cliques(graph: &Graph, partition: &Clusters) -> Result<Vec<usize>, ClassError> {
    const NONE: usize = usize::MAX;
    let mut part_of = vec![NONE; graph.vertex_count()];
    for (part, members) in partition.iter().enumerate() {
        for &vertex in members {
            if part_of.get(vertex.index()) != Some(&NONE) {
                return Err(ClassError::NotAPartition(vertex));
            }
            part_of[vertex] = part;
        }
    }
    if let Some(missing) = graph.vertices().find(|&vertex| part_of[vertex] == NONE) {
        return Err(ClassError::NotAPartition(missing));
    }
    for vertex in graph.vertices() {
        let members = &partition[part_of[vertex]];
        let inside =
            graph.neighbors(vertex).iter().filter(|&&neighbor| part_of[neighbor] == part_of[vertex]).count();
        if inside + 1 < members.len()
            && let Some(&stranger) =
                members.iter().find(|&&other| other != vertex && !graph.has_edge(vertex, other))
        {
            return Err(ClassError::NotAClique(vertex, stranger));
        }
    }
    Ok(part_of)
}
