//! Spots tables that pass for edge lists, or whose first row or column passes for data.

use super::evidence::{Kind, Profile};
use super::sheet::Sheet;
use crate::error::Result;
use crate::import::numbers::{parse_count, parse_real};
use crate::import::source::Source;
use crate::import::table::{Record, is_numeric};

/// How many rows a column must count before that is unlikely to be chance.
const MIN_COUNTED_ROWS: usize = 8;
/// The most columns that a list of two edges, with only numbers and no header, is believed to have.
const MAX_NUMERIC_WIDTH: usize = 4;

/// Refuses an adjacency matrix, a transposed list and a list of tuples, whose first two columns would pass for ids.
pub(super) fn refuse_other_shapes(sheet: &Sheet, source: &Source) -> Result<()> {
    let rows = &sheet.rows;
    let width = sheet.width();
    if rows.is_empty() {
        return Ok(());
    }
    // A matrix may have a column of labels before its entries.
    let is_matrix = |label_columns: usize| {
        let is_square = rows.len() + label_columns == width || (!source.is_complete() && rows.len() < width);
        let is_zero = |row: &Record, column: usize| row.get(column).and_then(|field| parse_real(field)) == Some(0.0);
        is_square && rows.iter().enumerate().all(|(index, row)| is_zero(row, index + label_columns))
    };
    if width > 3 && (is_matrix(0) || is_matrix(1)) {
        let cause = "this looks like an adjacency matrix; give it the same ids above its columns and before its rows, or else \
                     give --source 1 --target 2";
        return Err(source.error(0, cause));
    }
    if is_table_of_counts(sheet) && !source.has_exact_header {
        let cause = "this looks like a matrix of rows against columns; give --format matrix --bipartite, or else --source \
                     and --target";
        return Err(source.error(0, cause));
    }
    if !sheet.has_header
        && width > MAX_NUMERIC_WIDTH.max(2 * rows.len())
        && rows.iter().flatten().all(|field| is_numeric(field))
    {
        let cause = "these few long rows look like sources above targets; save an edge a row, or else give --source 1 --target 2";
        return Err(source.error(0, cause));
    }
    let depth = |field: &[u8]| {
        field.iter().map(|byte| i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte))).sum::<i32>()
    };
    let is_tuple = |row: &Record| depth(&row[0]) > 0 && row[1..].iter().any(|field| depth(field) < 0);
    if rows.iter().all(is_tuple) {
        return Err(source.error(0, "the edges are in brackets; remove those"));
    }
    Ok(())
}

/// Whether each row has a name of its own, and then only numbers, of which many are zero.
fn is_table_of_counts(sheet: &Sheet) -> bool {
    let names = Profile::new(sheet, 0);
    let entries: Option<Vec<f64>> =
        sheet.rows.iter().flat_map(|row| &row[1..]).map(|entry| parse_real(entry)).collect();
    let is_sparse = |entries: Vec<f64>| 4 * entries.iter().filter(|&&entry| entry == 0.0).count() >= entries.len();
    let has_row_names = names.kind == Kind::Texts && names.distinct() == sheet.rows.len();
    sheet.has_header && sheet.width() > 3 && has_row_names && entries.is_some_and(is_sparse)
}

/// Returns a warning if a table without a header may have the row or column numbers that pandas writes. Nothing
/// tells those from data for sure.
pub(super) fn numbering_warning(sheet: &Sheet, source: &Source) -> Option<&'static str> {
    if sheet.has_header {
        return None;
    }
    let [first, second, ..] = &sheet.rows[..] else { return None };
    let counts_rows = |start| counts_up(sheet.rows.iter().map(|row| &row[0]), start);
    if sheet.width() > 2 && sheet.rows.len() >= MIN_COUNTED_ROWS && (counts_rows(0) || counts_rows(1)) {
        return Some(
            "column 1 counts the rows, and is read as nodes; if it only numbers them, give --source 2 --target 3",
        );
    }
    let counts_columns = source.head.starts_with(b"0,1") && counts_up(first.iter(), 0);
    // A sorted edge list that starts with `0,1` goes on with node 0 or 1.
    if counts_columns && parse_count(&second[0]).is_none_or(|id| id > 1) {
        return Some("the first row is read as an edge; if it numbers the columns, give --header yes");
    }
    None
}

/// Whether the fields are the consecutive numbers from `start`.
fn counts_up<'a>(fields: impl Iterator<Item = &'a Vec<u8>>, start: u64) -> bool {
    fields.zip(start..).all(|(field, number)| parse_count(field) == Some(number))
}

/// Returns the numbers in the first row that may count the edges, because another there may count the nodes.
pub(super) fn counts_in_first_row(sheet: &Sheet) -> Vec<u64> {
    let Some((first, below)) = sheet.rows.split_first().filter(|_| !sheet.has_header && sheet.width() <= 3) else {
        return Vec::new();
    };
    let counts: Vec<u64> = first.iter().map(|field| parse_count(field)).collect::<Option<_>>().unwrap_or_default();
    let highest_id =
        below.iter().flat_map(|row| row.iter().take(2)).map(|id| parse_count(id).unwrap_or(u64::MAX)).max();
    let counts_nodes = |place: usize| highest_id.is_some_and(|id| counts[place] >= id);
    let others_count_nodes = |&place: &usize| (0..counts.len()).any(|other| other != place && counts_nodes(other));
    (0..counts.len()).filter(others_count_nodes).map(|place| counts[place]).filter(|&rows| rows > 5).collect()
}
