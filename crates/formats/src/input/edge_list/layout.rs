//! Guesses an edge list's separator, header and columns from its first rows.

use std::collections::BTreeSet;

use crate::error::quoted;
use crate::input::rows::{BLANKS, Fields, Rows, is_comment};
use crate::{Cause, GraphFormat, ReadError, ReadOptions};

const SAMPLE_ROWS: usize = 500;
const MOST_TITLE_ROWS: usize = 10;
/// In order of preference.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', BLANKS];

const END_NAMES: &[[&str; 2]] = &[
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["from", "to"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["start", "end"],
    ["tail", "head"],
    ["parent", "child"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["caller", "callee"],
    ["node1", "node2"],
    ["nodea", "nodeb"],
    ["vertex1", "vertex2"],
    ["id1", "id2"],
];

pub(super) struct Layout<'a> {
    /// Positioned after the header.
    pub(super) rows: Rows<'a>,
    pub(super) separator: u8,
    pub(super) columns: [usize; 2],
    pub(super) header: Option<Fields<'a>>,
    pub(super) has_extra_columns: bool,
    pub(super) notes: Vec<String>,
}

/// The first rows as one separator splits them.
struct Sample<'a> {
    separator: u8,
    start: Rows<'a>,
    /// Each row's line and fields, and the reader just after it.
    rows: Vec<(usize, Fields<'a>, Rows<'a>)>,
    is_broken: bool,
    /// The row that names the ends, and their columns.
    named: Option<(usize, [usize; 2])>,
}

impl<'a> Layout<'a> {
    pub(super) fn guess(text: &'a str, options: &ReadOptions) -> Result<Self, ReadError> {
        let sample = choose_separator(text, options)?;
        let mut notes = Vec::new();
        let header_row = match options.header {
            Some(false) => None,
            Some(true) => sample.named.map(|(row, _)| row).or_else(|| sample.first_full_row()),
            None => sample.named.map(|(row, _)| row).or_else(|| sample.unnamed_header(options)),
        };
        let header = header_row.map(|row| &sample.rows[row]);
        let columns = match (&options.columns, sample.named) {
            (Some(wanted), _) => find_columns(wanted, header.map(|(_, fields, _)| fields))?,
            (None, Some((_, columns))) if header.is_some() => columns,
            _ if header.is_none() => sample.commented_columns(text).unwrap_or([0, 1]),
            // An unnamed first column is a table's row numbers.
            _ if header.is_some_and(|(_, fields, _)| fields.len() > 2 && fields[0].is_empty()) => [1, 2],
            _ => [0, 1],
        };
        if let Some((line, fields, _)) =
            header.filter(|_| options.header.is_none() && (sample.named.is_none() || header_row > Some(0)))
        {
            let [u, v] = columns.map(|column| quoted(fields.get(column).map_or("", |name| name)));
            notes.push(format!("line {line} is read as the header, with edges from {u} to {v}; --no-header and --columns change that"));
        }
        let body = &sample.rows[header_row.map_or(0, |row| row + 1)..];
        Ok(Self {
            rows: header.map_or(&sample.start, |(_, _, after)| after).clone(),
            separator: sample.separator,
            columns,
            header: header.map(|(_, fields, _)| fields.clone()),
            has_extra_columns: body.iter().any(|(_, fields, _)| {
                fields.iter().filter(|field| !field.is_empty() && *field != "{}").count() > 2
            }),
            notes,
        })
    }
}

fn choose_separator<'a>(text: &'a str, options: &ReadOptions) -> Result<Sample<'a>, ReadError> {
    // Spreadsheets may announce the separator on a line of its own.
    let announced = text.split_once('\n').and_then(|(first, rest)| {
        match first.trim_end_matches('\r').trim_matches('"').as_bytes() {
            [b's', b'e', b'p', b'=', separator] => Some((*separator, rest)),
            _ => None,
        }
    });
    let sample = |separator: u8| {
        let mut rows = Rows::new(announced.map_or(text, |(_, rest)| rest), separator);
        rows.line += usize::from(announced.is_some());
        Sample::new(rows, separator, options)
    };
    if let Some(separator) = options.separator.or(announced.map(|(separator, _)| separator)) {
        return Ok(sample(separator));
    }
    let is_table = options.format.or_else(|| GraphFormat::from_file_name(options.file_name.as_deref()?))
        == Some(GraphFormat::Csv);
    let mut samples: Vec<Sample<'a>> = SEPARATORS.into_iter().map(sample).collect();
    samples.sort_by_cached_key(|sample| std::cmp::Reverse(sample.score(is_table)));
    let (best, second) = (&samples[0], &samples[1]);
    if !is_table && best.score(false) == second.score(false) && best.is_in_doubt_against(second) {
        let [a, b] = [best, second].map(|sample| {
            if sample.separator == BLANKS {
                "spaces".into()
            } else {
                quoted(&char::from(sample.separator).to_string())
            }
        });
        return Err(Cause::Ambiguous.at(
            best.rows[0].0,
            format!("fields could be separated by {a} or by {b}; say which with --separator"),
        ));
    }
    Ok(samples.swap_remove(0))
}

