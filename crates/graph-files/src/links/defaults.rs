//! Attribute values that many links share. Each is stored once, so that reading costs the size of the file, and not
//! its defaults times its edges.

use std::collections::BTreeMap;

/// One set of values in a [`Defaults`]. The default is the empty set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DefaultSet(Option<u32>);

#[derive(Clone, Debug, PartialEq)]
enum Set {
    Listed(BTreeMap<String, f64>),
    /// The values of `over`, and where it has none those of `under`. Both are earlier sets.
    Layered {
        over: u32,
        under: u32,
    },
}

/// The sets of values, and which one each link falls back on.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Defaults {
    sets: Vec<Set>,
    /// Links past its end have the empty set.
    by_link: Vec<DefaultSet>,
}

impl Defaults {
    /// The set of those `values` that are finite numbers.
    pub(crate) fn list<'a>(&mut self, values: impl IntoIterator<Item = (&'a str, &'a str)>) -> DefaultSet {
        let mut numbers = BTreeMap::new();
        for (name, text) in values {
            if let Some(value) = text.trim().parse().ok().filter(|value: &f64| value.is_finite()) {
                numbers.insert(name.to_owned(), value);
            }
        }
        if numbers.is_empty() { DefaultSet(None) } else { self.add(Set::Listed(numbers)) }
    }

    /// The set in which the values of `over` replace those of `under`.
    pub(crate) fn layer(&mut self, over: DefaultSet, under: DefaultSet) -> DefaultSet {
        match (over.0, under.0) {
            (Some(over), Some(under)) => self.add(Set::Layered { over, under }),
            (over, under) => DefaultSet(over.or(under)),
        }
    }

    fn add(&mut self, set: Set) -> DefaultSet {
        self.sets.push(set);
        DefaultSet(Some(self.sets.len() as u32 - 1))
    }

    /// Gives `set` to the link at `place`, which comes after all that have one.
    pub(crate) fn give(&mut self, place: usize, set: DefaultSet) {
        if set.0.is_some() {
            self.by_link.resize(place, DefaultSet(None));
            self.by_link.push(set);
        }
    }

    /// The attributes that some link has a default for, with repeats.
    pub(crate) fn names(&self) -> Vec<&str> {
        let mut is_used = vec![false; self.sets.len()];
        for set in self.by_link.iter().filter_map(|set| set.0) {
            is_used[set as usize] = true;
        }
        let mut names = Vec::new();
        for (place, set) in self.sets.iter().enumerate().rev() {
            match set {
                _ if !is_used[place] => {}
                Set::Listed(values) => names.extend(values.keys().map(String::as_str)),
                Set::Layered { over, under } => {
                    is_used[*over as usize] = true;
                    is_used[*under as usize] = true;
                }
            }
        }
        names
    }

    /// The default of the attribute `name` on each of so many `links`.
    pub(super) fn of(&self, name: &str, links: usize) -> Vec<Option<f64>> {
        let mut by_set: Vec<Option<f64>> = Vec::with_capacity(self.sets.len());
        for set in &self.sets {
            by_set.push(match set {
                Set::Listed(values) => values.get(name).copied(),
                Set::Layered { over, under } => by_set[*over as usize].or(by_set[*under as usize]),
            });
        }
        (0..links).map(|place| by_set[self.by_link.get(place)?.0? as usize]).collect()
    }

    /// Forgets `name`, which then has no default on any link.
    pub(super) fn remove(&mut self, name: &str) {
        for set in &mut self.sets {
            if let Set::Listed(values) = set {
                values.remove(name);
            }
        }
    }

    /// Keeps the links whose places pass `is_kept`.
    pub(super) fn retain(&mut self, is_kept: impl Fn(usize) -> bool) {
        let links = std::mem::take(&mut self.by_link).into_iter().enumerate();
        self.by_link = links.filter(|&(place, _)| is_kept(place)).map(|(_, set)| set).collect();
    }
}
