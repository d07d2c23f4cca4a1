use crate::{Graph, Vertex};

/// The measures of one tree that bound the time of a broadcast on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeShape {
    /// The number of vertices.
    pub size: u32,
    /// The most edges between the root and a leaf.
    pub height: u32,
    /// The number of vertices without children.
    pub leaves: u32,
}

/// A rooted forest on some of a graph's vertices, grown one leaf at a time and so always acyclic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forest {
    /// One more than the parent's number; a root points at itself, and 0 is a vertex outside.
    pub(crate) links: Vec<u32>,
    pub(crate) order: Vec<Vertex>,
}

impl Forest {
    /// The forest of just `roots` (repeats are ignored), in a graph of `vertices` vertices.
    ///
    /// # Panics
    /// If a root is not below `vertices`.
    pub fn new(vertices: usize, roots: &[Vertex]) -> Self {
        let mut forest = Self { links: vec![0; vertices], order: Vec::with_capacity(vertices) };
        for &root in roots {
            if !forest.contains(root) {
                forest.links[root] = root.number() + 1;
                forest.order.push(root);
            }
        }
        forest
    }

    /// The forest of `roots` and every vertex whose chain of `parents` leads to one.
    pub fn from_parents(roots: &[Vertex], parents: &[Option<Vertex>]) -> Self {
        let mut forest = Self::new(parents.len(), roots);
        let mut is_tried = vec![false; parents.len()];
        let mut chain = Vec::new();
        for mut vertex in (0..parents.len() as u32).map(Vertex::new) {
            // Climbs to the forest, or to a dead end or a cycle.
            while !forest.contains(vertex)
                && !is_tried[vertex]
                && let Some(parent) = parents[vertex]
            {
                is_tried[vertex] = true;
                chain.push((vertex, parent));
                vertex = parent;
            }
            if !forest.contains(vertex) {
                chain.clear();
            }
            for (child, parent) in chain.drain(..).rev() {
                forest.attach(child, parent);
            }
        }
        forest
    }

    /// Hangs `child` under `parent`, unless it is in the forest already. Returns whether it was new.
    ///
    /// # Panics
    /// If `child` is new and `parent` is not in the forest.
    #[inline]
    pub fn attach(&mut self, child: Vertex, parent: Vertex) -> bool {
        if self.contains(child) {
            return false;
        }
        assert!(self.contains(parent), "vertex {parent} must join the forest before its child");
        self.links[child] = parent.number() + 1;
        self.order.push(child);
        true
    }

    /// Grows breadth first from all present vertices, into every vertex that `may_enter` allows.
    pub fn spread(&mut self, graph: &Graph, may_enter: impl Fn(Vertex) -> bool) {
        let mut next = 0;
        while !self.is_spanning()
            && let Some(&vertex) = self.order.get(next)
        {
            next += 1;
            for &neighbor in graph.neighbors(vertex) {
                if may_enter(neighbor) {
                    self.attach(neighbor, vertex);
                }
            }
        }
    }

    /// Attaches every vertex of `other` that is new, under its parent there.
    ///
    /// # Panics
    /// If such a parent is a root of `other` that this forest lacks.
    pub fn merge(&mut self, other: &Self) {
        for (parent, child) in other.edges() {
            self.attach(child, parent);
        }
    }

    /// The roots, and the paths from them to `targets`.
    pub fn leading_to(&self, targets: impl IntoIterator<Item = Vertex>) -> Self {
        let mut pruned = Self::new(self.vertex_count(), self.roots());
        let mut path = Vec::new();
        for mut vertex in targets {
            while !pruned.contains(vertex)
                && let Some(parent) = self.parent(vertex)
            {
                path.push((vertex, parent));
                vertex = parent;
            }
            for (child, parent) in path.drain(..).rev() {
                pruned.attach(child, parent);
            }
        }
        pruned
    }

    /// The shape of each tree, in the order of the roots.
    pub fn shapes(&self) -> Vec<TreeShape> {
        let mut shapes = vec![TreeShape::default(); self.vertex_count()];
        let with_root =
            |below: TreeShape| TreeShape { size: below.size + 1, leaves: below.leaves.max(1), ..below };
        for (parent, child) in self.edges().rev() {
            let subtree = with_root(shapes[child]);
            let below = &mut shapes[parent];
            below.size += subtree.size;
            below.height = below.height.max(subtree.height + 1);
            below.leaves += subtree.leaves;
        }
        self.roots().iter().map(|&root| with_root(shapes[root])).collect()
    }

    /// Whether `vertex` is in the forest.
    #[inline]
    pub fn contains(&self, vertex: Vertex) -> bool {
        self.links[vertex] != 0
    }

    /// The parent of `vertex`; `None` for a root or a vertex outside the forest.
    #[inline]
    pub fn parent(&self, vertex: Vertex) -> Option<Vertex> {
        let parent = Vertex::new(self.links[vertex].checked_sub(1)?);
        (parent != vertex).then_some(parent)
    }

    /// The forest's vertices as they joined: roots first, and every parent before its children.
    #[inline]
    pub fn order(&self) -> &[Vertex] {
        &self.order
    }

    /// The roots.
    pub fn roots(&self) -> &[Vertex] {
        &self.order[..self.order.partition_point(|&vertex| self.parent(vertex).is_none())]
    }

    /// The `(parent, child)` pairs, in the order the children joined.
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = (Vertex, Vertex)> + '_ {
        self.order.iter().filter_map(|&child| Some((self.parent(child)?, child)))
    }

    /// The vertex count of the graph that the forest lies in.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.links.len()
    }

    /// Whether every vertex of the graph is in the forest.
    #[inline]
    pub fn is_spanning(&self) -> bool {
        self.order.len() == self.links.len()
    }
}
