//! Reads an adjacency matrix with the nodes' ids above its columns and before its rows, as pandas and R save it.

use itertools::Itertools;

use super::symmetry::SymmetryCheck;
use crate::error::{Result, excerpt};
use crate::graph::{EdgeBatch, Graph, LEFT_PREFIX, Names, Numbering, RIGHT_PREFIX};
use crate::import::input::{
    Block, Cutting, Fault, MAX_ROW_BYTES, Source, blocks, check_id, data_lines, number_id, parse_real, parse_weight,
};
use crate::import::job::{Import, sides};
use crate::import::options::WeightColumn;
use crate::import::table::{Dialect, Record, SEPARATORS, Separator};

/// The first lines of a matrix.
struct Start {
    separator: Separator,
    /// The id of each column of entries.
    columns: Record,
    /// Each has an id, and an entry for each column.
    rows: Vec<Record>,
    /// Whether the ids follow the entries in the text.
    has_ids_last: bool,
}

impl Start {
    /// Splits the first lines, if they are a header and rows of equal length. R leaves the header's corner out.
    fn split(source: &Source, separator: Separator) -> Option<Start> {
        let mut rows = Dialect::of_any_width(separator).first_records(source.sample());
        let mut columns = (!rows.is_empty()).then(|| rows.remove(0))?;
        let ends_with_separator = |record: &Record| record.last().is_some_and(Vec::is_empty);
        if ends_with_separator(&columns) && rows.iter().all(ends_with_separator) {
            rows.iter_mut().chain([&mut columns]).for_each(|record| _ = record.pop());
        }
        let width = rows.first().map(Vec::len).filter(|&width| width > 1)?;
        // Parquet has the index last.
        let has_ids_last = source.annex.index == [width - 1];
        if has_ids_last {
            rows.iter_mut().chain([&mut columns]).for_each(|record| record.rotate_right(1));
        }
        if columns.len() == width {
            columns.remove(0);
        }
        rows.retain(|row| row.len() == width);
        (columns.len() + 1 == width).then_some(Start { separator, columns, rows, has_ids_last })
    }

    fn entries(&self) -> impl Iterator<Item = &Vec<u8>> {
        self.rows.iter().flat_map(|row| &row[1..])
    }

    /// Whether the file has no further rows.
    fn is_whole(&self, source: &Source) -> bool {
        source.is_complete() && data_lines(source.sample()).count() <= self.rows.len() + 1
    }

    /// Whether each row is named after a column of its own, and holds numbers.
    fn is_square(&self, source: &Source) -> bool {
        let mut ids = Names::default();
        let columns_differ = self.columns.iter().zip(0..).all(|(id, number)| ids.number(id) == number);
        let places = Vec::from_iter(self.rows.iter().map(|row| ids.number(&row[0]) as usize));
        let has_all_rows = !self.is_whole(source) || self.rows.len() == self.columns.len();
        let has_only_entries = self.entries().all(|entry| is_entry(entry));
        if !(columns_differ && ids.len() == self.columns.len() && has_all_rows && has_only_entries) {
            return false;
        }
        // pandas numbers the rows and columns of any table alike, and a list of edges may start like a matrix.
        let entry = |row: usize, other: usize| parse_real(&self.rows[row][1 + places[other]]).unwrap_or(0.0);
        let has_empty_diagonal = (0..places.len()).all(|row| entry(row, row) == 0.0);
        let is_symmetric = (0..places.len()).all(|row| (0..row).all(|other| entry(row, other) == entry(other, row)));
        let has_names = self.columns.iter().all(|id| parse_real(id).is_none());
        let is_plausible = match self.columns.len() {
            0 | 1 => false,
            2 | 3 => has_names || (has_empty_diagonal && is_symmetric),
            _ => has_names || has_empty_diagonal || is_symmetric,
        };
        is_plausible && places.iter().all_unique()
    }
}

fn is_entry(field: &[u8]) -> bool {
    field.is_empty() || parse_real(field).is_some()
}

/// Whether a text is a square matrix whose rows have the ids of its columns.
pub(crate) fn recognise(source: &Source) -> bool {
    let mut starts = SEPARATORS.into_iter().filter_map(|separator| Start::split(source, separator));
    starts.any(|start| start.is_square(source))
}

/// One row of the matrix.
struct Row {
    /// Where it starts in its block.
    position: usize,
    id: Vec<u8>,
    /// The column and the value of each entry that is not zero.
    entries: Vec<(u32, f64)>,
}

