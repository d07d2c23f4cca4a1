//! Finds the levels of a dense network: the delays up to which its links stay inside small groups.

use petgraph::unionfind::UnionFind;
use phonetree_prover::Instance;
use phonetree_schedule::timed::Link;

use crate::spanning::spanning_links;

/// A level is worth having if leaving its groups takes this many times as long as filling them.
const LEAST_JUMP: f64 = 1.1;
/// The product of the levels' sizes. A row of the table takes up to a quarter of its square.
const MOST_QUOTAS: usize = 20_000;
const MOST_LEVELS: usize = 4;

/// A size that the largest group keeps while ever slower links are added.
struct Plateau {
    size: usize,
    /// The delay that brings it to that size, and the one that ends it.
    reached_at: u32,
    left_at: u32,
}

impl Plateau {
    fn jump(&self) -> f64 {
        f64::from(self.left_at) / f64::from(self.reached_at).max(0.5)
    }
}

/// The longest delay of each level but the last. The plateaus with the greatest jumps make the levels.
pub(crate) fn level_delays(instance: &Instance<'_>) -> Vec<u32> {
    let mut plateaus = plateaus(instance);
    plateaus.retain(|plateau| plateau.jump() >= LEAST_JUMP);
    plateaus.sort_by(|a, b| b.jump().total_cmp(&a.jump()));
    let mut delays = Vec::new();
    let mut quotas = 1;
    for plateau in plateaus {
        if delays.len() < MOST_LEVELS && quotas * plateau.size <= MOST_QUOTAS {
            quotas *= plateau.size;
            delays.push(plateau.left_at - 1);
        }
    }
    delays.sort_unstable();
    delays
}

/// By single linkage.
fn plateaus(instance: &Instance<'_>) -> Vec<Plateau> {
    let wiring = &instance.wiring;
    let mut links: Vec<Link> = spanning_links(wiring, &instance.sources[..1])
        .into_iter()
        .map(|number| wiring.links()[number as usize])
        .collect();
    links.sort_by_key(|link| link.delay);
    let mut groups = UnionFind::<u32>::new(wiring.vertex_count());
    let mut sizes = vec![1; wiring.vertex_count()];
    let mut plateaus = Vec::new();
    let (mut largest, mut reached_at) = (1, 0);
    for link in links {
        let [one, other] = [link.from, link.to].map(|end| groups.find_mut(end.number()));
        let size = sizes[one as usize] + sizes[other as usize];
        groups.union(one, other);
        sizes[groups.find_mut(one) as usize] = size;
        if size > largest {
            if largest > 1 {
                plateaus.push(Plateau { size: largest, reached_at, left_at: link.delay });
            }
            (largest, reached_at) = (size, link.delay);
        }
    }
    plateaus
}
