use phonetree_flow::{Cover, Offer, min_weight_cover};
use phonetree_graph::{Forest, Graph, Vertex};

/// The control graph of Definition 2.2, with the distance weights of Lemma 5.2.
/// Servers are the vertices outside the clusters, under their own numbers.
pub(crate) struct ControlGraph<'a> {
    graph: &'a Graph,
    in_cluster: &'a [bool],
    pub(crate) offers: Vec<Offer>,
    pub(crate) customers: usize,
    /// The vertex that each offer's call reaches.
    entries: Vec<Vertex>,
    /// The next hop to the cluster's target; a target points at itself.
    toward: Vec<Vertex>,
    /// The last search to meet each vertex.
    met_by: Vec<u32>,
    searches: u32,
    queue: Vec<(Vertex, u32)>,
}

impl<'a> ControlGraph<'a> {
    pub(crate) fn new(graph: &'a Graph, in_cluster: &'a [bool]) -> Self {
        Self {
            graph,
            in_cluster,
            offers: Vec::new(),
            customers: 0,
            entries: Vec::new(),
            toward: Vec::new(),
            met_by: vec![0; graph.vertex_count()],
            searches: 0,
            queue: Vec::new(),
        }
    }

    /// Adds each cluster as a customer whose offers weigh nothing.
    pub(crate) fn add_whole_clusters<'c>(&mut self, clusters: impl Iterator<Item = &'c [Vertex]>) {
        let most = clusters.size_hint().1.unwrap_or(0);
        self.offers.reserve(most);
        self.entries.reserve(most);
        for cluster in clusters {
            self.searches += 1;
            self.graph.prefetch::<()>(cluster, &[]);
            for &entry in cluster {
                for &server in self.graph.neighbors(entry) {
                    // One offer a server is enough, since all weigh the same.
                    if !self.in_cluster[server] && self.meets_first(server) {
                        self.offers.push(Offer::new(server.number(), self.customers as u32, 0));
                        self.entries.push(entry);
                    }
                }
            }
            self.customers += 1;
        }
    }

    /// Adds the cluster around `target` as a customer, weighted by the hops inside it to that set.
    pub(crate) fn add_customer(&mut self, target: &[Vertex]) {
        self.toward.resize(self.graph.vertex_count(), Vertex::default());
        self.searches += 1;
        self.queue.clear();
        for &vertex in target {
            self.met_by[vertex] = self.searches;
            self.toward[vertex] = vertex;
            self.queue.push((vertex, 0));
        }
        let mut next = 0;
        while let Some(&(vertex, hops)) = self.queue.get(next) {
            next += 1;
            for &neighbor in self.graph.neighbors(vertex) {
                if !self.meets_first(neighbor) {
                    continue;
                }
                if self.in_cluster[neighbor] {
                    self.toward[neighbor] = vertex;
                    self.queue.push((neighbor, hops + 1));
                } else {
                    self.offers.push(Offer::new(neighbor.number(), self.customers as u32, u64::from(hops)));
                    self.entries.push(vertex);
                }
            }
        }
        self.customers += 1;
    }

    /// Marks `vertex`, and returns whether it is new to the present search.
    #[inline]
    fn meets_first(&mut self, vertex: Vertex) -> bool {
        std::mem::replace(&mut self.met_by[vertex], self.searches) != self.searches
    }

    /// Forgets the customers, and keeps the scratch space.
    pub(crate) fn clear(&mut self) {
        self.offers.clear();
        self.entries.clear();
        self.customers = 0;
    }

    pub(crate) fn solve(&self) -> Cover {
        min_weight_cover(self.customers, &self.offers).expect("every cluster touches an informed vertex")
    }

    /// The server and the first callee of an offer.
    pub(crate) fn call(&self, offer: u32) -> (Vertex, Vertex) {
        (Vertex::new(self.offers[offer as usize].server), self.entries[offer as usize])
    }

    /// Fact 5.4: relays the call of an offer from `add_customer` to its target, and returns the vertex reached there.
    pub(crate) fn deliver(&self, offer: u32, forest: &mut Forest) -> Vertex {
        let (mut caller, mut callee) = self.call(offer);
        while caller != callee {
            forest.attach(callee, caller);
            caller = callee;
            callee = self.toward[callee];
        }
        callee
    }
}