/// Parses the rows of one block. Unless the graph is `weighted`, an entry only says whether there is an edge.
fn parse(text: &[u8], dialect: Dialect, has_ids_last: bool, weighted: bool) -> Result<Vec<Row>, Fault> {
    let mut rows = Vec::new();
    dialect.for_each_record(text, |position, fields| {
        dialect.check_width(fields)?;
        fields[..dialect.width].rotate_right(usize::from(has_ids_last));
        let mut entries = Vec::new();
        for (entry, column) in fields[1..].iter().zip(0..).filter(|(entry, _)| !entry.is_empty()) {
            let value =
                if weighted { Some(parse_weight(entry)?) } else { parse_real(entry).filter(|value| !value.is_nan()) };
            let value = value.ok_or_else(|| format!("the entry {} is not a number", excerpt(entry)))?;
            entries.extend((value != 0.0).then_some((column, value)));
        }
        rows.push(Row { position, id: fields[0].to_vec(), entries });
        check_id(&fields[0])
    })?;
    Ok(rows)
}

/// Reads a square matrix, or with `--bipartite` one whose rows and columns are different nodes.
pub(crate) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    let Import { options, context, .. } = *import;
    options.allow_for_text("--separator, --duplicates, --bipartite", "a matrix")?;
    let separators = options.separator.map_or(SEPARATORS.to_vec(), |given| vec![Separator::given(given)]);
    let starts = separators.into_iter().rev().filter_map(|separator| Start::split(&source, separator));
    let Some(start) = starts.max_by_key(|start| start.entries().filter(|entry| is_entry(entry)).count()) else {
        return Err(source.error(0, "a matrix has a header of ids, and rows of an id and an entry for each of those"));
    };
    let mut ids = Names::default();
    for (id, number) in start.columns.iter().zip(0..) {
        if number_id(&mut ids, id).map_err(|cause| source.error(0, cause))? != number {
            return Err(source.error(0, format!("two columns have the id {}", excerpt(id))));
        }
    }
    let is_binary =
        start.is_whole(&source) && start.entries().all(|entry| matches!(parse_real(entry), None | Some(0.0 | 1.0)));
    let weighted = options.weight != WeightColumn::None && !is_binary;
    source.origin.notice("read as an adjacency matrix", context);
    let dialect = Dialect::of_any_width(start.separator);
    source.skip(dialect.len_of_records(source.sample(), 1))?;

    let id_on = |side, id: &[u8]| if options.bipartite { [side, id].concat() } else { id.to_vec() };
    let columns = Vec::from_iter(start.columns.iter().map(|id| id_on(RIGHT_PREFIX, id)));
    let mut builder = import.builder(Numbering::Named, weighted);
    let mut batch = EdgeBatch::default();
    columns.iter().for_each(|id| batch.name_node(id));
    let mut row_ids = Names::default();
    let mut symmetry = SymmetryCheck::default();
    let mut entry_count = 0;
    let consume = |rows: Vec<Row>, block: &Block| {
        for Row { position, id, entries } in rows {
            let refuse = |cause: &str| block.error(Fault::new(position, format!("the row {} {cause}", excerpt(&id))));
            if row_ids.len() > row_ids.number(&id) as usize {
                return Err(refuse("is listed again"));
            }
            let row = if options.bipartite { 0 } else { ids.number(&id) };
            if ids.len() > columns.len() {
                return Err(refuse("has no column; --bipartite reads rows and columns as different nodes"));
            }
            let id = id_on(LEFT_PREFIX, &id);
            batch.name_node(&id);
            entry_count += entries.len();
            for (column, value) in entries {
                symmetry.add([row, column], value);
                batch.push_named([&id, &columns[column as usize]], weighted.then_some(value));
            }
            builder.add_if_full(&mut batch)?;
        }
        Ok(())
    };
    let dialect = Dialect { width: columns.len() + 1, has_numeric_ids: false, ..dialect };
    let cutting = Cutting { max_record_bytes: MAX_ROW_BYTES, ..dialect.cutting() };
    let end =
        blocks::parse(source, cutting, context, |text| parse(text, dialect, start.has_ids_last, weighted), consume)?;
    builder.add(batch)?;
    let nodes = columns.len();
    if options.bipartite {
        sides::announce(context);
    } else if row_ids.len() < nodes {
        return Err(end.error(format!("truncated: the matrix has {} of its {nodes} rows", row_ids.len())));
    } else if weighted && nodes > 3 && entry_count == nodes * (nodes - 1) {
        context.notice("every pair has an entry; weights are similarities, so distances must be converted first");
    }
    import.finish_matrix(builder, !options.bipartite && symmetry.is_symmetric())
}
