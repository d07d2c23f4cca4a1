use phonetree_graph::Vertex;
use phonetree_schedule::{Call, Schedule};

use crate::matching::Matching;

/// For each vertex, a set of vertices as bits: those that it has heard from, or that it will reach.
#[derive(Clone)]
pub(crate) struct Knowledge {
    vertices: usize,
    words: usize,
    bits: Vec<u64>,
}

impl Knowledge {
    /// Each vertex has only itself.
    pub(crate) fn new(vertices: usize) -> Self {
        let words = vertices.div_ceil(64);
        let mut bits = vec![0; vertices * words];
        for vertex in 0..vertices {
            bits[vertex * words + vertex / 64] = 1 << (vertex % 64);
        }
        Self { vertices, words, bits }
    }

    /// The words that one round reads and writes.
    pub(crate) fn size(&self) -> u64 {
        self.bits.len() as u64
    }

    pub(crate) fn row(&self, vertex: Vertex) -> &[u64] {
        &self.bits[vertex.index() * self.words..][..self.words]
    }

    pub(crate) fn has(&self, vertex: Vertex, other: Vertex) -> bool {
        self.row(vertex)[other.index() / 64] >> (other.index() % 64) & 1 == 1
    }

    pub(crate) fn exchange(&mut self, matching: &[(Vertex, Vertex)]) {
        for (u, v) in matching {
            let rows = [u, v].map(|end| end.index() * self.words..(end.index() + 1) * self.words);
            let [ours, theirs] = self.bits.get_disjoint_mut(rows).expect("an edge has two ends");
            for (our, their) in ours.iter_mut().zip(theirs) {
                *our |= *their;
                *their = *our;
            }
        }
    }

    /// The pairs that are not in the sets yet.
    pub(crate) fn missing(&self) -> usize {
        self.vertices * self.vertices - self.bits.iter().map(|word| word.count_ones() as usize).sum::<usize>()
    }
}

/// The places of the bits that are set in word number `place` of a row.
pub(crate) fn members(place: usize, mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if word == 0 {
            return None;
        }
        let lowest = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(64 * place + lowest)
    })
}

/// The schedule of these matchings, without the calls that bring no news.
pub(crate) fn schedule_of(vertices: usize, rounds: &[Matching]) -> Schedule {
    let mut known = Knowledge::new(vertices);
    let mut schedule = Schedule::new();
    for matching in rounds {
        let calls: Vec<Call<'_>> = matching
            .iter()
            .filter(|&&(u, v)| known.row(u) != known.row(v))
            .map(|&(u, v)| Call::new(u, v))
            .collect();
        known.exchange(matching);
        if !calls.is_empty() {
            schedule.extend([calls]);
        }
    }
    schedule
}
