use rand::Rng;
use rand_pcg::Pcg64Mcg;

use crate::classic::ring_edges;
use crate::request::{Built, Request, assemble, fits};

/// Enough tries at a flip for the degrees to stop evening out.
const FLIPS_PER_FACE: usize = 30;

pub(crate) fn series_parallel(request: &mut Request<'_>) -> Built {
    let size = request.count(0, 2)?;
    fits(f64::from(size), 2.0)?;
    let mut edges = vec![(0, 1)];
    for vertex in 2..size {
        // The new vertex subdivides an edge, or a parallel copy of it.
        let place = request.rng.random_range(0..edges.len());
        let (u, v) = if request.rng.random() { edges.swap_remove(place) } else { edges[place] };
        edges.extend([(u, vertex), (vertex, v)]);
    }
    assemble(size, edges)
}

pub(crate) fn outerplanar(request: &mut Request<'_>) -> Built {
    nested_rings(request.count(0, 3)?, 1, &mut request.rng)
}

pub(crate) fn k_outerplanar(request: &mut Request<'_>) -> Built {
    let size = request.count(0, 3)?;
    let layers = request.count(1, 1)?;
    request.require(size / layers >= 3, || "N must be at least 3·K".into())?;
    nested_rings(size, layers, &mut request.rng)
}

/// Each ring is stitched to the next so that all its vertices touch it, and the innermost gets chords.
fn nested_rings(size: u32, layers: u32, rng: &mut Pcg64Mcg) -> Built {
    fits(f64::from(size), 3.0)?;
    let start = |layer: u32| (u64::from(size) * u64::from(layer) / u64::from(layers)) as u32;
    let mut edges = Vec::new();
    for layer in 0..layers {
        edges.extend(ring_edges(start(layer), start(layer + 1) - start(layer)));
    }
    for layer in 1..layers {
        let mut outer = start(layer - 1);
        let mut inner = start(layer);
        while outer < start(layer) && inner < start(layer + 1) {
            edges.push((outer, inner));
            let outer_left = start(layer) - 1 - outer;
            let inner_left = start(layer + 1) - 1 - inner;
            if rng.random_range(0..(outer_left + inner_left).max(1)) < outer_left {
                outer += 1;
            } else {
                inner += 1;
            }
        }
    }
    let mut arcs = vec![(start(layers - 1), size - 1)];
    while let Some((first, last)) = arcs.pop() {
        if last - first >= 2 {
            if rng.random() {
                edges.push((first, last));
            }
            let split = rng.random_range(first + 1..last);
            arcs.extend([(first, split), (split, last)]);
        }
    }
    assemble(size, edges)
}

/// A random triangulation of the sphere, in which neighbouring faces then merge up to the allowed size.
pub(crate) fn bounded_face(request: &mut Request<'_>) -> Built {
    let size = request.count(0, 3)?;
    let largest_face = request.count(1, 3)?;
    // Three edges a vertex, and a triangulation that takes the room of seven more.
    fits(f64::from(size), 10.0)?;
    let rng = &mut request.rng;
    let mut mesh = Triangulation::new();
    for vertex in 3..size {
        mesh.split(rng.random_range(0..mesh.tails.len() / 3), vertex);
    }
    // Stacked triangles have separators of size 3; flips towards even degrees make the mesh a real one.
    for _ in 0..FLIPS_PER_FACE * mesh.tails.len() / 3 {
        mesh.flip_if_evener(rng.random_range(0..mesh.tails.len()));
    }
    // Faces merge along a forest of the dual graph, so the graph stays connected.
    let mut merged_into: Vec<usize> = (0..mesh.tails.len() / 3).collect();
    let mut face_sizes = vec![3; merged_into.len()];
    let mut edges = Vec::new();
    for (dart, &twin) in mesh.twins.iter().enumerate().filter(|(dart, twin)| dart < twin) {
        let face = merged_into[dart / 3];
        let lone = merged_into[twin / 3];
        if face != lone && face_sizes[lone] == 3 && face_sizes[face] < largest_face && rng.random() {
            merged_into[twin / 3] = face;
            face_sizes[face] += 1;
        } else {
            edges.push((mesh.tails[dart], mesh.tails[twin]));
        }
    }
    assemble(size, edges)
}

/// Darts 3f, 3f + 1 and 3f + 2 go round face f.
struct Triangulation {
    tails: Vec<u32>,
    twins: Vec<usize>,
    degrees: Vec<u32>,
}

fn next(dart: usize) -> usize {
    dart / 3 * 3 + (dart + 1) % 3
}

impl Triangulation {
    fn new() -> Self {
        Self { tails: vec![0, 1, 2, 0, 2, 1], twins: vec![5, 4, 3, 2, 1, 0], degrees: vec![2; 3] }
    }

    fn pair(&mut self, dart: usize, twin: usize) {
        self.twins[dart] = twin;
        self.twins[twin] = dart;
    }

    /// Puts a new vertex inside a face, joined to its three corners.
    fn split(&mut self, face: usize, center: u32) {
        let sides = [0, 1, 2].map(|side| (self.tails[3 * face + side], self.twins[3 * face + side]));
        let firsts = [3 * face, self.tails.len(), self.tails.len() + 3];
        self.tails.resize(self.tails.len() + 6, 0);
        self.twins.resize(self.tails.len(), 0);
        for (side, (corner, outside)) in sides.into_iter().enumerate() {
            let first = firsts[side];
            let following = (side + 1) % 3;
            self.tails[first..first + 3].copy_from_slice(&[corner, sides[following].0, center]);
            self.pair(first, outside);
            self.pair(first + 1, firsts[following] + 2);
            self.degrees[corner as usize] += 1;
        }
        self.degrees.push(3);
    }

    /// Swaps an edge for the other diagonal of its two triangles, unless that makes the degrees less even.
    fn flip_if_evener(&mut self, dart: usize) {
        let twin = self.twins[dart];
        let ahead = next(dart);
        let twin_ahead = next(twin);
        let behind = next(ahead);
        let twin_behind = next(twin_ahead);
        let [u, v, left, right] = [dart, twin, behind, twin_behind].map(|dart| self.tails[dart] as usize);
        let degrees = &self.degrees;
        if degrees[u].min(degrees[v]) <= 3 || degrees[u] + degrees[v] < degrees[left] + degrees[right] + 1 {
            return;
        }
        // The new diagonal must not be an edge already.
        let mut around_left = std::iter::successors(Some(behind), |&dart| Some(next(self.twins[dart])))
            .take(degrees[left] as usize);
        if around_left.any(|dart| self.tails[self.twins[dart]] as usize == right) {
            return;
        }
        let outside = self.twins[behind];
        let twin_outside = self.twins[twin_behind];
        self.tails[dart] = right as u32;
        self.tails[twin] = left as u32;
        self.pair(dart, twin_outside);
        self.pair(twin, outside);
        self.pair(behind, twin_behind);
        for end in [u, v] {
            self.degrees[end] -= 1;
        }
        for end in [left, right] {
            self.degrees[end] += 1;
        }
    }
}
