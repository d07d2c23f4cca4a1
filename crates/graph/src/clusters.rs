use crate::{Graph, Vertex};

/// A list of vertex sets, stored end to end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clusters {
    members: Vec<Vertex>,
    ends: Vec<u32>,
}

impl Clusters {
    /// The connected components of the subgraph that `keep` induces, each in breadth-first order.
    pub fn components(graph: &Graph, keep: impl Fn(Vertex) -> bool) -> Self {
        let mut open: Vec<bool> = graph.vertices().map(keep).collect();
        let mut clusters = Self::default();
        for seed in graph.vertices() {
            if !std::mem::take(&mut open[seed]) {
                continue;
            }
            let mut next = clusters.members.len();
            clusters.members.push(seed);
            while let Some(&vertex) = clusters.members.get(next) {
                next += 1;
                for &neighbor in graph.neighbors(vertex) {
                    if open[neighbor] {
                        open[neighbor] = false;
                        clusters.members.push(neighbor);
                    }
                }
            }
            clusters.ends.push(next as u32);
        }
        clusters
    }

    /// Adds a cluster.
    #[inline]
    pub fn push(&mut self, members: impl IntoIterator<Item = Vertex>) {
        self.members.extend(members);
        self.ends.push(self.members.len() as u32);
    }

    /// The number of clusters.
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there is no cluster.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The clusters, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[Vertex]> + ExactSizeIterator + Clone {
        (0..self.len()).map(|cluster| &self[cluster])
    }

    /// The members of all clusters, one cluster after another.
    pub fn members(&self) -> &[Vertex] {
        &self.members
    }
}

impl std::ops::Index<usize> for Clusters {
    type Output = [Vertex];

    #[inline]
    fn index(&self, cluster: usize) -> &[Vertex] {
        let start = cluster.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.members[start as usize..self.ends[cluster] as usize]
    }
}

impl<C: IntoIterator<Item = Vertex>> FromIterator<C> for Clusters {
    fn from_iter<I: IntoIterator<Item = C>>(sets: I) -> Self {
        let mut clusters = Self::default();
        for set in sets {
            clusters.push(set);
        }
        clusters
    }
}
