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
    index: OnceLock<HashTable<Vertex>>,
    hasher: RandomState,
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
        let hash = |&vertex: &Vertex| self.hasher.hash_one(id_in(&self.text, &self.ends, vertex));
        index.insert_unique(hash(&vertex), vertex, hash);
        vertex
    }

    /// The vertex with this id.
    pub fn find(&self, id: &str) -> Option<Vertex> {
        let index = self.index.get_or_init(|| {
            let mut index = HashTable::with_capacity(self.len());
            let hash = |&vertex: &Vertex| self.hasher.hash_one(self.id(vertex));
            for vertex in (0..self.len() as u32).map(Vertex::new) {
                index.insert_unique(hash(&vertex), vertex, hash);
            }
            index
        });
        index.find(self.hasher.hash_one(id), |&vertex| self.id(vertex) == id).copied()
    }

    /// The id of `vertex`.
    #[inline]
    pub fn id(&self, vertex: Vertex) -> &str {
        id_in(&self.text, &self.ends, vertex)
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

#[inline]
fn id_in<'a>(text: &'a str, ends: &[usize], vertex: Vertex) -> &'a str {
    let start = vertex.index().checked_sub(1).map_or(0, |before| ends[before]);
    &text[start..ends[vertex]]
}
