//! Spots tables that pass for edge lists, or whose first row or column passes for data.

use itertools::Itertools;

use super::evidence::{Kind, Pair, Profile};
use super::sheet::Sheet;
use crate::import::input::{Source, data_lines, is_numeric, parse_count, parse_real};
use crate::import::table::{Record, Table};

/// How many rows a column must count before that is unlikely to be chance.
const MIN_COUNTED_ROWS: usize = 8;
/// The most columns that a list of two edges, with only numbers and no header, is believed to have.
const MAX_NUMERIC_WIDTH: usize = 4;
const MAX_COMPARED_COLUMNS: usize = 16;

/// Describes a matrix, a transposed list or a list of tuples, whose first two columns would pass for ids.
pub(super) fn describe_other_shape(sheet: &Sheet, source: &Source) -> Option<&'static str> {
    let rows = &sheet.rows;
    let width = sheet.width();
    // A matrix may have a column of labels before its entries. If those repeat the header, more columns may follow.
    let repeats_header = rows.len() > 2 && rows.iter().zip(&sheet.names[1..]).all(|(row, name)| row[0] == *name);
    let is_matrix = |label_columns: usize| {
        let is_square = rows.len() + label_columns == width || (!source.is_complete() && rows.len() < width);
        let is_zero = |row: &Record, column: usize| row.get(column).and_then(|field| parse_real(field)) == Some(0.0);
        (is_square || repeats_header) && rows.iter().enumerate().all(|(index, row)| is_zero(row, index + label_columns))
    };
    let is_wide_and_short = !sheet.has_header && width > MAX_NUMERIC_WIDTH.max(2 * rows.len());
    let depth = |field: &[u8]| {
        field.iter().map(|byte| i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte))).sum::<i32>()
    };
    let is_tuple = |row: &Record| depth(&row[0]) > 0 && row[1..].iter().any(|field| depth(field) < 0);
    Some(if rows.is_empty() {
        return None;
    } else if width > 3 && (is_matrix(0) || is_matrix(1)) {
        "this looks like an adjacency matrix; give it the same ids above its columns and before its rows, or else give \
         --source 1 --target 2"
    } else if is_table_of_counts(sheet) && !source.has_exact_header {
        "this looks like a matrix of rows against columns; give --format matrix --bipartite, or else --source \
         and --target"
    } else if is_wide_and_short && rows.iter().flatten().all(|field| is_numeric(field)) {
        "these few long rows look like sources above targets; save an edge a row, or else give --source 1 --target 2"
    } else {
        rows.iter().all(is_tuple).then_some("the edges are in brackets; remove those")?
    })
}

/// Whether each line seems to begin with another node, and to go on with its neighbours.
pub(super) fn lists_neighbours(table: &Table, sheet: &Sheet, source: &Source) -> bool {
    if sheet.has_header {
        return false;
    }
    if table.is_ragged || sheet.width() == 1 {
        let is_separator = |byte: &u8| b" \t,;".contains(byte);
        let lines = data_lines(source.sample())
            .map(|line| line.trim_ascii().split(is_separator).filter(|word| !word.is_empty()));
        let (firsts, lengths): (Vec<_>, Vec<_>) = lines.map(|mut words| (words.next(), words.count())).unzip();
        return lengths.iter().unique().count() > 2 && firsts.iter().all_unique();
    }
    // Every node may have as many, as among nearest neighbours.
    let columns =
        || (1..sheet.width().min(MAX_COMPARED_COLUMNS)).map(|column| Profile::new(sheet, column)).collect_vec();
    let are_ids = |columns: Vec<Profile>| {
        columns.iter().tuple_windows().all(|(a, b)| {
            Pair(a, b).are_alike()
                && 4 * a.distinct().min(b.distinct()) > sheet.rows.len()
                && !a.is_continuous()
                && !b.is_measured()
        })
    };
    sheet.width() > 3 && sheet.rows.len() >= MIN_COUNTED_ROWS && sheet.values(0).all_unique() && are_ids(columns())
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
    let [first, second, ..] = &sheet.rows[..] else { return None };
    let counts_rows = sheet.width() > 2 && sheet.rows.len() >= MIN_COUNTED_ROWS && Profile::new(sheet, 0).counts_rows();
    let counts_columns = first.iter().zip(0..).all(|(field, column)| parse_count(field) == Some(column));
    // A sorted edge list that starts with `0,1` goes on with node 0 or 1.
    let starts_unsorted = source.head.starts_with(b"0,1") && parse_count(&second[0]).is_none_or(|id| id > 1);
    let warning = match counts_rows {
        true => "column 1 counts the rows, and is read as nodes; if it only numbers them, give --source 2 --target 3",
        false => "the first row is read as an edge; if it numbers the columns, give --header yes",
    };
    (!sheet.has_header && (counts_rows || (counts_columns && starts_unsorted))).then_some(warning)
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
