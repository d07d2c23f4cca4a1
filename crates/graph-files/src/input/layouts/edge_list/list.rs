//! Reads every row's edge once the columns are known.

use phonetree_diagnostics::text::quoted;
use phonetree_diagnostics::{Setting, diagnostic};
use phonetree_graph::{Names, Vertex};
use phonetree_network::quantity::cure_for_error;

use super::attributes::Columns;
use super::numeric;
use super::stacked::Stack;
use crate::input::builder::Builder;
use crate::input::limits::check_size;
use crate::input::table::Table;
use crate::input::table::cell::Kind;
use crate::input::table::rows::Fields;
use crate::{Cause, ReadError, ReadOptions};

/// So many are enough to tell what the rows of another width are.
const MAX_ODD_ROWS: usize = 500;

pub(in crate::input::layouts) struct List {
    pub(in crate::input::layouts) builder: Builder,
    pub(super) ends: [usize; 2],
    /// The line of the first edge, and its number of fields.
    pub(super) first_line: usize,
    pub(super) width: usize,
    /// The first edges' rows that have another number of fields.
    pub(super) odd_rows: Vec<OddRow>,
    /// The names that stand alone on a line. Their numbers hold only until spellings are merged.
    pub(super) lone_names: Vec<LoneName>,
}

pub(super) struct OddRow {
    pub(super) line: usize,
    pub(super) fields: Vec<String>,
}

pub(super) struct LoneName {
    pub(super) vertex: Vertex,
    pub(super) line: usize,
    is_above_edges: bool,
}

impl List {
    pub(super) fn read(
        table: &Table<'_, '_>,
        ends: [usize; 2],
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let first = table.full_rows().first().copied();
        let mut list = Self {
            builder: Builder::new(options),
            ends,
            first_line: first.map_or(1, |row| row.line),
            width: first.map_or(2, |row| row.fields.len()),
            odd_rows: Vec::new(),
            lone_names: Vec::new(),
        };
        list.builder.has_weights = table.columns().iter().any(|column| {
            let has_data = column.kind == Kind::Data && column.constant() != Some("{}");
            let is_label = column.is_unnamed() || column.place < ends[0] && column.is_counter();
            !ends.contains(&column.place) && !is_label && (column.is_numeric() || has_data)
        });

        let mut rows = table.body.clone();
        let columns = Columns::new(table, ends);
        let has_attributes = list.width > 2 && list.builder.keeps_links();
        if ends == [0, 1] && !has_attributes && !columns.may_direct {
            numeric::read(&mut rows, list.width, &mut list.builder);
        }
        list.builder.heed_separator(rows.separator);
        let mut stack = Stack::new(table, ends, options.edition);
        let mut fields = Fields::new();
        while let Some(line) = table.next_row_or_header(&mut rows, &mut fields)? {
            let is_edge = stack.align(&mut fields).map_err(|error| error.or_at(line))?;
            if is_edge {
                list.add_row(&columns, line, &fields).map_err(|error| error.or_at(line))?;
            }
        }
        list.check_lone_names()?;
        if !list.builder.edges.is_empty() {
            if table.body.is_delimited() {
                list.builder.cut_remarks();
            }
            list.builder.merge_float_column();
            list.builder.note_near_twins();
        }
        Ok(list)
    }

