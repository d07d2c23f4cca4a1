use std::sync::Arc;

use anyhow::{Context, anyhow};
use foldhash::HashMap;
use phonetree::formats::{self, Edition, Encoding, GraphFormat, Links, Purpose, ReadOptions, Unit};
use phonetree::graph::Names;
use phonetree::{Failure, Graph, Vertex, families};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::errors::{Result, one_of, warn};
use crate::searching::interruptible;

/// A network with its links.
#[pyclass(frozen, module = "phonetree._native")]
pub(crate) struct Network(pub(crate) Arc<formats::Network>);

/// The fields of `_recipes.File`.
#[derive(FromPyObject)]
struct File {
    content: PyBackedBytes,
    name: String,
    input_format: Option<String>,
    header: Option<bool>,
    separator: Option<String>,
    columns: Option<[String; 2]>,
    sheet: Option<String>,
    table: Option<String>,
    decimal: Option<String>,
    encoding: Option<String>,
    purpose: String,
    edition: u8,
}

pub(crate) fn encoding(label: Option<String>) -> anyhow::Result<Option<&'static Encoding>> {
    label
        .map(|label| ReadOptions::encoding_named(&label).map_err(|cure| anyhow!("encoding: {cure}")))
        .transpose()
}

pub(crate) fn purpose_name(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Fabric => "fabric",
        Purpose::Bandwidths => "bandwidths",
        _ => "calls",
    }
}

/// The fields of `_recipes.Edges`, but for its nodes.
#[derive(FromPyObject)]
struct Edges {
    ends: PyBackedBytes,
    is_directed: Option<bool>,
    attributes: Vec<Attribute>,
    has_unit_weights: bool,
    open_places: PyBackedBytes,
    positions: Option<Vec<[f64; 2]>>,
    coordinates: Vec<Option<[f64; 2]>>,
}

/// The fields of `_recipes.Attribute`.
#[derive(FromPyObject)]
struct Attribute {
    name: String,
    numbers: PyBackedBytes,
    texts: Vec<(usize, String)>,
    is_in_seconds: bool,
}

/// What the ends of [`Edges`] are places in.
#[derive(FromPyObject)]
enum Ids {
    Numbers(u32),
    Listed(Vec<String>),
}

#[pymethods]
impl Network {
    #[staticmethod]
    fn from_file(py: Python<'_>, file: File, is_quiet: bool) -> Result<Self> {
        let mut options = ReadOptions::default().with_links().with_file_name(&file.name);
        if let Some(format) = &file.input_format {
            options.format = Some(one_of("input_format", format, GraphFormat::ALL, GraphFormat::name)?);
        }
        options.header = file.header;
        if let Some(name) = &file.separator {
            options.separator =
                Some(ReadOptions::separator_named(name).map_err(|cure| anyhow!("separator: {cure}"))?);
        }
        options.columns = file.columns;
        options.sheet = file.sheet;
        options.table = file.table;
        options.purpose = one_of(
            "purpose",
            &file.purpose,
            &[Purpose::Calls, Purpose::Fabric, Purpose::Bandwidths],
            purpose_name,
        )?;
        options.edition = if file.edition == Edition::First as u8 { Edition::First } else { Edition::Second };
        if let Some(name) = &file.decimal {
            options.decimal =
                Some(ReadOptions::decimal_named(name).map_err(|cure| anyhow!("decimal: {cure}"))?);
        }
        options.encoding = encoding(file.encoding)?;
        let content = file.content.to_vec();
        let network = interruptible(py, move || {
            formats::read(content, &options).map_err(Failure::from).context(file.name)
        })?;
        for note in network.notes.iter().filter(|_| !is_quiet) {
            warn(py, note)?;
        }
        Ok(Self(Arc::new(network)))
    }

    /// Without `ids`, the ends are the nodes themselves.
    #[staticmethod]
    fn from_edges(py: Python<'_>, edges: Edges, ids: Option<Ids>) -> Result<Self> {
        Ok(Self(Arc::new(interruptible(py, move || edges.into_network(ids))?)))
    }

    /// The vertices and the edges, without loops and repeats.
    fn size(&self) -> (usize, usize) {
        (self.0.graph.vertex_count(), self.0.graph.edge_count())
    }

    fn ids(&self) -> Vec<&str> {
        ids(&self.0)
    }

    fn labels(&self) -> Vec<&str> {
        self.0.graph.vertices().map(|vertex| self.0.names.label(vertex)).collect()
    }

    fn links(&self) -> Vec<(u32, u32, bool)> {
        links(&self.0).iter().map(|link| (link.from.number(), link.to.number(), link.is_directed)).collect()
    }

    fn attributes(&self) -> Vec<(&str, Vec<Option<f64>>)> {
        let Some(links) = &self.0.links else { return Vec::new() };
        links.attribute_names().map(|name| (name, links.attribute(name).unwrap_or_default())).collect()
    }
}

impl Edges {
    fn into_network(self, ids: Option<Ids>) -> anyhow::Result<formats::Network> {
        let numbers = words(&self.ends).map(i64::from_ne_bytes);
        let (names, ends): (Names, Vec<u32>) = match ids {
            None => number_in_order(numbers),
            Some(ids) => (ids.into_names(), numbers.map(|place| place as u32).collect()),
        };
        let pairs = ends.chunks_exact(2).map(|pair| (pair[0], pair[1]));
        let mut network = formats::Network::new(Graph::from_edges(names.len(), pairs.clone())?, names);
        let mut links = Links::new(pairs.map(|(from, to)| (from.into(), to.into())), self.is_directed);
        links.leave_open(words(&self.open_places).map(|place| i64::from_ne_bytes(place) as usize));
        for Attribute { name, numbers, texts, is_in_seconds } in self.attributes {
            links.set_attribute(&name, words(&numbers).map(f64::from_ne_bytes));
            links.amend_attribute(&name, is_in_seconds.then_some(Unit::SECOND), &texts);
        }
        if self.has_unit_weights {
            links.imply_unit_weights();
        }
        links.set_coordinates(self.coordinates);
        network.links = Some(links);
        network.positions = self.positions;
        Ok(network)
    }
}

