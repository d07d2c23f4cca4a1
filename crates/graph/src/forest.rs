use crate::Vertex;

/// A rooted forest on some of a graph's vertices, grown one leaf at a time and so always acyclic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forest {
    /// One more than the parent's number; a root points at itself, and 0 is a vertex outside.
    links: Vec<u32>,
    order: Vec<Vertex>,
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
