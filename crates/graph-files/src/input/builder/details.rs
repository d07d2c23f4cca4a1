//! The edges' directions and attributes, which are gathered only if the caller has asked for links.

use phonetree_graph::Vertex;

use super::Builder;
use crate::links::{Attribute, Attributes, DefaultSet, Gap};
use crate::quantity::Written;
use crate::quantity::digits::Hint;
use crate::{Link, Links, ReadOptions};

/// In bytes. A header gives a name once, and each edge with that attribute pays for its length.
const LONGEST_ATTRIBUTE_NAME: usize = 1000;

/// The way that a file says one edge leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// From the end that it names first.
    Forward,
    /// To that end.
    Backward,
    Both,
}

/// What [`Links`] holds beyond the ends.
#[derive(Default)]
pub(super) struct Details {
    /// By edge. Of those past its end nothing is said.
    directions: Vec<Option<Direction>>,
    attributes: Attributes,
    notation: Hint,
    assumes_gpu_rates: bool,
    /// By vertex. Those past its end have none.
    pub(super) coordinates: Vec<Option<[f64; 2]>>,
}

impl Details {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self { notation: options.decimal.map_or(Hint::None, Hint::Chosen), ..Self::default() }
    }

    /// `is_open` if the format does not say which way an edge leads, where the edge itself does not.
    pub(super) fn into_links(mut self, edges: &[(u32, u32)], is_open: bool) -> Links {
        // Who marks some edges as working both ways means that the others do not.
        let unstated =
            (is_open && self.directions.contains(&Some(Direction::Both))).then_some(Direction::Forward);
        let leaves_directions_open = is_open && self.directions.iter().all(Option::is_none);
        self.directions.resize(edges.len(), None);
        let link = |(&(from, to), direction): (&(u32, u32), Option<Direction>)| {
            let [from, to] = [from, to].map(Vertex::new);
            match direction.or(unstated) {
                Some(Direction::Forward) => Link { from, to, is_directed: true },
                Some(Direction::Backward) => Link { from: to, to: from, is_directed: true },
                Some(Direction::Both) | None => Link { from, to, is_directed: false },
            }
        };
        Links {
            links: edges.iter().zip(self.directions).map(link).collect(),
            attributes: self.attributes,
            notation: self.notation,
            coordinates: self.coordinates,
            leaves_directions_open,
            assumes_gpu_rates: self.assumes_gpu_rates,
        }
    }
}

impl Builder {
    /// Whether attributes are wanted. Readers skip the work of finding them otherwise.
    pub(in crate::input) fn keeps_links(&self) -> bool {
        self.details.is_some()
    }

    /// Says which way the last edge leads.
    pub(in crate::input) fn direct_last(&mut self, direction: Direction) {
        self.direct(self.edges.len() - 1, direction);
    }

    fn direct(&mut self, place: usize, direction: Direction) {
        self.has_directions |= direction != Direction::Both;
        if let Some(details) = &mut self.details {
            details.directions.resize(details.directions.len().max(place + 1), None);
            details.directions[place] = Some(direction);
        }
    }

    /// Says that every edge so far leads forward, unless it says otherwise itself.
    pub(in crate::input) fn direct_all(&mut self) {
        self.has_directions = true;
        self.direct_unstated(Direction::Forward);
    }

    /// Says that each edge so far stands for two opposite arcs, so it works both ways even in a directed graph.
    pub(in crate::input) fn mark_paired(&mut self) {
        self.is_two_way = true;
        self.direct_unstated(Direction::Both);
    }

    fn direct_unstated(&mut self, direction: Direction) {
        if let Some(details) = &mut self.details {
            details.directions.resize(self.edges.len(), None);
            for own in &mut details.directions {
                own.get_or_insert(direction);
            }
        }
    }

    /// Gives each edge the direction that its text for the attribute `name`, or its default, means.
    pub(in crate::input) fn direct_by(&mut self, name: &str, meaning: fn(&str) -> Option<Direction>) {
        let Some(attribute) = self.details.as_ref().and_then(|details| details.attributes.get(name)) else {
            return;
        };
        let meant: Vec<_> =
            attribute.texts().filter_map(|(place, text)| Some((place, meaning(text)?))).collect();
        for (place, direction) in meant {
            self.direct(place, direction);
        }
    }

    /// The edges' own values for `name`, if links are kept.
    pub(in crate::input) fn attribute(&mut self, name: &str) -> Option<&mut Attribute> {
        let details = self.details.as_mut().filter(|_| name.len() <= LONGEST_ATTRIBUTE_NAME)?;
        Some(details.attributes.own(name))
    }

    /// Gives the last edge an attribute, whatever `text` is. A later value replaces an earlier one.
    pub(in crate::input) fn set_attribute(&mut self, name: &str, text: &str) {
        let last = self.edges.len() - 1;
        if let Some(attribute) = self.attribute(name) {
            attribute.set_text(last, text);
        }
    }

    /// The same, for a number that is already read.
    pub(in crate::input) fn set_written(&mut self, name: &str, written: Written) {
        let last = self.edges.len() - 1;
        if let Some(attribute) = self.attribute(name) {
            attribute.set(last, written);
        }
    }

    /// The same, in a format that has only one notation for numbers.
    pub(in crate::input) fn set_number(&mut self, name: &str, value: f64) {
        self.set_written(name, Written::exactly(value));
    }

    /// Says that the edge at `place` has no number for `name`, and `why`. That is an error only if the number is needed.
    pub(in crate::input) fn set_flaw(&mut self, place: usize, name: &str, why: String) {
        if let Some(attribute) = self.attribute(name) {
            attribute.set_gap(place, Gap::Flawed(why.into()));
        }
    }

    /// Says that the format gives a weight of 1 to an edge without one.
    pub(in crate::input) fn imply_unit_weights(&mut self) {
        if let Some(weight) = self.attribute(super::WEIGHT) {
            weight.implied = Some(1.0);
        }
    }

    /// Says that the bandwidths are only the usual ones of NVLink and PCIe.
    pub(in crate::input) fn assume_gpu_rates(&mut self) {
        if let Some(details) = &mut self.details {
            details.assumes_gpu_rates = true;
        }
    }

    /// Takes the `separator` of a table's fields as a hint to what a comma in a number is.
    pub(in crate::input) fn heed_separator(&mut self, separator: u8) {
        if let Some(details) = self.details.as_mut().filter(|details| details.notation == Hint::None) {
            details.notation = match separator {
                b',' => Hint::CommasSeparate,
                b';' => Hint::SemicolonsSeparate,
                _ => Hint::None,
            };
        }
    }

    /// The set of defaults in which `values`, by name, replace those of `under`. It is empty unless links are kept.
    pub(in crate::input) fn add_defaults<'a>(
        &mut self,
        values: impl IntoIterator<Item = (&'a str, &'a str)>,
        under: DefaultSet,
    ) -> DefaultSet {
        let Some(details) = &mut self.details else { return under };
        let over = details.attributes.defaults.list(values);
        details.attributes.defaults.layer(over, under)
    }

    /// The set of defaults in which those of `over` replace those of `under`.
    pub(in crate::input) fn layer_defaults(&mut self, over: DefaultSet, under: DefaultSet) -> DefaultSet {
        self.details.as_mut().map_or(under, |details| details.attributes.defaults.layer(over, under))
    }

    /// Lets the last edge fall back on `set` for the attributes that it says nothing of.
    pub(in crate::input) fn default_last(&mut self, set: DefaultSet) {
        if let Some(details) = &mut self.details {
            details.attributes.defaults.give(self.edges.len() - 1, set);
        }
    }
}
