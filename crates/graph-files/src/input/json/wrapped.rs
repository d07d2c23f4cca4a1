//! A table below some key of an object, beside such things as its unit, its names and the date.

use super::value::Json;
use super::{adjacency, edges, matrices, not_a_graph};
use crate::input::builder::{Builder, WEIGHT};
use crate::input::matrix::choice;
use crate::{ReadError, ReadOptions, Unit};

/// Tables are looked for below so many keys.
const DEEPEST: usize = 3;
/// So many keys tell whether a map is one of vertices.
const TELLING_KEYS: usize = 16;

struct Table<'b, 'a> {
    /// The keys that lead to it, with dots between.
    path: String,
    content: &'b Json<'a>,
    /// The objects around it, outermost first.
    around: Vec<&'b Json<'a>>,
}

pub(super) fn read(document: &Json<'_>, options: &ReadOptions) -> Option<Result<Builder, ReadError>> {
    let mut tables = Vec::new();
    collect("", &[document], &mut tables);
    (!tables.is_empty()).then(|| {
        let paths: Vec<&str> = tables.iter().map(|table| &*table.path).collect();
        let (chosen, note) = choice::choose(&paths, options.table.as_deref())?;
        let mut builder = Builder::new(options);
        builder.notes.extend(note);
        tables[chosen].read(&mut builder)?;
        Ok(builder)
    })
}

fn collect<'b, 'a>(path: &str, around: &[&'b Json<'a>], tables: &mut Vec<Table<'b, 'a>>) {
    for (key, content) in around[around.len() - 1].fields() {
        let path = if path.is_empty() { key.to_string() } else { format!("{path}.{key}") };
        if is_table(content) {
            tables.push(Table { path, content, around: around.to_vec() });
        } else if around.len() < DEEPEST {
            collect(&path, &[around, &[content]].concat(), tables);
        }
    }
}

fn is_table(content: &Json<'_>) -> bool {
    if let Some(items) = content.as_list() {
        return edges::are_records(items) || matrices::square(items).is_some();
    }
    // In a map of maps, most inner keys are outer ones too.
    let [(_, first), _, ..] = content.fields() else { return false };
    let is_outer = |key: &str| content.fields().iter().any(|(outer, _)| outer == key);
    let inner = first.fields().iter().take(TELLING_KEYS);
    2 * inner.clone().filter(|(key, _)| is_outer(key)).count() > inner.count()
}

impl Table<'_, '_> {
    fn read(&self, builder: &mut Builder) -> Result<(), ReadError> {
        match self.content.as_list() {
            Some(items) if edges::are_records(items) => edges::read(items, builder)?,
            Some(items) => {
                let rows = matrices::square(items).ok_or_else(not_a_graph)?;
                matrices::read_square(&rows, self.names(rows.len()), false, builder)?;
            }
            None => adjacency::read_map(self.content, builder)?,
        }
        let stated = self
            .around
            .iter()
            .rev()
            .find_map(|object| Unit::named(&object.get_any(&["unit", "units"])?.as_id()));
        if let Some(weight) = builder.attribute(WEIGHT) {
            weight.stated_unit = stated.or_else(|| Unit::of_time_in(&self.path));
        }
        Ok(())
    }

    /// The nearest list of just so many strings.
    fn names(&self, count: usize) -> Option<&[Json<'_>]> {
        let lists = self
            .around
            .iter()
            .rev()
            .flat_map(|object| object.fields())
            .filter_map(|(_, value)| value.as_list());
        lists
            .into_iter()
            .find(|list| list.len() == count && list.iter().all(|name| matches!(name, Json::Text(_))))
    }
}
