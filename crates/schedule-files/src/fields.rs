//! Ids and names, as all formats store them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use phonetree_diagnostics::text::quoted;
use phonetree_graph::{Names, Vertex};
use phonetree_graph_files::{Cause, ReadError};
use phonetree_network::Unit;
use serde::Deserialize;
use serde::de::{Deserializer, Visitor};

use crate::error::ScheduleError;

/// An id, which other tools may write as a number. It borrows from the file where it can.
pub(crate) struct Id<'a>(pub(crate) Cow<'a, str>);

impl<'de: 'a, 'a> Deserialize<'de> for Id<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct IdVisitor;
        impl<'de> Visitor<'de> for IdVisitor {
            type Value = Cow<'de, str>;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a string or a whole number")
            }

            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
                Ok(text.into())
            }

            fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
                Ok(text.to_owned().into())
            }

            fn visit_u64<E>(self, number: u64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }

            fn visit_i64<E>(self, number: i64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }
        }
        deserializer.deserialize_any(IdVisitor).map(Id)
    }
}

/// The one of `all` that has this `name`.
pub(crate) fn choose<T: Copy + fmt::Display>(all: &[T], name: &str, what: &str) -> Result<T, ReadError> {
    let known = || all.iter().map(T::to_string).collect::<Vec<_>>().join(", ");
    all.iter().copied().find(|item| item.to_string() == name).ok_or_else(|| {
        Cause::Malformed.error(format!("there is no {what} {}; use one of {}", quoted(name), known()))
    })
}

/// The vertex with this `id`, which stands at `place` in the file.
pub(crate) fn vertex(names: &Names, id: &str, place: impl fmt::Display) -> Result<Vertex, ScheduleError> {
    names.find(id).ok_or_else(|| {
        ScheduleError::Wrong(format!("{place}: {} is not the id of a vertex in the graph", quoted(id)))
    })
}

/// The vertices with these `ids`, which are the field `key`.
pub(crate) fn find_all(names: &Names, ids: &[Id<'_>], key: &str) -> Result<Vec<Vertex>, ScheduleError> {
    ids.iter().map(|id| vertex(names, &id.0, key)).collect()
}

/// The unit with this `name`, which the field `key` gives.
pub(crate) fn unit(name: &str, key: &str, example: &str) -> Result<Unit, ReadError> {
    let unknown = || format!("the `{key}` {} is unknown; use one such as {example}", quoted(name));
    Unit::named(name).ok_or_else(|| Cause::Malformed.error(unknown()))
}

/// A number for each of some vertices, as files hold it.
pub(crate) fn by_id<T: Copy>(numbers: &[(Vertex, T)], names: &Names) -> BTreeMap<String, T> {
    numbers.iter().map(|&(vertex, number)| (names.id(vertex).to_owned(), number)).collect()
}

/// The reverse of [`by_id`], in the order of the vertices.
pub(crate) fn by_vertex<T: Copy>(
    numbers: &BTreeMap<String, T>,
    find: &dyn Fn(&str) -> Result<Vertex, ScheduleError>,
) -> Result<Vec<(Vertex, T)>, ScheduleError> {
    let mut found = Vec::with_capacity(numbers.len());
    for (id, &number) in numbers {
        found.push((find(id)?, number));
    }
    found.sort_unstable_by_key(|&(vertex, _)| vertex);
    Ok(found)
}