    fn add_row(&mut self, columns: &Columns<'_>, line: usize, fields: &Fields<'_>) -> Result<(), ReadError> {
        check_size(self.builder.names.len() as u64, self.builder.edges.len() as u64)?;
        match self.ends.map(|column| fields.get(column).filter(|name| !name.is_empty())) {
            [Some(from), Some(to)] => {
                if let Some((end, cure)) = [from, to].iter().find_map(|end| Some((end, cure_for_error(end)?)))
                {
                    return Err(
                        Cause::Malformed.error(format!("an end of the edge is {}, but {cure}", quoted(end)))
                    );
                }
                self.builder.join(from, to);
            }
            [Some(name), None] if fields.iter().filter(|field| !field.is_empty()).count() == 1 => {
                let vertex = self.builder.names.intern(name);
                self.lone_names.push(LoneName {
                    vertex,
                    line,
                    is_above_edges: self.builder.edges.is_empty(),
                });
                return Ok(());
            }
            [from, _] => {
                let column = self.ends[usize::from(from.is_some())] + 1;
                let what = format!("column {column} is empty, but should name an end of an edge");
                return Err(Cause::Malformed.error(diagnostic!(
                    what,
                    "; fill it, or choose others with ",
                    Setting::Columns
                )));
            }
        }
        if fields.len() != self.width && self.odd_rows.len() < MAX_ODD_ROWS {
            self.odd_rows.push(OddRow { line, fields: fields.iter().map(ToString::to_string).collect() });
        }
        if self.builder.keeps_links() || columns.may_direct {
            columns.describe_last(fields, &mut self.builder);
        }
        Ok(())
    }

    /// A name on its own declares a vertex. After the edges have begun, that is needed only for an isolated
    /// one, so any other is the stump of an edge.
    fn check_lone_names(&mut self) -> Result<(), ReadError> {
        let Some(first) = self.lone_names.first() else { return Ok(()) };
        let has_edge = self.builder.edge_ends();
        if let Some(stump) = self.lone_names.iter().find(|lone| has_edge[lone.vertex] && !lone.is_above_edges)
        {
            let name = quoted(self.builder.names.id(stump.vertex));
            let message = format!(
                "{name} has no second end; complete the edge, or check whether the file is cut short"
            );
            return Err(Cause::Malformed.at(stump.line, message));
        }
        let name = quoted(self.builder.names.id(first.vertex));
        let more = match self.lone_names.len() - 1 {
            0 => String::new(),
            others => format!(", and so for {others} more lines"),
        };
        self.builder
            .note(format!("line {} has only one name, {name}, which is read as a vertex{more}", first.line));
        Ok(())
    }

    pub(in crate::input::layouts) fn is_regular(&self) -> bool {
        self.odd_rows.is_empty()
    }

    /// Whether no two edges have the same first end.
    pub(super) fn has_key_column(&self) -> bool {
        let mut is_first_end = vec![false; self.builder.names.len()];
        for &(from, _) in &self.builder.edges {
            if is_first_end[from as usize] {
                return false;
            }
            is_first_end[from as usize] = true;
        }
        true
    }

    /// Whether no name is both a first end and a second.
    pub(super) fn has_disjoint_sides(&self) -> bool {
        const FIRST: u8 = 1;
        const SECOND: u8 = 2;
        let mut sides = vec![0; self.builder.names.len()];
        for &(from, to) in &self.builder.edges {
            sides[from as usize] |= FIRST;
            sides[to as usize] |= SECOND;
            if [from, to].iter().any(|&end| sides[end as usize] == FIRST | SECOND) {
                return false;
            }
        }
        true
    }

    /// Applies what the first line of `text`, the whole file, says about the edges.
    pub(in crate::input::layouts) fn finish(mut self, text: &str) -> Builder {
        // KONECT's files say what they hold in their first line.
        let mut marks = text
            .strip_prefix('%')
            .and_then(|rest| rest.lines().next())
            .unwrap_or_default()
            .split_whitespace();
        match marks.next() {
            Some("bip") if !self.has_disjoint_sides() => self.separate_sides(),
            Some("asym") => self.builder.direct_all(),
            Some("sym") => self.builder.is_two_way = true,
            _ => {}
        }
        // So do SNAP's.
        if text.starts_with("# Directed graph") {
            self.builder.direct_all();
        }
        self.builder
    }

    /// A bipartite file numbers each side from 1.
    fn separate_sides(&mut self) {
        let mut names = Names::default();
        for (from, to) in &mut self.builder.edges {
            for (side, end) in [('L', from), ('R', to)] {
                *end = names.intern(&format!("{side}{}", self.builder.names.id(Vertex::new(*end)))).number();
            }
        }
        self.builder.names = names;
        self.builder.note(
            "line 1 marks the graph as bipartite, so the first column's vertices are called L1, L2, ... and the \
             second's R1, R2, ...",
        );
    }
}
