use phonetree_graph::{Bfs, Graph, Vertex};

/// Whether every two vertices are adjacent.
pub fn is_complete(graph: &Graph) -> bool {
    graph.vertices().all(|vertex| graph.degree(vertex) + 1 == graph.vertex_count())
}

/// The vertices in ring order, if the graph is one cycle.
pub fn cycle_order(graph: &Graph) -> Option<Vec<Vertex>> {
    if graph.vertices().any(|vertex| graph.degree(vertex) != 2) {
        return None;
    }
    let start = graph.vertices().next()?;
    let mut order = vec![start];
    let mut current = graph.neighbors(start)[0];
    while current != start {
        let next = graph.neighbors(current).iter().find(|&neighbor| Some(neighbor) != order.last())?;
        order.push(std::mem::replace(&mut current, *next));
    }
    (order.len() == graph.vertex_count()).then_some(order)
}

/// The vertex at each coordinate, with `origin` at 0, if the graph is a hypercube.
///
/// # Panics
/// If `origin` is not a vertex of `graph`.
pub fn hypercube_order(graph: &Graph, origin: Vertex) -> Option<Vec<Vertex>> {
    let dimension = graph.degree(origin);
    if dimension >= 32
        || graph.vertex_count() != 1 << dimension
        || graph.vertices().any(|vertex| graph.degree(vertex) != dimension)
    {
        return None;
    }
    // In a hypercube, a corner has exactly the bits of its neighbours that are nearer the origin.
    let search = Bfs::new(graph, &[origin]);
    let mut coordinates = vec![0usize; graph.vertex_count()];
    for (axis, &neighbor) in graph.neighbors(origin).iter().enumerate() {
        coordinates[neighbor] = 1 << axis;
    }
    let mut order = vec![None; graph.vertex_count()];
    for &vertex in search.forest().order() {
        let nearer = graph
            .neighbors(vertex)
            .iter()
            .filter(|&&neighbor| search.distances()[neighbor] < search.distances()[vertex]);
        coordinates[vertex] =
            nearer.fold(coordinates[vertex], |bits, &neighbor| bits | coordinates[neighbor]);
        order[coordinates[vertex]] = Some(vertex);
    }
    if !graph.edges().all(|(u, v)| (coordinates[u] ^ coordinates[v]).is_power_of_two()) {
        return None;
    }
    // It is one only if every coordinate is taken.
    order.into_iter().collect()
}
