use std::fmt;
use std::ops::{Index, IndexMut};

/// A vertex of a [`Graph`](crate::Graph): a number below its vertex count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Vertex(u32);

impl Vertex {
    /// The vertex with this number.
    #[inline]
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// The vertex's number.
    #[inline]
    pub const fn number(self) -> u32 {
        self.0
    }

    /// The vertex's number, as an index.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<u32> for Vertex {
    #[inline]
    fn from(number: u32) -> Self {
        Self(number)
    }
}

impl fmt::Display for Vertex {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

macro_rules! index_by_vertex {
    ($container:ty) => {
        impl<T> Index<Vertex> for $container {
            type Output = T;

            #[inline]
            fn index(&self, vertex: Vertex) -> &T {
                &self[vertex.index()]
            }
        }

        impl<T> IndexMut<Vertex> for $container {
            #[inline]
            fn index_mut(&mut self, vertex: Vertex) -> &mut T {
                &mut self[vertex.index()]
            }
        }
    };
}

index_by_vertex!([T]);
index_by_vertex!(Vec<T>);
