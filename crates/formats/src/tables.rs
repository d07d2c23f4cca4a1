//! The two small tables that are not graphs: offers for `assign`, and a partition into cliques.

use phonetree_graph::{Clusters, Names, Vertex};

use crate::error::quoted;
use crate::input::decode;
use crate::input::rows::{BLANKS, Fields, Rows};
use crate::{Cause, ReadError};

/// The input of a minimum weight cover, with its names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assignment {
    /// The servers.
    pub servers: Names,
    /// The customers.
    pub customers: Names,
    /// Each row's server, customer and weight.
    pub offers: Vec<(Vertex, Vertex, u64)>,
}

/// The rows of a table, split at the first of the usual separators that `fits` them all, or else most.
fn table<'a>(
    text: &'a str,
    fits: impl Fn(&Fields<'a>) -> bool,
) -> Result<Vec<(usize, Fields<'a>)>, ReadError> {
    let split = |separator: u8| -> Result<Vec<(usize, Fields<'a>)>, ReadError> {
        let (mut rows, mut fields, mut table) = (Rows::new(text, separator), Fields::new(), Vec::new());
        while let Some(line) = rows.next(&mut fields)? {
            table.push((line, fields.clone()));
        }
        Ok(table)
    };
    let score = |table: &Result<Vec<(usize, Fields<'a>)>, ReadError>| {
        table.iter().flatten().filter(|(_, fields)| fits(fields)).count()
    };
    [BLANKS, b'|', b';', b'\t', b','].into_iter().map(split).max_by_key(score).expect("there are separators")
}

/// Reads rows of `server,customer,weight`, with or without a header. Without weights, all are 0.
///
/// # Errors
/// When a row lacks a name, or a weight is not a whole number.
pub fn read_assignment(bytes: Vec<u8>) -> Result<Assignment, ReadError> {
    let (text, _) = decode(bytes)?;
    let is_weighted = |fields: &Fields<'_>| fields.len() >= 3 && fields[2].parse::<f64>().is_ok();
    let mut rows = table(&text, |fields| {
        fields.len() == 2
            || is_weighted(fields)
            || fields.iter().any(|field| field.eq_ignore_ascii_case("customer"))
    })?;
    let column =
        |fields: &Fields<'_>, name: &str| fields.iter().position(|field| field.eq_ignore_ascii_case(name));
    let named = rows.iter().take(10).enumerate().find_map(|(row, (_, fields))| {
        Some((row, column(fields, "server")?, column(fields, "customer")?, column(fields, "weight")))
    });
    let (server, customer, weight) = match named {
        Some((row, server, customer, weight)) => {
            let other = (0..rows[row].1.len()).find(|column| ![server, customer].contains(column));
            rows.drain(..=row);
            (server, customer, weight.or(other))
        }
        None => (0, 1, rows.iter().any(|(_, fields)| fields.len() > 2).then_some(2)),
    };
    let mut assignment = Assignment::default();
    for (line, fields) in &rows {
        let field = |column: usize, what: &str| {
            let hint = "a row is `server,customer,weight`, and a header uses those words";
            fields.get(column).filter(|field| !field.is_empty()).ok_or_else(|| {
                Cause::Malformed
                    .at(*line, format!("the {what} is missing from {}; {hint}", quoted(&fields.join(","))))
            })
        };
        let ends = (
            assignment.servers.intern(field(server, "server")?),
            assignment.customers.intern(field(customer, "customer")?),
        );
        let weight = weight.map_or(Ok(0), |column| {
            let text = field(column, "weight")?;
            let whole = text
                .split_once(['.', ','])
                .filter(|(_, fraction)| fraction.len() < 3 && fraction.bytes().all(|digit| digit == b'0'))
                .map_or(&**text, |(whole, _)| whole);
            whole.parse().map_err(|_| {
                Cause::Malformed
                    .at(*line, format!("the weight {} is not a whole number of at least 0", quoted(text)))
            })
        })?;
        assignment.offers.push((ends.0, ends.1, weight));
    }
    if assignment.offers.is_empty() {
        return Err(Cause::Empty.error("the file has no rows of `server,customer,weight`"));
    }
    Ok(assignment)
}

/// Reads one clique a line, as vertex ids.
///
/// # Errors
/// When an id is not in `names`.
pub fn read_cliques(bytes: Vec<u8>, names: &Names) -> Result<Clusters, ReadError> {
    let (text, _) = decode(bytes)?;
    let clique = |(line, fields): &(usize, Fields<'_>)| -> Result<Vec<Vertex>, ReadError> {
        let unknown = |id: &str| {
            Cause::Inconsistent.at(*line, format!("the graph has no vertex with the id {}", quoted(id)))
        };
        fields
            .iter()
            .filter(|id| !id.is_empty())
            .map(|id| names.find(id).ok_or_else(|| unknown(id)))
            .collect()
    };
    table(&text, |fields| fields.iter().all(|id| id.is_empty() || names.find(id).is_some()))?
        .iter()
        .map(clique)
        .collect()
}
