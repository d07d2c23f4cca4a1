use std::ops::Range;

use phonetree_graph::Vertex;
use rand::Rng;
use rand::seq::SliceRandom;

use crate::classic::clique_edges;
use crate::request::{Built, Request, assemble, fits};

pub(crate) fn chordal(request: &mut Request<'_>) -> Built {
    glue_to_cliques(request, false)
}

pub(crate) fn k_tree(request: &mut Request<'_>) -> Built {
    glue_to_cliques(request, true)
}

/// Joins each new vertex to part of an earlier clique, which keeps the graph chordal.
fn glue_to_cliques(request: &mut Request<'_>, is_full: bool) -> Built {
    let (size, width) = request.size_and_degree(1)?;
    let rng = &mut request.rng;
    let mut edges: Vec<(u32, u32)> = clique_edges(0..width + 1).collect();
    let mut cliques: Vec<Vec<u32>> = vec![(0..=width).collect()];
    for vertex in width + 1..size {
        let mut clique = cliques[rng.random_range(0..cliques.len())].clone();
        clique.shuffle(rng);
        clique.truncate(if is_full { width } else { rng.random_range(1..=width) } as usize);
        edges.extend(clique.iter().map(|&member| (member, vertex)));
        clique.push(vertex);
        cliques.push(clique);
    }
    assemble(size, edges)
}

pub(crate) fn clique_tree(request: &mut Request<'_>) -> Built {
    let links = request.count(2, 1)?;
    link_cliques(request, links, u32::MAX, u32::MAX)
}

pub(crate) fn parent_restricted(request: &mut Request<'_>) -> Built {
    link_cliques(request, request.count(1, 1)?, request.count(2, 1)?, u32::MAX)
}

pub(crate) fn child_restricted(request: &mut Request<'_>) -> Built {
    link_cliques(request, request.count(1, 1)?, u32::MAX, request.count(2, 1)?)
}

/// A random tree of cliques, in which only a clique's first few vertices may touch its parent or children.
fn link_cliques(request: &mut Request<'_>, links: u32, parent_index: u32, child_index: u32) -> Built {
    let count = request.count(0, 1)?;
    let largest = request.count(1, 1)?;
    let edges_per_vertex = f64::from(largest) / 2.0 + f64::from(links) / f64::from(largest);
    fits(f64::from(count) * f64::from(largest), edges_per_vertex)?;
    let rng = &mut request.rng;
    let first =
        |clique: &Range<u32>, most: u32| clique.start..clique.end.min(clique.start.saturating_add(most));
    let mut cliques: Vec<Range<u32>> = Vec::new();
    let mut edges = Vec::new();
    let mut size = 0;
    for _ in 0..count {
        let clique = size..size + rng.random_range(1..=largest);
        size = clique.end;
        edges.extend(clique_edges(clique.clone()));
        if !cliques.is_empty() {
            let parent = &cliques[rng.random_range(0..cliques.len())];
            for _ in 0..rng.random_range(1..=links) {
                edges.push((
                    rng.random_range(first(parent, child_index)),
                    rng.random_range(first(&clique, parent_index)),
                ));
            }
        }
        cliques.push(clique);
    }
    let mut generated = assemble(size, edges)?;
    generated.cliques = Some(cliques.into_iter().map(|clique| clique.map(Vertex::new)).collect());
    Ok(generated)
}
