use phonetree_graph::Vertex;
use phonetree_prover::{Instance, Tree};
use rand::Rng;
use rand_pcg::Pcg64Mcg;

// In the budget's unit.
const WORK_PER_MOVE: u64 = 40;
const WORK_PER_VERTEX: u64 = 100;
const WORK_PER_STEP: u64 = 10;
const WORK_PER_CHILD: u64 = 4;
/// The values of β, times the mean busy time. Low ones suit graphs where all must work, and high ones the others.
const STEEPNESSES: [f64; 4] = [0.25, 0.5, 1.0, 2.0];
/// A move may add about this share of a target's mean mass.
const TEMPERATURES: [f64; 3] = [0.01, 0.05, 0.2];
/// β times the length stays below this, far from overflow.
const MOST_EXPONENT: f64 = 300.0;
/// What a late target's weight is multiplied by after a sweep, and what is left of the others' excess.
const WEIGHT_GROWTH: f64 = 1.05;
const WEIGHT_DECAY: f64 = 0.98;
const MOST_WEIGHT: f64 = 1e6;
/// The moves of a sweep.
const MOVES_PER_VERTEX: usize = 2;
/// The share of moves after which the former caller hangs below the vertex, if a link allows.
const SHARE_OF_TURNS: f64 = 0.2;

#[derive(Clone, Copy)]
struct Child {
    vertex: Vertex,
    /// Its mass as of the start of its call.
    mass: f64,
    /// What its call multiplies the later ones by.
    hold: f64,
}

impl Child {
    /// By Smith's rule, the highest goes first.
    fn rank(&self) -> f64 {
        if self.mass == 0.0 { 0.0 } else { self.mass / (self.hold - 1.0) }
    }
}

/// A tree over all vertices that are in reach. Those that lead to no target have no mass, and cost nothing.
pub(super) struct Attempt<'a> {
    instance: &'a Instance<'a>,
    /// For each link, e^(β·delay) and e^(β·busy).
    factors: Vec<[f64; 2]>,
    temperature: f64,
    links: Vec<Option<u32>>,
    children: Vec<Vec<Child>>,
    weights: Vec<f64>,
    masses: Vec<f64>,
    total: f64,
    /// When each vertex knew at the start of the sweep, or would have as a relay.
    times: Vec<u64>,
    /// The links, each after the one to its caller, as of the start of the sweep.
    order: Vec<u32>,
    pub(super) moves_left: usize,
    pub(super) sweeps_left: u32,
    pub(super) work: u64,
}

fn pick<T: Copy>(choices: &[T], rng: &mut Pcg64Mcg) -> T {
    choices[rng.random_range(0..choices.len() as u32) as usize]
}

