use phonetree_graph::{Forest, Graph, Vertex};

/// All that the algorithm asks of a graph.
pub(super) trait Digraph {
    fn vertex_count(&self) -> usize;
    /// Whom `vertex` can call.
    fn out_neighbors(&self, vertex: Vertex) -> &[Vertex];
}

impl Digraph for Graph {
    fn vertex_count(&self) -> usize {
        self.vertex_count()
    }

    fn out_neighbors(&self, vertex: Vertex) -> &[Vertex] {
        self.neighbors(vertex)
    }
}

impl Digraph for [Vec<Vertex>] {
    fn vertex_count(&self) -> usize {
        self.len()
    }

    fn out_neighbors(&self, vertex: Vertex) -> &[Vertex] {
        &self[vertex]
    }
}

/// Who can call each vertex. Searching back from the targets finds all forks at once, where a search from
/// each possible head would take quadratic time.
pub(super) struct Reversed {
    row_starts: Vec<usize>,
    callers: Vec<Vertex>,
}

impl Reversed {
    /// Leaves out the callers that `sources` cannot reach, which must not become heads.
    pub(super) fn of(graph: &(impl Digraph + ?Sized), sources: &[Vertex]) -> Self {
        let reached = reach(graph, sources);
        let vertices =
            (0..graph.vertex_count() as u32).map(Vertex::new).filter(|&vertex| reached.contains(vertex));
        let mut row_starts = vec![0; graph.vertex_count() + 1];
        for callee in vertices.clone().flat_map(|caller| graph.out_neighbors(caller)) {
            row_starts[callee.index() + 1] += 1;
        }
        for row in 1..row_starts.len() {
            row_starts[row] += row_starts[row - 1];
        }
        let mut next_free = row_starts.clone();
        let mut callers = vec![Vertex::default(); row_starts[graph.vertex_count()]];
        for caller in vertices {
            for &callee in graph.out_neighbors(caller) {
                callers[next_free[callee]] = caller;
                next_free[callee] += 1;
            }
        }
        Self { row_starts, callers }
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.row_starts.len() - 1
    }

    pub(super) fn callers(&self, vertex: Vertex) -> &[Vertex] {
        &self.callers[self.row_starts[vertex]..self.row_starts[vertex.index() + 1]]
    }
}

pub(super) fn reach(graph: &(impl Digraph + ?Sized), sources: &[Vertex]) -> Forest {
    let mut forest = Forest::new(graph.vertex_count(), sources);
    let mut next = 0;
    while let Some(&caller) = forest.order().get(next) {
        next += 1;
        for &callee in graph.out_neighbors(caller) {
            forest.attach(callee, caller);
        }
    }
    forest
}
