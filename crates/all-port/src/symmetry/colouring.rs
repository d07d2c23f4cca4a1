//! Colour refinement. Colours are hashes, so those of two colourings can be compared.

use phonetree_search::Budget;

use super::automorphism::Permutation;
use crate::net::Net;
use crate::random::scramble;

const WORK_PER_ELEMENT: u64 = 8;

/// An automorphism that keeps the singled-out vertices in their places can only map a vertex to one of its colour.
#[derive(Clone)]
pub(super) struct Colouring<'a> {
    net: &'a Net,
    /// The automorphism must commute with these, so they count as further links.
    generators: &'a [Permutation],
    pub(super) colours: Vec<u64>,
}

impl<'a> Colouring<'a> {
    pub(super) fn new(net: &'a Net, generators: &'a [Permutation]) -> Self {
        let colours = (0..net.vertices.len() as u32).map(|vertex| net.is_switch(vertex).into()).collect();
        Self { net, generators, colours }
    }

    /// Gives `vertex` a colour that only this `mark` gives.
    pub(super) fn single_out(&mut self, vertex: u32, mark: u64) {
        self.colours[vertex as usize] = scramble(self.colours[vertex as usize] ^ scramble(!mark));
    }

    /// Splits colours by those of the neighbours, until none splits. Returns all colours, in order.
    pub(super) fn refine(&mut self, budget: &mut Budget<'_>) -> Vec<u64> {
        let mut distinct = 0;
        loop {
            budget.charge(
                WORK_PER_ELEMENT
                    * (self.net.size() + ((2 + self.generators.len()) * self.colours.len()) as u64),
            );
            self.mix();
            let mut sorted = self.colours.clone();
            sorted.sort_unstable();
            let count = sorted.chunk_by(u64::eq).count();
            if std::mem::replace(&mut distinct, count) >= count || budget.stop().is_due() {
                return sorted;
            }
        }
    }

    fn mix(&mut self) {
        let mut mixed: Vec<u64> = self.colours.iter().copied().map(scramble).collect();
        let mut join = |from: u32, to: u32, kind: u64| {
            for (own, other, way) in [(from, to, kind), (to, from, !kind)] {
                mixed[own as usize] =
                    mixed[own as usize].wrapping_add(scramble(self.colours[other as usize] ^ way));
            }
        };
        for link in &self.net.links {
            join(link.from, link.to, scramble(link.latency as u64).wrapping_add(link.busy as u64));
        }
        for (number, generator) in (1..).zip(self.generators) {
            (0..)
                .zip(&generator.vertices)
                .for_each(|(vertex, &image)| join(vertex, image, scramble(u64::MAX - number)));
        }
        self.colours = mixed;
    }
}