impl<'a> Attempt<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, tree: &Tree, sweeps: u32, rng: &mut Pcg64Mcg) -> Self {
        let count = instance.wiring.vertex_count();
        let busy: u64 = tree.links.iter().map(|&number| u64::from(instance.link(number as usize).busy)).sum();
        let per_busy = tree.links.len() as f64 / busy.max(1) as f64;
        let steepness = (pick(&STEEPNESSES, rng) * per_busy).min(MOST_EXPONENT / tree.ticks as f64);
        let factor = |ticks: u32| libm::exp((steepness * f64::from(ticks)).min(2.0 * MOST_EXPONENT));
        let mut attempt = Self {
            instance,
            factors: instance.wiring.links().iter().map(|link| [link.delay, link.busy].map(factor)).collect(),
            temperature: pick(&TEMPERATURES, rng),
            links: vec![None; count],
            children: vec![Vec::new(); count],
            weights: instance.is_wanted.iter().map(|&is_wanted| f64::from(is_wanted)).collect(),
            masses: vec![0.0; count],
            total: 0.0,
            times: vec![0; count],
            order: Vec::new(),
            moves_left: 0,
            sweeps_left: sweeps,
            work: 0,
        };
        for &number in tree.links.iter().chain(instance.windows.fastest_links()) {
            let link = instance.link(number as usize);
            if attempt.links[link.to].is_none() {
                attempt.links[link.to] = Some(number);
                attempt.children[link.from].push(Child { vertex: link.to, mass: 0.0, hold: 1.0 });
            }
        }
        attempt
    }

    fn caller(&self, vertex: Vertex) -> Option<Vertex> {
        self.links[vertex].map(|number| self.instance.link(number as usize).from)
    }

    fn child(&self, vertex: Vertex, number: u32) -> Child {
        let [growth, hold] = self.factors[number as usize];
        Child { vertex, mass: growth * self.masses[vertex], hold }
    }

    fn weigh(&mut self, vertex: Vertex) {
        let mut mass = self.weights[vertex];
        let mut factor = 1.0;
        for child in self.children[vertex].iter().take_while(|child| child.mass > 0.0) {
            mass += factor * child.mass;
            factor *= child.hold;
        }
        if self.links[vertex].is_none() {
            self.total += mass - self.masses[vertex];
        }
        self.masses[vertex] = mass;
        self.work += WORK_PER_STEP + WORK_PER_CHILD * self.children[vertex].len() as u64;
    }

    /// Puts `vertex` in its place among its caller's children.
    fn enlist(&mut self, vertex: Vertex) -> Option<Vertex> {
        let child = self.child(vertex, self.links[vertex]?);
        let caller = self.caller(vertex)?;
        let siblings = &mut self.children[caller];
        siblings.retain(|sibling| sibling.vertex != vertex);
        let place = siblings.partition_point(|sibling| sibling.rank() >= child.rank());
        siblings.insert(place, child);
        Some(caller)
    }

    fn update_from(&mut self, mut vertex: Vertex) {
        loop {
            let before = self.masses[vertex];
            self.weigh(vertex);
            match self.enlist(vertex) {
                Some(caller) if self.masses[vertex] != before => vertex = caller,
                _ => return,
            }
        }
    }

    /// Hangs the callee of link `number` from it, and returns its former link.
    fn rehang(&mut self, number: u32) -> u32 {
        let link = self.instance.link(number as usize);
        let former = self.links[link.to].replace(number).expect("no usable link leads to a source");
        let former_caller = self.instance.link(former as usize).from;
        self.children[former_caller].retain(|child| child.vertex != link.to);
        self.update_from(former_caller);
        self.enlist(link.to);
        self.update_from(link.from);
        former
    }

    fn is_below(&self, vertex: Vertex, top: Vertex) -> bool {
        std::iter::successors(Some(vertex), |&vertex| self.caller(vertex)).any(|above| above == top)
    }

    /// The better of two random links into `vertex`, by when a call might arrive.
    fn propose(&self, vertex: Vertex, rng: &mut Pcg64Mcg) -> Option<u32> {
        let entering = self.instance.wiring.entering(vertex);
        let draws =
            [(); 2].map(|()| entering.clone().nth(rng.random_range(0..entering.len() as u32) as usize));
        let is_new = |&number: &usize| {
            Some(number as u32) != self.links[vertex]
                && self.instance.windows.may_use(&self.instance.link(number))
        };
        draws
            .into_iter()
            .flatten()
            .filter(is_new)
            .min_by_key(|&number| self.arrival(number))
            .map(|number| number as u32)
    }

    fn arrival(&self, number: usize) -> u64 {
        let link = self.instance.link(number);
        self.times[link.from] + u64::from(link.delay)
    }

    pub(super) fn try_move(&mut self, rng: &mut Pcg64Mcg) {
        self.moves_left -= 1;
        self.work += WORK_PER_MOVE;
        let vertex = self.instance.link(pick(&self.order, rng) as usize).to;
        let Some(number) = self.propose(vertex, rng) else { return };
        let Some(former_caller) = self.caller(vertex) else { return };
        let is_idle = self.masses[vertex] == 0.0;
        if is_idle && self.arrival(number as usize) > self.times[vertex]
            || self.is_below(self.instance.link(number as usize).from, vertex)
        {
            return;
        }
        // Rounding errors of the total would grow with each huge mass that is tried.
        let before = self.total;
        let mut undo = vec![self.rehang(number)];
        if !is_idle
            && rng.random_bool(SHARE_OF_TURNS)
            && let Some(back) = self.instance.wiring.between(vertex, former_caller).next()
            && self.instance.windows.may_use(&self.instance.link(back))
            && !self.is_below(vertex, former_caller)
        {
            undo.push(self.rehang(back as u32));
        }
        let draw = f64::from(rng.random::<u64>().leading_zeros()) + rng.random::<f64>();
        let tolerated = before * (1.0 + self.temperature * draw / self.order.len() as f64);
        if self.total <= tolerated {
            return;
        }
        while let Some(former) = undo.pop() {
            self.rehang(former);
        }
        self.total = before;
    }

    /// Times the tree, and weighs the targets afresh. Returns the tree if it is shorter than `best`.
    pub(super) fn end_sweep(&mut self, best: u64) -> Option<Tree> {
        let instance = self.instance;
        let mut vertices = instance.sources.clone();
        let mut next = 0;
        while let Some(&vertex) = vertices.get(next) {
            next += 1;
            vertices.extend(self.children[vertex].iter().map(|child| child.vertex));
        }
        self.order = vertices.iter().filter_map(|&vertex| self.links[vertex]).collect();
        let tree = Tree::new(instance, &self.order);
        self.times = tree.times(instance);
        for &number in &self.order {
            let link = instance.link(number as usize);
            if tree.needs[link.to].is_none() {
                self.times[link.to] = self.times[link.from] + u64::from(link.busy) + u64::from(link.delay);
            }
        }

        let goal = best.min(tree.ticks);

        for &vertex in vertices.iter().rev() {
            if instance.is_wanted[vertex] {
                let weight = self.weights[vertex];
                let is_late = self.times[vertex] >= goal;
                self.weights[vertex] = if is_late {
                    MOST_WEIGHT.min(weight * WEIGHT_GROWTH)
                } else {
                    1.0 + (weight - 1.0) * WEIGHT_DECAY
                };
            }
            let mut children = std::mem::take(&mut self.children[vertex]);
            for child in &mut children {
                *child = self.child(child.vertex, self.links[child.vertex].expect("a child has a link"));
            }
            children.sort_by(|a, b| b.rank().total_cmp(&a.rank()));
            self.children[vertex] = children;
            self.weigh(vertex);
        }
        self.total = instance.sources.iter().map(|&source| self.masses[source]).sum();
        self.moves_left = MOVES_PER_VERTEX * self.order.len();
        self.sweeps_left -= 1;
        self.work += WORK_PER_VERTEX * self.links.len() as u64;
        Some(tree).filter(|tree| tree.ticks < best)
    }
}
