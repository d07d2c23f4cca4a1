use crate::request::{Built, Request, assemble, fits};

pub(crate) fn ring_edges(first: u32, length: u32) -> impl Iterator<Item = (u32, u32)> {
    (0..length).map(move |step| (first + step, first + (step + 1) % length))
}

pub(crate) fn clique_edges(members: std::ops::Range<u32>) -> impl Iterator<Item = (u32, u32)> {
    members.clone().flat_map(move |v| (members.start..v).map(move |u| (u, v)))
}

pub(crate) fn path(request: &mut Request<'_>) -> Built {
    let size = request.count(0, 1)?;
    assemble(size, (1..size).map(|v| (v - 1, v)))
}

pub(crate) fn cycle(request: &mut Request<'_>) -> Built {
    let size = request.count(0, 3)?;
    assemble(size, ring_edges(0, size))
}

pub(crate) fn star(request: &mut Request<'_>) -> Built {
    let size = request.count(0, 1)?;
    assemble(size, (1..size).map(|leaf| (0, leaf)))
}

pub(crate) fn complete(request: &mut Request<'_>) -> Built {
    let size = request.count(0, 1)?;
    fits(f64::from(size), f64::from(size) / 2.0)?;
    assemble(size, clique_edges(0..size))
}

pub(crate) fn wheel(request: &mut Request<'_>) -> Built {
    let size = request.count(0, 4)?;
    assemble(size, (1..size).map(|rim| (0, rim)).chain(ring_edges(1, size - 1)))
}

pub(crate) fn grid(request: &mut Request<'_>) -> Built {
    mesh(request.count(0, 1)?, request.count(1, 1)?, false)
}

pub(crate) fn torus(request: &mut Request<'_>) -> Built {
    mesh(request.count(0, 1)?, request.count(1, 1)?, true)
}

fn mesh(rows: u32, columns: u32, wraps: bool) -> Built {
    fits(f64::from(rows) * f64::from(columns), 2.0)?;
    let links = |vertex: u32| {
        let row = vertex / columns;
        let column = vertex % columns;
        let right =
            (wraps || column + 1 < columns).then_some((vertex, row * columns + (column + 1) % columns));
        let down = (wraps || row + 1 < rows).then_some((vertex, (row + 1) % rows * columns + column));
        right.into_iter().chain(down)
    };
    assemble(rows * columns, (0..rows * columns).flat_map(links))
}

pub(crate) fn binomial_tree(request: &mut Request<'_>) -> Built {
    let dimension = request.count(0, 0)?;
    fits(f64::from(dimension).exp2(), 1.0)?;
    assemble(1 << dimension, (1..1u32 << dimension).map(|v| (v & (v - 1), v)))
}

pub(crate) fn harary(request: &mut Request<'_>) -> Built {
    let (size, connectivity) = request.size_and_degree(1)?;
    if connectivity == 1 {
        return path(request);
    }
    let near = (0..size).flat_map(|v| (1..=connectivity / 2).map(move |step| (v, (v + step) % size)));
    let across = (0..size.div_ceil(2)).filter(|_| connectivity % 2 == 1).map(|v| (v, (v + size / 2) % size));
    assemble(size, near.chain(across))
}
