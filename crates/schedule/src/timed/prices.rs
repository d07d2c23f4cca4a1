use phonetree_graph::Vertex;

/// What calls earn in the `prices` argument. Every schedule earns its targets' weights and the timetables' prices, and
/// yet none that ends a tick before the bound can earn as much. The manual's page on certificates has the details.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prices {
    /// What a call to each vertex earns, where that is not 0. Weights may be negative.
    pub weights: Vec<(Vertex, i32)>,
    /// Timetables that are too slow, so that some call of every schedule overtakes each.
    pub timetables: Vec<PricedTimetable>,
}

/// A time for each vertex to hear. A call *overtakes* it by starting at or after its caller's time, and arriving
/// before its callee's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PricedTimetable {
    /// What a call earns by overtaking it.
    pub price: u32,
    /// In ticks. Those not listed have time 0, as the sources must.
    pub times: Vec<(Vertex, u32)>,
}

impl Prices {
    /// These weights and timetables.
    pub fn new(weights: Vec<(Vertex, i32)>, timetables: Vec<PricedTimetable>) -> Self {
        Self { weights, timetables }
    }

    /// The argument in one line, where `shorter` says what is ruled out.
    pub(crate) fn reason(&self, shorter: &str) -> String {
        match self.timetables.len() {
            0 => format!("a weighting of the vertices rules out {shorter}"),
            1 => format!("a weighting of the vertices and of 1 timetable rules out {shorter}"),
            count => format!("a weighting of the vertices and of {count} timetables rules out {shorter}"),
        }
    }
}

impl PricedTimetable {
    /// A timetable at this price.
    pub fn new(price: u32, times: Vec<(Vertex, u32)>) -> Self {
        Self { price, times }
    }
}
