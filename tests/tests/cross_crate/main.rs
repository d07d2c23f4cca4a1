//! One test binary, so that the crates are linked once.

mod algorithms;
mod certificates;
mod readers;
mod reports;
mod schedule_files;
mod search;
mod snapshots;
mod validator;

use phonetree::formats::{Network, ReadError, ReadOptions};
use phonetree::{Algorithm, Graph, Options, Problem, Solution, Vertex};

fn family(name: &str, parameters: &[f64]) -> Graph {
    phonetree::families::generate(name, parameters, 1).unwrap().graph
}

fn graph(edges: &[(u32, u32)]) -> Graph {
    let vertices = edges.iter().map(|&(u, v)| u.max(v) + 1).max().unwrap_or(1);
    Graph::from_edges(vertices as usize, edges.iter().copied()).unwrap()
}

fn vertices(numbers: &[u32]) -> Vec<Vertex> {
    numbers.iter().copied().map(Vertex::new).collect()
}

fn from_zero() -> Problem {
    Problem::broadcast(vertices(&[0]))
}

fn solve(graph: &Graph, problem: &Problem, algorithm: Algorithm) -> Solution {
    phonetree::solve(graph, problem, &Options::default().with_algorithm(algorithm)).unwrap()
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Network, ReadError> {
    let mut options = ReadOptions::default();
    options.file_name = Some(name.into());
    phonetree::formats::read(bytes.as_ref().to_vec(), &options)
}

fn small_cases(count: u64, most_vertices: u32) -> impl Iterator<Item = xtask::verify::Instance> {
    (0..count).map(move |seed| xtask::verify::Case::Small(most_vertices, seed).build().unwrap())
}
