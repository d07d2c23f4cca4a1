//! A square table of numbers, perhaps with the vertices' names above it, beside it, or both.

use std::borrow::Cow;

use foldhash::HashSet;
use phonetree_diagnostics::text::quoted;
use phonetree_graph::Vertex;

use super::{Fit, Hint, Input, Verdict, does_not_fit};
use crate::input::arcs::{Arcs, Unpaired};
use crate::input::builder::{Builder, WEIGHT};
use crate::input::table::cell::{is_missing, is_number, number};
use crate::input::table::rows::{Fields, Rows};
use crate::input::table::{Row, Sample, Table};
use crate::{Cause, ReadError};

/// Rows of two numbers are edges, unless names or a flag say otherwise.
const SMALLEST: usize = 3;

/// Where the names stand.
struct Frame<'a> {
    size: usize,
    column_names: Option<Fields<'a>>,
    has_row_names: bool,
    /// Positioned at the first row of numbers.
    body: Rows<'a>,
}

/// What was seen in the entries.
#[derive(Default)]
struct Entries {
    /// Row, column and value of those that are edges.
    edges: Vec<(u32, u32, f64)>,
    row_names: Vec<String>,
}

/// Whether most names in the first wide row come again at the start of a row of numbers.
pub(super) fn hint(input: &Input<'_>) -> Hint {
    let Ok(sample) = input.sample() else { return Hint::None };
    let mut wide_rows = sample.rows.iter().filter(|row| row.fields.len() > SMALLEST);
    let Some(first) = wide_rows.next() else { return Hint::None };
    let is_numeric =
        |row: &&Row<'_>| 2 * row.filled().filter(|cell| is_number(cell)).count() >= row.filled().count();
    let row_names: HashSet<String> =
        wide_rows.filter(is_numeric).map(|row| row.get(0).to_lowercase()).collect();
    let matches =
        first.filled().filter(|name| !is_number(name) && row_names.contains(&name.to_lowercase())).count();
    Hint::Outline.given(matches >= SMALLEST && 2 * matches > first.fields.len().min(sample.rows.len()))
}

pub(super) fn recognise(input: &Input<'_>) -> Verdict {
    let frame = Frame::find(input.sample()?)?;
    let entries = frame.read_entries()?;
    let mut builder = Builder::new(input.options);
    let (row_vertices, do_names_match) = name_vertices(&frame, &entries.row_names, &mut builder)?;

    let mut arcs = Arcs::default();
    for &(row, column, value) in &entries.edges {
        arcs.push(row_vertices[row as usize], Vertex::new(column));
        arcs.set(WEIGHT, value, &mut builder);
    }
    let is_loopless = arcs.ends().iter().all(|(from, to)| from != to);
    let is_binary = entries.edges.iter().all(|&(.., value)| value == 1.0);
    let is_complete =
        arcs.ends().iter().filter(|(from, to)| from != to).count() == frame.size * (frame.size - 1);
    // A table of any numbers is square now and then, and has no zeros, so it is symmetric in its pattern.
    let is_typical = is_loopless || is_binary || arcs.is_symmetric() && !is_complete;
    let has_word_names = do_names_match && !entries.row_names.iter().all(|name| is_number(name));
    let is_bare = frame.column_names.is_none() && !frame.has_row_names;
    let fit = if input.is_forced() || has_word_names || is_typical && frame.size >= SMALLEST {
        Fit::Fits
    } else if frame.size > SMALLEST && (is_bare || do_names_match) {
        Fit::CouldBe
    } else {
        return Err(does_not_fit());
    };
    if is_complete && !is_binary {
        builder.note("no entry off the diagonal is 0 or empty, so the graph is complete");
    }
    arcs.add_to(&mut builder, Unpaired::Directed);
    Ok((fit, builder))
}

impl<'a> Frame<'a> {
    fn find(sample: &Sample<'a>) -> Result<Self, ReadError> {
        // A title, or the size, may stand above.
        let is_size = |row: &Row<'_>| {
            row.fields.len() == 2 && row.get(0) == row.get(1) && number(row.get(0)) >= Some(3.0)
        };
        let above = sample.rows.iter().take_while(|row| row.fields.len() == 1 || is_size(row)).count();
        let table = Table::from_row(sample, above.min(sample.rows.len().saturating_sub(1)));
        let first = table.sample.first().ok_or_else(does_not_fit)?;
        let width = first.fields.len();

        let mut rows = table.body.clone();
        let mut fields = Fields::new();
        let mut height = 0;
        let mut widest = 0;
        while height <= width + 1 && rows.next(&mut fields)?.is_some() {
            height += 1;
            widest = widest.max(fields.len());
        }

