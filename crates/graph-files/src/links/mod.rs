mod defaults;

use std::collections::BTreeMap;

pub(crate) use defaults::{DefaultSet, Defaults};
use phonetree_graph::Vertex;

/// One edge as its file gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The end that the file names first.
    pub from: Vertex,
    /// The other end.
    pub to: Vertex,
    /// Whether the file says that it leads one way only. A plain table never does.
    pub is_directed: bool,
}

/// A file's edges in its own order, loops and repeats included, with their numeric attributes.
///
/// ```
/// use phonetree_graph_files::{ReadOptions, read};
///
/// let table = b"from,to,km\nOslo,Bergen,463\nBergen,Molde,\n".to_vec();
/// let links = read(table, &ReadOptions::default().with_links())?.links.expect("they were asked for");
/// assert_eq!(links.attribute("km"), Some(vec![Some(463.0), None]));
/// # Ok::<(), phonetree_graph_files::ReadError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Links {
    pub(crate) links: Vec<Link>,
    /// It has an entry for each attribute, also for one that only `defaults` gives.
    pub(crate) attributes: Attributes,
    pub(crate) defaults: Defaults,
    /// The longitude and latitude of each vertex. Those past its end have none.
    pub(crate) coordinates: Vec<Option<[f64; 2]>>,
    /// Whether the file, as a plain table does, says neither that its edges lead one way nor that they work both ways.
    pub(crate) leaves_directions_open: bool,
}

/// For each attribute, the places of the links that have it, with its value there. Storing only those
/// keeps a file with a new attribute on every edge from taking quadratic memory.
pub(crate) type Attributes = BTreeMap<String, Vec<(usize, f64)>>;

impl Links {
    /// Links for a graph that comes from no file. `is_directed` is `None` where that is left open, as in a plain table.
    pub fn new(ends: impl IntoIterator<Item = (Vertex, Vertex)>, is_directed: Option<bool>) -> Self {
        let link = |(from, to)| Link { from, to, is_directed: is_directed == Some(true) };
        Self {
            links: ends.into_iter().map(link).collect(),
            leaves_directions_open: is_directed.is_none(),
            ..Self::default()
        }
    }

    /// Gives the links an attribute, in their order. A value that is not finite counts as missing.
    pub fn set_attribute(&mut self, name: impl Into<String>, values: impl IntoIterator<Item = f64>) {
        let known = (0..self.links.len()).zip(values).filter(|(_, value)| value.is_finite());
        let name = name.into();
        self.defaults.remove(&name);
        self.attributes.insert(name, known.collect());
    }

    /// Gives the vertices their longitudes and latitudes, in their order.
    pub fn set_coordinates(&mut self, coordinates: Vec<Option<[f64; 2]>>) {
        self.coordinates = coordinates;
    }

    /// The links.
    pub fn as_slice(&self) -> &[Link] {
        &self.links
    }

    /// The attributes that are a number on some link, in alphabetical order. A bare third column and a
    /// matrix's values are `weight`; other columns without a header go by their number from 1.
    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.keys().map(String::as_str)
    }

    /// An attribute's value on each link, or `None` where it is missing or not a finite number.
    pub fn attribute(&self, name: &str) -> Option<Vec<Option<f64>>> {
        let known = self.attributes.get(name)?;
        let mut values = self.defaults.of(name, self.links.len());
        for &(place, value) in known {
            values[place] = Some(value);
        }
        Some(values)
    }

    /// Gives the ends new numbers, and drops the links with an end that gets none.
    pub(crate) fn renumber(&mut self, new_number: impl Fn(Vertex) -> Option<Vertex>) {
        // The vertices that stay keep their order.
        let is_kept = |&(number, _): &(u32, _)| new_number(Vertex::new(number)).is_some();
        self.coordinates = (0..)
            .zip(std::mem::take(&mut self.coordinates))
            .filter(is_kept)
            .map(|(_, place)| place)
            .collect();
        let mut new_places = Vec::with_capacity(self.links.len());
        for link in std::mem::take(&mut self.links) {
            match (new_number(link.from), new_number(link.to)) {
                (Some(from), Some(to)) => {
                    new_places.push(Some(self.links.len()));
                    self.links.push(Link { from, to, ..link });
                }
                _ => new_places.push(None),
            }
        }
        self.defaults.retain(|place| new_places[place].is_some());
        for values in self.attributes.values_mut() {
            *values = values.iter().filter_map(|&(place, value)| Some((new_places[place]?, value))).collect();
        }
    }
}
