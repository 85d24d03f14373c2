//! Recognises a table of vertices, which gives each node a name by its id.

use super::options::ReadOptions;
use super::source::{Source, lines};
use super::table::{Dialect, Record, Separator, Table, is_prose};
use crate::context::Context;
use crate::conventions::simplified;
use crate::error::{Error, Place, Result};
use crate::graph::{Ids, Names, is_integer};

/// What a header calls the column of ids, likeliest first, as `simplified` leaves it.
const ID_NAMES: [&str; 6] = ["id", "nodeid", "node", "vertexid", "vertex", "index"];
/// What it calls the column of names, likewise.
const NAME_NAMES: [&str; 7] = ["name", "label", "title", "url", "host", "symbol", "text"];

/// So many rows of one width make a table, whatever else the first lines hold.
const MIN_EVEN_ROWS: usize = 1900;

/// How the rows of a table of vertices are split, and which of their fields are read.
#[derive(Clone, Copy)]
pub(super) struct NameTable {
    pub(super) dialect: Dialect,
    pub(super) id: usize,
    pub(super) name: usize,
}

fn find_named(header: &[Vec<u8>], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| header.iter().position(|field| simplified(field) == *name))
}

/// Whether a column has another id in each row, and mostly those of nodes. A graph may lack most nodes of its table.
fn holds_ids(rows: &[Record], column: usize, dialect: Dialect, ids: Ids) -> bool {
    let values = || rows.iter().map(|row| &row[column][..]);
    let mut distinct = Names::default();
    let all_differ = values().zip(0..).all(|(value, row)| distinct.number(value) == row);
    let known = values().filter(|value| ids.find(value, 0).is_some()).count();
    let are_tabbed_numbers =
        dialect.separator == Separator::Byte(b'\t') && ids.are_integers() && values().all(is_integer);
    all_differ && (are_tabbed_numbers || 2 * known > rows.len().min(ids.count))
}

impl NameTable {
    /// Returns the layout if `source` is such a table, and then leaves it at the first row.
    pub(super) fn open(source: &mut Source, ids: Ids, context: &Context) -> Result<Option<NameTable>> {
        let silent = Context::silent()?;
        match source.try_out(|source| NameTable::guess(source, ids, &silent))? {
            Ok(Some(_)) => NameTable::guess(source, ids, context),
            Ok(None) | Err(Error::BadFile { place: Place::Line(_), .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn guess(source: &mut Source, ids: Ids, context: &Context) -> Result<Option<NameTable>> {
        let is_header = |record: &[Vec<u8>]| {
            record.len() > 1 && find_named(record, &ID_NAMES).is_some_and(|id| ids.find(&record[id], 0).is_none())
        };
        let Table { dialect, header, sample, .. } = Table::open(source, &ReadOptions::default(), is_header, context)?;
        let header = header.filter(|header| header.len() == dialect.width).unwrap_or_default();
        // Spreadsheets save an empty row as its separators.
        let is_empty = |line: &[u8]| line.trim_ascii().iter().all(|&byte| dialect.separator == Separator::Byte(byte));
        let rows = lines(source.sample())
            .filter(|(_, line)| !is_prose(line) && !is_empty(line))
            .take(sample.len() + 1)
            .count();
        let is_even = dialect.separator == Separator::Byte(b'\t') || sample.len() >= rows.min(MIN_EVEN_ROWS);
        // Names such as `12 Main Street` are no table, and neither are a few with commas in them.
        if dialect.width < 2
            || !is_even
            || (dialect.separator == Separator::Blanks && dialect.width > 2 && header.is_empty())
        {
            return Ok(None);
        }
        let mut columns = find_named(&header, &ID_NAMES).into_iter().chain(0..dialect.width);
        let Some(id) = columns.find(|&column| holds_ids(&sample, column, dialect, ids)) else { return Ok(None) };
        let is_other = |column: &usize| *column != id && header.get(*column).is_none_or(|name| !name.is_empty());
        let name = find_named(&header, &NAME_NAMES).into_iter().chain(0..dialect.width).find(is_other);
        Ok(name.map(|name| NameTable { dialect, id, name }))
    }
}