impl<'a> Sample<'a> {
    fn new(start: Rows<'a>, separator: u8, options: &ReadOptions) -> Self {
        let mut sample =
            Self { separator, start: start.clone(), rows: Vec::new(), is_broken: false, named: None };
        let (mut reader, mut fields) = (start, Fields::new());
        while sample.rows.len() < SAMPLE_ROWS {
            let row = reader.next(&mut fields);
            sample.is_broken = row.is_err();
            let Ok(Some(line)) = row else { break };
            sample.rows.push((line, fields.clone(), reader.clone()));
        }
        let names_ends = |(row, (_, fields, _)): (usize, &(usize, Fields<'a>, Rows<'a>))| {
            let columns = match &options.columns {
                Some(wanted) if wanted.iter().any(|name| name.parse::<usize>().is_err()) => {
                    find_columns(wanted, Some(fields)).ok()?
                }
                _ => named_columns(fields)?,
            };
            // A vertex can be called `source` too; then the name comes back.
            let width = sample.rows.get(row + 1).map_or(0, |(_, next, _)| next.len());
            let is_prose = separator == BLANKS
                && width > 0
                && fields.len() > width + 1
                && sample.rows[row + 1..].iter().any(|(_, fields, _)| named_columns(fields).is_some());
            (!is_prose && !sample.recurs(row, columns)).then_some((row, columns))
        };
        sample.named = sample.rows.iter().enumerate().take(MOST_TITLE_ROWS).find_map(names_ends);
        sample
    }

    /// Whether one of a row's two names is an end in another row that is not its copy.
    fn recurs(&self, row: usize, columns: [usize; 2]) -> bool {
        let own = &self.rows[row].1;
        let others = self.rows.iter().filter(|(_, fields, _)| fields != own);
        others
            .flat_map(|(_, fields, _)| columns.map(|column| fields.get(column)))
            .flatten()
            .any(|name| columns.iter().any(|&column| own.get(column) == Some(name)))
    }

    fn body(&self) -> &[(usize, Fields<'a>, Rows<'a>)] {
        &self.rows[self.named.map_or(0, |(row, _)| row + 1)..]
    }

    fn ends(&self) -> impl Iterator<Item = [&str; 2]> {
        let [first, second] = self.named.map_or([0, 1], |(_, columns)| columns);
        self.body()
            .iter()
            .filter_map(move |(_, fields, _)| Some([&**fields.get(first)?, &**fields.get(second)?]))
    }

    /// The right split makes names recur at both ends of edges, or makes them all numbers.
    fn has_evidence(&self) -> bool {
        let firsts: BTreeSet<&str> = self.ends().map(|[u, _]| u).collect();
        let numeric = self.ends().filter(|ends| ends.iter().all(|end| is_number(end))).count();
        self.ends().any(|[_, v]| firsts.contains(v)) || 2 * numeric > self.ends().count()
    }

    /// Whether both splits look right, give different edges, and nothing speaks for this one.
    fn is_in_doubt_against(&self, other: &Self) -> bool {
        // In `a, b` the blank only pads the separator.
        let is_padding = other.ends().flatten().any(|end| end.as_bytes().last() == Some(&self.separator));
        let has_support =
            self.separator == b'\t' || self.has_evidence() || self.named.is_some() || is_padding;
        !has_support && self.is_regular() && other.is_regular() && self.ends().ne(other.ends())
    }

    fn is_regular(&self) -> bool {
        self.rows.first().is_some_and(|(_, first, _)| {
            first.len() >= 2 && self.rows.iter().all(|(_, fields, _)| fields.len() == first.len())
        })
    }

