//! The prover of this crate, for a search in the telephone model.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use phonetree_graph::{Forest, Graph, Vertex};
use phonetree_schedule::timed::{TimedBound, TimedCertificate, TimedModel, TimedProblem, Wiring};
use phonetree_schedule::{Certificate, LowerBound};
use phonetree_search::{Budget, Strategy};

use crate::incumbent::Incumbent;
use crate::instance::Instance;
use crate::prover::{self, Aim, Prover};
use crate::tree::Tree;

/// A solver for telephone broadcast that works backwards from the vertices that are hardest to reach.
#[doc(hidden)]
pub struct TelephoneProver {
    instance: Arc<Instance<'static>>,
    prover: Prover<'static>,
    incumbent: Option<Incumbent>,
}

impl TelephoneProver {
    /// `sources` must be vertices of `graph`. `None` if they do not reach all, or the graph is too large for it.
    pub fn new(graph: &Graph, sources: &[Vertex]) -> Option<Self> {
        if (graph.vertex_count() + 2 * graph.edge_count()) as u64 > prover::MOST_SIZE {
            return None;
        }
        let problem = TimedProblem::broadcast(TimedModel::Telephone, sources.iter().copied());
        let instance = Arc::new(Instance::new(Cow::Owned(Wiring::uniform(graph, 1, 1)), &problem).ok()?);
        Some(Self { prover: Prover::new(&instance, Aim::Shorter), instance, incumbent: None })
    }

    /// Works for as long as `budget` allows. `open` runs from the best bound so far to the rounds of the `best` spanning
    /// forest. Returns a faster forest and a higher bound, where it has found them.
    pub fn run(
        &mut self,
        best: &Forest,
        open: Range<u32>,
        budget: &mut Budget<'_>,
    ) -> (Option<Forest>, Option<LowerBound>) {
        let instance = &self.instance;
        let tree = match self.incumbent.take() {
            Some(incumbent) if incumbent.tree.ticks == u64::from(open.end) => incumbent.tree,
            _ => {
                let links: Vec<u32> =
                    best.edges().map(|(from, to)| instance.wiring.between(from, to).start as u32).collect();
                Tree::new(instance, &links)
            }
        };
        // The prover reads only the ticks of the bound.
        let bound =
            TimedBound::new(instance.windows.bound().max(open.start.into()), TimedCertificate::Blocks);
        let incumbent = self.incumbent.insert(Incumbent { tree, bound, is_shortest: false });
        let findings = self.prover.run(incumbent, budget);

        let forest = findings.tree.map(|tree| {
            let mut forest = Forest::new(instance.wiring.vertex_count(), &instance.sources);
            for link in tree.links.iter().map(|&number| instance.link(number as usize)) {
                forest.attach(link.to, link.from);
            }
            forest
        });
        let bound = findings.bound.and_then(|bound| match bound.certificate {
            TimedCertificate::Deductions { vertices, steps } => {
                Some(LowerBound::new(bound.ticks as u32, Certificate::Deductions { vertices, steps }))
            }
            _ => None,
        });
        (forest, bound)
    }
}
