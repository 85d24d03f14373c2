//! The names and the first rows of a table of edges, from which its columns are chosen.

use crate::conventions::simplified;
use crate::error::excerpt;
use crate::import::input::{Annex, is_numeric};
use crate::import::table::{Record, Table};

/// The words that stand between the two ends in DOT and SIF.
const LINK_WORDS: [&[u8]; 6] = [b"->", b"--", b"<->", b"-", b"pp", b"pd"];
/// What pandas calls a level of an index without a name, before its number.
const UNNAMED_INDEX: &[u8] = b"__index_level_";

/// The start of a table of edges.
pub(super) struct Sheet {
    /// The name of each column, which is empty where there is none.
    pub(super) names: Record,
    pub(super) has_header: bool,
    /// Each has a field for each name.
    pub(super) rows: Vec<Record>,
    /// The columns of a data frame's index, or those that the names of folders give.
    pub(super) index: Vec<usize>,
    /// The columns from this one on are no plain columns of the table, and are no weights unless they are so named.
    pub(super) own_width: usize,
    /// The names of the lists that are not among the columns.
    pub(super) lists: Vec<String>,
}

impl Sheet {
    /// Takes a table, with a column for each `key=value` folder that it lies in.
    pub(super) fn new(table: &Table, annex: &Annex) -> Sheet {
        let width = table.dialect.width;
        let folders = |part: usize| annex.partition.iter().map(move |column| column[part].clone());
        Sheet {
            names: table.names().into_iter().take(width).chain(folders(0)).collect(),
            has_header: table.header.is_some(),
            rows: table.sample.iter().map(|row| row.iter().cloned().chain(folders(1)).collect()).collect(),
            index: annex.index.iter().copied().chain(width..width + annex.partition.len()).collect(),
            own_width: annex.own_width.unwrap_or(width),
            lists: annex.lists.clone(),
        }
    }

    pub(super) fn width(&self) -> usize {
        self.names.len()
    }

    pub(super) fn name(&self, column: usize) -> &[u8] {
        &self.names[column]
    }

    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &[u8]> + Clone {
        self.rows.iter().map(move |row| &row[column][..])
    }

    /// Whether there are two columns, and no numbers after them that could be weights.
    pub(super) fn begins_with_pairs(&self) -> bool {
        self.width() == 2 || (self.width() > 2 && !self.values(2).any(is_numeric))
    }

    /// Names a column for a message.
    pub(super) fn describe(&self, column: usize) -> String {
        if self.is_unnamed(column) { format!("column {}", column + 1) } else { excerpt(self.name(column)) }
    }

    /// Whether a column has no name, or one that pandas or R has made up.
    pub(super) fn is_unnamed(&self, column: usize) -> bool {
        let name = self.name(column);
        name.is_empty() || name.starts_with(b"Unnamed: ") || name == b"...1" || name.starts_with(UNNAMED_INDEX)
    }

    /// The columns that hold data, unlike those that are empty, only number the rows, or only link the two ends.
    pub(super) fn data_columns(&self) -> Vec<usize> {
        (0..self.width()).filter(|&column| self.holds_data(column)).collect()
    }

    fn holds_data(&self, column: usize) -> bool {
        let name = self.name(column);
        let is_unnamed = self.is_unnamed(column);
        let is_numbers = || self.values(column).all(is_numeric);
        if name.starts_with(UNNAMED_INDEX) {
            return self.index.len() > 1 || !is_numbers();
        }
        let is_row_name = ["", "index", "row", "rowid", "no", "nr"].contains(&simplified(name).as_str());
        let numbers_rows =
            column == 0 && self.has_header && self.own_width > 2 && (is_unnamed || (is_row_name && is_numbers()));
        let is_empty = is_unnamed && !self.rows.is_empty() && self.values(column).all(<[u8]>::is_empty);
        let is_in_the_middle = column == 1 && self.width() > 2 && !self.has_header;
        let only_links = is_in_the_middle && self.values(column).all(|value| LINK_WORDS.contains(&value));
        !numbers_rows && !is_empty && !only_links
    }
}