    fn score(&self, is_table: bool) -> (bool, bool, bool, bool, usize) {
        let split = self.ends().count();
        let splits_most =
            split > 0 && 2 * split >= self.body().len() || self.named.is_some() && self.body().len() <= 1;
        let is_numeric = self.ends().all(|ends| ends.iter().all(|end| is_number(end)));
        let preferred = is_table && self.separator != BLANKS;
        // Blanks also split names and titles, so more rows split speaks for them only among numbers.
        let coverage = if is_numeric && !self.is_broken { split } else { 0 };
        (
            splits_most,
            splits_most && self.named.is_some(),
            splits_most && preferred,
            self.has_evidence(),
            coverage + usize::from(split > 0),
        )
    }

    /// The first row with two fields, which skips a title.
    fn first_full_row(&self) -> Option<usize> {
        let filled = |fields: &Fields<'_>| fields.iter().filter(|field| !field.is_empty()).count();
        self.rows
            .iter()
            .take(MOST_TITLE_ROWS)
            .position(|(_, fields, _)| filled(fields) >= 2)
            .or((!self.rows.is_empty()).then_some(0))
    }

    /// A header with unfamiliar names shows as words above a column of numbers.
    fn unnamed_header(&self, options: &ReadOptions) -> Option<usize> {
        let columns =
            options.columns.as_ref().and_then(|wanted| find_columns(wanted, None).ok()).unwrap_or([0, 1]);
        let heads_numbers = |&row: &usize| {
            let (fields, below) = (&self.rows[row].1, &self.rows[row + 1..]);
            let is_numeric = |column: usize| {
                !below.is_empty()
                    && below.iter().all(|(_, other, _)| {
                        other == fields || other.get(column).is_some_and(|field| is_number(field))
                    })
            };
            fields.len() >= 2
                && !fields.iter().any(|field| is_number(field))
                && (0..fields.len().min(64))
                    .any(|column| is_numeric(column) && (column == 0 || !fields[column].is_empty()))
        };
        let is_title = |row: usize| row == 0 || !self.recurs(row - 1, columns);
        (0..self.rows.len().min(MOST_TITLE_ROWS))
            .take_while(|&row| is_title(row))
            .find(heads_numbers)
            .filter(|&row| !self.recurs(row, columns))
    }

    /// The columns that a comment just above the first row names.
    fn commented_columns(&self, text: &str) -> Option<[usize; 2]> {
        let (line, first, _) = self.rows.first()?;
        let comment = text.lines().nth(line.checked_sub(2)?).filter(|line| is_comment(line))?;
        let mut fields = Fields::new();
        Rows::new(comment.trim_start_matches(['#', '%', '/', ' ', '\t']), self.separator)
            .next(&mut fields)
            .ok()?;
        named_columns(&fields).filter(|&columns| {
            fields.len() == first.len()
                && (self.separator != BLANKS || fields[columns[0]] != "from" || columns == [0, 1])
        })
    }
}

fn is_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && text.replacen(',', ".", usize::from(!text.ends_with(','))).parse::<f64>().is_ok()
}

fn named_columns(fields: &Fields<'_>) -> Option<[usize; 2]> {
    let plain = |field: &str| {
        field.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect::<String>()
    };
    let names: Vec<String> = fields.iter().take(256).map(|field| plain(field)).collect();
    let find = |end: &str, [before, after]: [&str; 2]| {
        names
            .iter()
            .position(|name| name.strip_prefix(before).and_then(|name| name.strip_suffix(after)) == Some(end))
    };
    let affixes = [
        ["", ""],
        ["", "id"],
        ["", "node"],
        ["", "nodeid"],
        ["", "name"],
        ["", "vertex"],
        ["node", ""],
        ["id", ""],
    ];
    affixes
        .into_iter()
        .find_map(|affix| END_NAMES.iter().find_map(|&[u, v]| Some([find(u, affix)?, find(v, affix)?])))
}

fn find_columns(wanted: &[String; 2], header: Option<&Fields<'_>>) -> Result<[usize; 2], ReadError> {
    let [u, v] = wanted.each_ref().map(|name| {
        let by_number = name.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let column = by_number.or_else(|| header?.iter().position(|field| field.eq_ignore_ascii_case(name)));
        column.ok_or_else(|| {
            Cause::Inconsistent
                .error(format!("there is no column {}; give header names, or numbers from 1", quoted(name)))
        })
    });
    match [u?, v?] {
        [u, v] if u == v => Err(Cause::Inconsistent.error("the two ends of an edge need different columns")),
        columns => Ok(columns),
    }
}
