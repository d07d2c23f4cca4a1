use std::hash::BuildHasher;
use std::sync::OnceLock;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::Vertex;

/// The ids and labels of a graph's vertices. Ids are unique; labels are optional and may repeat.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
    labels: Vec<Option<Box<str>>>,
    /// Built on first use, since reading a numeric file never looks an id up.
    index: OnceLock<HashTable<(Key, Vertex)>>,
    hasher: RandomState,
}

/// A short id itself, or else the hash of a long one. So a short one is found without a look at the text, which in a large
/// graph would be two more waits for memory.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Key([u8; 8]);

impl Key {
    /// The last byte, which for a short id is its length.
    const LONG: u8 = u8::MAX;

    #[inline]
    fn of(id: &str, hasher: &RandomState) -> Self {
        let (bytes, last) = match id.len() {
            length @ ..8 => {
                (id.bytes().rev().fold(0, |bytes, byte| bytes << 8 | u64::from(byte)), length as u8)
            }
            _ => (hasher.hash_one(id) >> 8, Self::LONG),
        };
        Self((bytes | u64::from(last) << 56).to_le_bytes())
    }

    #[inline]
    fn hash(self, hasher: &RandomState) -> u64 {
        hasher.hash_one(u64::from_le_bytes(self.0))
    }
}

impl Names {
    /// Names whose ids are these numbers, which must be distinct.
    pub fn numbered(numbers: impl IntoIterator<Item = u32>) -> Self {
        let mut digits = itoa::Buffer::new();
        let mut names = Self::default();
        for number in numbers {
            names.text.push_str(digits.format(number));
            names.ends.push(names.text.len());
        }
        names
    }

    /// The vertex with this id, which is added at the end if it is new.
    pub fn intern(&mut self, id: &str) -> Vertex {
        if let Some(vertex) = self.find(id) {
            return vertex;
        }
        let vertex = Vertex::new(self.len() as u32);
        self.text.push_str(id);
        self.ends.push(self.text.len());
        let index = self.index.get_mut().expect("`find` has built it");
        insert(index, id, vertex, &self.hasher);
        vertex
    }

    /// The vertex with this id.
    pub fn find(&self, id: &str) -> Option<Vertex> {
        let index = self.index.get_or_init(|| {
            let mut index = HashTable::with_capacity(self.len());
            for vertex in (0..self.len() as u32).map(Vertex::new) {
                insert(&mut index, self.id(vertex), vertex, &self.hasher);
            }
            index
        });
        let key = Key::of(id, &self.hasher);
        let is_it = |&(other, vertex): &(Key, Vertex)| {
            other == key && (key.0[7] != Key::LONG || self.id(vertex) == id)
        };
        index.find(key.hash(&self.hasher), is_it).map(|&(_, vertex)| vertex)
    }

    /// The id of `vertex`.
    #[inline]
    pub fn id(&self, vertex: Vertex) -> &str {
        let start = vertex.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[vertex]]
    }

    /// The label of `vertex`, or its id if it has none.
    #[inline]
    pub fn label(&self, vertex: Vertex) -> &str {
        self.labels.get(vertex.index()).and_then(Option::as_deref).unwrap_or_else(|| self.id(vertex))
    }

    /// Gives `vertex` a label.
    pub fn set_label(&mut self, vertex: Vertex, label: &str) {
        if self.labels.len() <= vertex.index() {
            self.labels.resize(vertex.index() + 1, None);
        }
        self.labels[vertex] = Some(label.into());
    }

    /// The number of vertices named.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether no vertex is named.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }
}

fn insert(index: &mut HashTable<(Key, Vertex)>, id: &str, vertex: Vertex, hasher: &RandomState) {
    let key = Key::of(id, hasher);
    index.insert_unique(key.hash(hasher), (key, vertex), |(key, _)| key.hash(hasher));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_that_differ_only_in_length_or_past_the_seventh_byte_stay_apart() {
        let ids = ["", "\0", "a", "a\0", "abcdefg", "abcdefg\0", "abcdefgh", "abcdefgi"];
        let mut names = Names::default();
        for (number, id) in (0..).zip(ids) {
            assert_eq!((names.find(id), names.intern(id)), (None, Vertex::new(number)));
        }
        assert!(ids.iter().all(|&id| names.find(id).map(|vertex| names.id(vertex)) == Some(id)));
    }
}