        let has_words = first.fields.iter().any(|field| entry(field).is_none());
        let has_corner = first.get(0).is_empty() && !first.get(1).is_empty() || has_words;
        let below = |names: &[Cow<'a, str>], has_row_names: bool| Self {
            size: names.len(),
            column_names: Some(names.to_vec()),
            has_row_names,
            body: first.after.clone(),
        };
        let unheaded = |has_row_names: bool| Self {
            size: height,
            column_names: None,
            has_row_names,
            body: table.body.clone(),
        };
        if height == width && has_corner && width > 1 {
            Ok(below(&first.fields[1..], true))
        } else if height == width {
            Ok(unheaded(false))
        } else if height == width + 1 && !first.get(0).is_empty() && (has_words || counts_up(first.filled()))
        {
            Ok(below(&first.fields, widest > width))
        } else if height + 1 == width {
            Ok(unheaded(true))
        } else {
            let rows = if height > width + 1 { "more".into() } else { height.to_string() };
            let message = format!(
                "this row has {width} fields and the table has {rows} rows, but an adjacency matrix is square"
            );
            Err(Cause::Inconsistent.at(first.line, message))
        }
    }

    fn read_entries(&self) -> Result<Entries, ReadError> {
        let mut entries = Entries::default();
        let mut rows = self.body.clone();
        let mut fields = Fields::new();
        let mut row = 0;
        while let Some(line) = rows.next(&mut fields)? {
            let (name, cells) = fields.split_at(usize::from(self.has_row_names));
            entries.row_names.extend(name.iter().map(ToString::to_string));
            // Spreadsheets leave cells empty, and those at the end of a row are not among the fields.
            let may_be_short = rows.is_delimited() && self.column_names.is_some();
            if cells.len() > self.size || cells.len() < self.size && !may_be_short {
                let message =
                    format!("this row has {} entries, but the matrix has {} columns", cells.len(), self.size);
                return Err(Cause::Inconsistent.at(line, message));
            }
            for (column, cell) in (0..).zip(cells) {
                let value = entry(cell).ok_or_else(|| {
                    Cause::Malformed
                        .at(line, format!("the entry {} is not a number; write 0 for no edge", quoted(cell)))
                })?;
                if value != 0.0 {
                    entries.edges.push((row, column, value));
                }
            }
            row += 1;
        }
        Ok(entries)
    }
}

/// A cell's value, where 0 means no edge.
fn entry(cell: &str) -> Option<f64> {
    let is = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    match cell {
        "0" => Some(0.0),
        _ if is_missing(cell) || is(&["false", "inf", "infinity", "∞"]) => Some(0.0),
        _ if is(&["true"]) => Some(1.0),
        _ => number(cell),
    }
}

fn counts_up<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
    [0, 1]
        .into_iter()
        .any(|first: usize| (first..).zip(names.clone()).all(|(count, name)| name.parse() == Ok(count)))
}

/// Names the vertices in the order of the columns. Returns each row's vertex, and whether the rows have the
/// same names as the columns.
fn name_vertices(
    frame: &Frame<'_>,
    row_names: &[String],
    builder: &mut Builder,
) -> Result<(Vec<Vertex>, bool), ReadError> {
    let in_order = (0..frame.size as u32).map(Vertex::new).collect();
    let column_names: Option<Vec<&str>> =
        frame.column_names.as_ref().map(|names| names.iter().map(|name| &**name).collect());
    let row_names: Vec<&str> = row_names.iter().map(String::as_str).collect();
    let Some(names) = column_names.as_ref().or(frame.has_row_names.then_some(&row_names)) else {
        builder.number_vertices(0..frame.size as u32);
        return Ok((in_order, false));
    };
    // R prints `[,3]` above a column without a name.
    for name in names {
        builder.declare(name.strip_prefix("[,").and_then(|name| name.strip_suffix(']')).unwrap_or(name))?;
    }
    if column_names.is_none() || !frame.has_row_names {
        let are_names = names.iter().all(|name| !is_number(name)) || counts_up(names.iter().copied());
        return if are_names { Ok((in_order, false)) } else { Err(does_not_fit()) };
    }

    let by_name: Option<Vec<Vertex>> = row_names.iter().map(|name| builder.find_declared(name)).collect();
    if let Some(vertices) = by_name {
        let mut sorted = vertices.clone();
        sorted.sort_unstable();
        if sorted == in_order {
            return Ok((vertices, true));
        }
    }
    // Rows that are only numbered, or columns that R has renamed, go by their order.
    let letters = |name: &str| name.chars().filter(|c| c.is_alphanumeric()).collect::<String>();
    let is_renamed = |(column, row): (&&str, &&str)| {
        letters(column).to_lowercase().ends_with(&letters(row).to_lowercase())
    };
    let is_numbered = counts_up(row_names.iter().map(|name| name.trim_matches(['[', ',', ']'])));
    if is_numbered
        || counts_up(names.iter().map(|name| name.trim_start_matches('V')))
        || names.iter().zip(&row_names).all(is_renamed)
    {
        return Ok((in_order, false));
    }
    Err(Cause::Inconsistent.error(
        "the rows and the columns have different names, but an adjacency matrix has each vertex in both",
    ))
}