impl Ids {
    fn into_names(self) -> Names {
        match self {
            Self::Numbers(count) => Names::numbered(0..count),
            Self::Listed(ids) => listed_names(ids),
        }
    }
}

fn listed_names(ids: impl IntoIterator<Item = String>) -> Names {
    let mut names = Names::default();
    for id in ids {
        names.intern(&id);
    }
    names
}

fn words(bytes: &[u8]) -> impl ExactSizeIterator<Item = [u8; 8]> {
    bytes.as_chunks().0.iter().copied()
}

/// Numbers the nodes as they first appear, which is what reading a file does.
fn number_in_order(ends: impl ExactSizeIterator<Item = i64>) -> (Names, Vec<u32>) {
    const NEW: u32 = u32::MAX;
    // Most nodes are small numbers, for which a table is quicker than a map.
    let mut small = vec![NEW; ends.len()];
    let mut others: HashMap<i64, u32> = HashMap::default();
    let mut nodes = Vec::new();
    let mut places = Vec::with_capacity(ends.len());
    for node in ends {
        let in_table = usize::try_from(node).ok().and_then(|index| small.get_mut(index));
        let place = in_table.unwrap_or_else(|| others.entry(node).or_insert(NEW));
        if *place == NEW {
            *place = nodes.len() as u32;
            nodes.push(node);
        }
        places.push(*place);
    }
    let names = if nodes.iter().all(|&node| u32::try_from(node).is_ok()) {
        Names::numbered(nodes.iter().map(|&node| node as u32))
    } else {
        listed_names(nodes.iter().map(i64::to_string))
    };
    (names, places)
}

pub(crate) fn ids(network: &formats::Network) -> Vec<&str> {
    network.graph.vertices().map(|vertex| network.names.id(vertex)).collect()
}

pub(crate) fn links(network: &formats::Network) -> &[formats::Link] {
    network.links.as_ref().map_or(&[], Links::as_slice)
}

/// Whether the first of two columns with these names holds the receivers.
#[pyfunction]
pub(crate) fn names_receiver_first(first: &str, second: &str) -> bool {
    formats::names_receiver_first([first, second], Edition::default())
}

/// The fields of `_recipes.Family`.
#[derive(FromPyObject)]
pub(crate) struct Family {
    name: String,
    parameters: Vec<f64>,
    seed: u64,
    is_shuffled: bool,
    wants_names: bool,
}

/// The network, the cliques of a family that has them, and whether its ids are the usual names.
type Generated = (Network, Option<Vec<Vec<u32>>>, bool);

#[pyfunction]
pub(crate) fn generate(py: Python<'_>, family: Family) -> Result<Generated> {
    let Family { name, parameters, seed, is_shuffled, wants_names } = family;
    interruptible(py, move || {
        let name = name.replace('_', "-");
        let generated = families::generate(&name, &parameters, seed)?;
        let (graph, renamed) = if is_shuffled {
            families::shuffled(&generated.graph, seed)
        } else {
            let unchanged = generated.graph.vertices().collect();
            (generated.graph, unchanged)
        };
        let members = |clique: &[Vertex]| clique.iter().map(|&vertex| renamed[vertex].number()).collect();
        let cliques = generated.cliques.map(|cliques| cliques.iter().map(members).collect());
        let in_order = |names: Vec<String>| {
            let mut numbered: Vec<_> = renamed.iter().zip(names).collect();
            numbered.sort_unstable();
            listed_names(numbered.into_iter().map(|(_, name)| name))
        };
        let count = graph.vertex_count();
        let usual =
            wants_names.then(|| families::usual_names(&name, &parameters, count)).flatten().map(in_order);
        let (has_names, links) = (usual.is_some(), Links::new(graph.edges(), Some(false)));
        let mut network =
            formats::Network::new(graph, usual.unwrap_or_else(|| Names::numbered(0..count as u32)));
        network.links = Some(links);
        Ok((Network(Arc::new(network)), cliques, has_names))
    })
}

/// The count of vertices, the ends of the edges, their busy times, and their delays.
type GeneratedCluster<'py> = (u32, Bound<'py, PyBytes>, Bound<'py, PyBytes>, Bound<'py, PyBytes>);

#[pyfunction]
pub(crate) fn cluster(
    py: Python<'_>,
    parameters: Vec<f64>,
    shuffle: Option<u64>,
) -> Result<GeneratedCluster<'_>> {
    let (count, columns) = interruptible(py, move || {
        let cluster = families::Cluster::new(&parameters)?;
        let [mut ends, mut busy_times, mut delays] = [Vec::new(), Vec::new(), Vec::new()];
        for (pair, [busy, delay]) in cluster.links(shuffle) {
            ends.extend(pair.into_iter().flat_map(|end| i64::from(end).to_ne_bytes()));
            busy_times.extend(busy.to_ne_bytes());
            delays.extend(delay.to_ne_bytes());
        }
        Ok((cluster.vertex_count(), [ends, busy_times, delays]))
    })?;
    let [ends, busy_times, delays] = columns.map(|bytes| PyBytes::new(py, &bytes));
    Ok((count, ends, busy_times, delays))
}
