//! A function for each family, for callers who know which one they want. They share [`generate`]'s checks.

use phonetree_graph::Graph;

use crate::{FamilyError, Generated, generate};

fn graph(name: &str, parameters: &[f64], seed: u64) -> Result<Graph, FamilyError> {
    Ok(generate(name, parameters, seed)?.graph)
}

fn mesh(name: &str, sides: &[u32]) -> Result<Graph, FamilyError> {
    let mut parameters: Vec<f64> = sides.iter().copied().map(f64::from).collect();
    // The catalogue wants two sides, and a side of 1 changes nothing.
    if parameters.len() == 1 {
        parameters.push(1.0);
    }
    graph(name, &parameters, 0)
}

/// A mesh with these `sides`, numbered with the last axis changing fastest.
pub fn grid(sides: &[u32]) -> Result<Graph, FamilyError> {
    mesh("grid", sides)
}

/// A [`grid`] that wraps around.
pub fn torus(sides: &[u32]) -> Result<Graph, FamilyError> {
    mesh("torus", sides)
}

/// `vertices` in a row.
pub fn path(vertices: u32) -> Result<Graph, FamilyError> {
    graph("path", &[vertices.into()], 0)
}

/// `vertices` in a ring.
pub fn cycle(vertices: u32) -> Result<Graph, FamilyError> {
    graph("cycle", &[vertices.into()], 0)
}

/// A star whose hub is vertex 0.
pub fn star(vertices: u32) -> Result<Graph, FamilyError> {
    graph("star", &[vertices.into()], 0)
}

/// A complete graph.
pub fn complete(vertices: u32) -> Result<Graph, FamilyError> {
    graph("complete", &[vertices.into()], 0)
}

/// A wheel whose hub is vertex 0.
pub fn wheel(vertices: u32) -> Result<Graph, FamilyError> {
    graph("wheel", &[vertices.into()], 0)
}

/// A binomial tree of 2^`dimension` vertices, rooted at vertex 0.
pub fn binomial_tree(dimension: u32) -> Result<Graph, FamilyError> {
    graph("binomial-tree", &[dimension.into()], 0)
}

/// The graph of this connectivity with the fewest edges.
pub fn harary(vertices: u32, connectivity: u32) -> Result<Graph, FamilyError> {
    graph("harary", &[vertices.into(), connectivity.into()], 0)
}

/// A hypercube.
pub fn hypercube(dimension: u32) -> Result<Graph, FamilyError> {
    graph("hypercube", &[dimension.into()], 0)
}

/// A binary de Bruijn graph.
pub fn de_bruijn(dimension: u32) -> Result<Graph, FamilyError> {
    graph("de-bruijn", &[dimension.into()], 0)
}

/// A wrapped butterfly.
pub fn butterfly(dimension: u32) -> Result<Graph, FamilyError> {
    graph("butterfly", &[dimension.into()], 0)
}

/// A hypercube with a ring for each corner.
pub fn cube_connected_cycles(dimension: u32) -> Result<Graph, FamilyError> {
    graph("cube-connected-cycles", &[dimension.into()], 0)
}

/// A shuffle-exchange graph.
pub fn shuffle_exchange(dimension: u32) -> Result<Graph, FamilyError> {
    graph("shuffle-exchange", &[dimension.into()], 0)
}

/// Knödel's graph, on an even number of vertices.
pub fn knodel(vertices: u32, degree: u32) -> Result<Graph, FamilyError> {
    graph("knodel", &[vertices.into(), degree.into()], 0)
}

/// The permutations, joined by reversing a prefix.
pub fn pancake(symbols: u32) -> Result<Graph, FamilyError> {
    graph("pancake", &[symbols.into()], 0)
}

/// The permutations, joined by swapping the first symbol with another.
pub fn star_graph(symbols: u32) -> Result<Graph, FamilyError> {
    graph("star-graph", &[symbols.into()], 0)
}

/// `ports`³/4 hosts, and then three levels of switches.
pub fn fat_tree(ports: u32) -> Result<Graph, FamilyError> {
    graph("fat-tree", &[ports.into()], 0)
}

/// The hosts, and then groups of routers with one link between any two groups.
pub fn dragonfly(
    group_size: u32,
    hosts_per_router: u32,
    global_links_per_router: u32,
) -> Result<Graph, FamilyError> {
    graph("dragonfly", &[group_size.into(), hosts_per_router.into(), global_links_per_router.into()], 0)
}

/// A tree in which each vertex joins a random earlier one.
pub fn random_tree(vertices: u32, seed: u64) -> Result<Graph, FamilyError> {
    graph("random-tree", &[vertices.into()], seed)
}

/// G(n, p), with stray components linked in.
pub fn gnp(vertices: u32, probability: f64, seed: u64) -> Result<Graph, FamilyError> {
    graph("gnp", &[vertices.into(), probability], seed)
}

/// A ring of even `degree`, with each edge rewired at this `probability`.
pub fn small_world(vertices: u32, degree: u32, probability: f64, seed: u64) -> Result<Graph, FamilyError> {
    graph("small-world", &[vertices.into(), degree.into(), probability], seed)
}

/// Each vertex joins `links` earlier ones, drawn by degree.
pub fn preferential_attachment(vertices: u32, links: u32, seed: u64) -> Result<Graph, FamilyError> {
    graph("preferential-attachment", &[vertices.into(), links.into()], seed)
}

/// Each vertex joins a clique of at most `width`.
pub fn chordal(vertices: u32, width: u32, seed: u64) -> Result<Graph, FamilyError> {
    graph("chordal", &[vertices.into(), width.into()], seed)
}

/// Each vertex joins a clique of `width`.
pub fn k_tree(vertices: u32, width: u32, seed: u64) -> Result<Graph, FamilyError> {
    graph("k-tree", &[vertices.into(), width.into()], seed)
}

/// Random series and parallel steps.
pub fn series_parallel(vertices: u32, seed: u64) -> Result<Graph, FamilyError> {
    graph("series-parallel", &[vertices.into()], seed)
}

/// A ring with chords that do not cross.
pub fn outerplanar(vertices: u32, seed: u64) -> Result<Graph, FamilyError> {
    graph("outerplanar", &[vertices.into()], seed)
}

/// Nested rings.
pub fn k_outerplanar(vertices: u32, layers: u32, seed: u64) -> Result<Graph, FamilyError> {
    graph("k-outerplanar", &[vertices.into(), layers.into()], seed)
}

/// A planar graph with faces of bounded size.
pub fn planar(vertices: u32, largest_face: u32, seed: u64) -> Result<Graph, FamilyError> {
    graph("planar", &[vertices.into(), largest_face.into()], seed)
}

/// A tree of cliques, each with up to `links` edges to its parent.
pub fn clique_tree(cliques: u32, largest: u32, links: u32, seed: u64) -> Result<Generated, FamilyError> {
    generate("clique-tree", &[cliques.into(), largest.into(), links.into()], seed)
}

/// A tree of cliques, of which at most `index` vertices touch the parent.
pub fn parent_restricted_clique_tree(
    cliques: u32,
    largest: u32,
    index: u32,
    seed: u64,
) -> Result<Generated, FamilyError> {
    generate("parent-restricted-clique-tree", &[cliques.into(), largest.into(), index.into()], seed)
}

/// A tree of cliques, of which at most `index` vertices touch the children.
pub fn child_restricted_clique_tree(
    cliques: u32,
    largest: u32,
    index: u32,
    seed: u64,
) -> Result<Generated, FamilyError> {
    generate("child-restricted-clique-tree", &[cliques.into(), largest.into(), index.into()], seed)
}
