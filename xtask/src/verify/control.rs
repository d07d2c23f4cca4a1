//! Poor schemes, which show that a bound on rounds is not one that anything meets.

use anyhow::Result;
use phonetree::graph::{Bfs, Forest};
use phonetree::telephone::{Timing, sqrt};

use super::Instance;

/// A telephone schedule, which every calling model allows. The trees are called in their best order.
#[derive(Clone, Copy)]
pub enum Control {
    /// A breadth-first tree.
    BreadthFirst,
    /// A depth-first tree.
    DepthFirst,
    /// The general algorithm, for a claim that is meant to improve on it.
    Sqrt,
}

impl Control {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::BreadthFirst => "breadth-first",
            Self::DepthFirst => "depth-first",
            Self::Sqrt => "sqrt",
        }
    }

    pub(super) fn rounds(self, case: &Instance) -> Result<u32> {
        Ok(match self {
            Self::BreadthFirst => Timing::new(Bfs::new(&case.graph, &case.sources).forest()).rounds(),
            Self::DepthFirst => Timing::new(&depth_first(case)).rounds(),
            Self::Sqrt => sqrt(&case.graph, &case.sources)?.rounds(),
        })
    }
}

fn depth_first(case: &Instance) -> Forest {
    let mut forest = Forest::new(case.graph.vertex_count(), &case.sources);
    let mut path: Vec<_> =
        case.sources.iter().map(|&source| (source, case.graph.neighbors(source).iter())).collect();
    while let Some((vertex, neighbors)) = path.last_mut() {
        match neighbors.next() {
            Some(&next) if forest.attach(next, *vertex) => {
                path.push((next, case.graph.neighbors(next).iter()))
            }
            Some(_) => {}
            None => drop(path.pop()),
        }
    }
    forest
}
