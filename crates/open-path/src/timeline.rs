use phonetree_graph::{Clusters, Vertex};
use phonetree_schedule::{Call, Schedule};

/// Places each long-distance call in the first round after all earlier calls on its path. That is never
/// later than running an algorithm's phases back to back.
pub(crate) struct Timeline {
    is_informed: Vec<bool>,
    busy_until: Vec<u32>,
    paths: Clusters,
    rounds: Vec<u32>,
}

impl Timeline {
    pub(crate) fn new(vertices: usize, sources: &[Vertex]) -> Self {
        let mut is_informed = vec![false; vertices];
        for &source in sources {
            is_informed[source] = true;
        }
        Self { is_informed, busy_until: vec![0; vertices], paths: Clusters::default(), rounds: Vec::new() }
    }

    /// Calls the path's last vertex, unless it is informed, from the nearest informed one before it.
    pub(crate) fn call(&mut self, path: impl DoubleEndedIterator<Item = Vertex>) {
        let mut used = Vec::new();
        for vertex in path.rev() {
            used.push(vertex);
            if self.is_informed[vertex] {
                break;
            }
        }
        if used.len() > 1 {
            let round = 1 + used.iter().map(|&vertex| self.busy_until[vertex]).max().unwrap_or(0);
            for &vertex in &used {
                self.busy_until[vertex] = round;
            }
            self.is_informed[used[0]] = true;
            self.paths.push(used.into_iter().rev());
            self.rounds.push(round);
        }
    }

    pub(crate) fn finish(self) -> Schedule {
        Schedule::from_timed_calls(self.rounds.iter().copied().zip(self.paths.iter().map(along)))
    }
}

/// The call along a path of two or more vertices.
pub(crate) fn along(path: &[Vertex]) -> Call<'_> {
    Call::new(path[0], path[path.len() - 1]).through(&path[1..path.len() - 1])
}
