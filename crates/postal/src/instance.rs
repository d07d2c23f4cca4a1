use std::borrow::Cow;

use phonetree_graph::Vertex;
use phonetree_schedule::ProblemError;
use phonetree_schedule::timed::{Link, TimedProblem, Windows, Wiring};

/// A broadcast, with what all strategies need to know of it.
pub(crate) struct Instance<'a> {
    pub(crate) wiring: Cow<'a, Wiring>,
    pub(crate) sources: Vec<Vertex>,
    pub(crate) is_wanted: Vec<bool>,
    pub(crate) windows: Windows,
}

impl<'a> Instance<'a> {
    pub(crate) fn new(outward: Cow<'a, Wiring>, problem: &TimedProblem) -> Result<Self, ProblemError> {
        Ok(Self {
            sources: problem.sources.clone(),
            is_wanted: problem.wanted(outward.vertex_count()),
            windows: Windows::new(&outward, problem)?,
            wiring: outward,
        })
    }

    #[inline]
    pub(crate) fn link(&self, number: usize) -> Link {
        self.wiring.links()[number]
    }

    /// No schedule that informs `vertex` is done with it, and all behind it, sooner.
    pub(crate) fn finish(&self, vertex: Vertex) -> u64 {
        self.windows.earliest(vertex).unwrap_or(0) + self.windows.need(vertex).unwrap_or(0)
    }

    /// The vertices and the links, by which work is counted.
    pub(crate) fn size(&self) -> u64 {
        (self.wiring.vertex_count() + self.wiring.links().len()) as u64
    }
}
