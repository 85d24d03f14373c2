//! The tables and keys of a database of any kind, and the SQL that names their rows.

use itertools::Itertools;

/// The names by which SQL can ask for a row's number, unless a column has taken them.
const ROWID_NAMES: [&str; 3] = ["rowid", "_rowid_", "oid"];
/// What the rows of a table without numbers are counted as, where their key must not be shown.
const COUNTED_ROW: &str = "\"orcagraph row\"";

/// How the values of a column are used.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// In ids, edges and texts.
    Text,
    /// Likewise, because the user has said so.
    Included,
    /// In ids and edges.
    KeyOnly,
    /// In edges.
    Secret,
    Excluded,
}

impl Use {
    pub(super) fn is_hidden(self) -> bool {
        matches!(self, Use::Secret | Use::Excluded)
    }
}

pub(super) struct Column {
    pub(super) name: String,
    pub(super) usage: Use,
    /// Whether it was found to tell the rows apart, though it may be no primary key.
    pub(super) is_key: bool,
}

/// The definition of one table.
pub(super) struct Table {
    pub(super) name: String,
    /// Whether its rows become nodes.
    pub(super) is_read: bool,
    /// Whether its rows are copied as texts, of which only those in numeric columns become numbers.
    pub(super) is_copied: bool,
    pub(super) columns: Vec<Column>,
    pub(super) primary_key: Vec<String>,
    /// The columns of the primary key's index, each with the collation by which it is compared.
    pub(super) key_collations: Vec<(String, String)>,
    /// A name for the row's number that no column has taken, if rows have numbers.
    pub(super) rowid: Option<&'static str>,
    pub(super) foreign_keys: Vec<ForeignKey>,
}

/// Columns of a table that together refer to a row of a parent table.
#[derive(PartialEq)]
pub(super) struct ForeignKey {
    pub(super) parent: String,
    pub(super) columns: Vec<String>,
    /// The parent's columns that are referred to; empty if they are its primary key.
    pub(super) parent_columns: Vec<String>,
}

impl ForeignKey {
    /// Returns the columns of `parent` that the key refers to.
    pub(super) fn referenced_columns<'a>(&'a self, parent: &'a Table) -> &'a [String] {
        if self.parent_columns.is_empty() { &parent.primary_key } else { &self.parent_columns }
    }

    /// Returns the table that the key refers to, if it exists and has the columns for it.
    pub(super) fn find_parent<'a>(&self, tables: &'a [Table]) -> Option<&'a Table> {
        let parent = tables.iter().find(|table| table.name.eq_ignore_ascii_case(&self.parent))?;
        let columns = self.referenced_columns(parent);
        let fits = columns.len() == self.columns.len() && columns.iter().all(|name| parent.index_of(name).is_some());
        fits.then_some(parent)
    }
}

/// Quotes the name of a table or a column for SQL.
pub(super) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

impl Table {
    /// Defines a table whose rows have numbers, and whose columns are all read.
    pub(super) fn new(name: String, columns: Vec<String>) -> Table {
        let is_free = |rowid: &&str| !columns.iter().any(|column| column.eq_ignore_ascii_case(rowid));
        Table {
            name,
            is_read: true,
            is_copied: false,
            rowid: ROWID_NAMES.into_iter().find(is_free),
            columns: columns.into_iter().map(|name| Column { name, usage: Use::Text, is_key: false }).collect(),
            primary_key: Vec::new(),
            key_collations: Vec::new(),
            foreign_keys: Vec::new(),
        }
    }

    /// Returns the name of the row's number, unless that is the value of a hidden column.
    fn shown_rowid(&self) -> Option<&str> {
        let is_the_key = self.key_collations.is_empty();
        self.rowid.filter(|_| !(is_the_key && self.has_hidden_key()))
    }

    fn has_hidden_key(&self) -> bool {
        self.primary_key.iter().any(|column| self.usage(column).is_hidden())
    }

    /// Returns what a query selects the rows from.
    pub(super) fn source(&self) -> String {
        let table = format!("main.{}", quoted(&self.name));
        if self.shown_rowid().is_some() || !self.has_hidden_key() {
            return table;
        }
        let order = Vec::from_iter(self.primary_key.iter().map(|column| format!("{} COLLATE BINARY", quoted(column))));
        format!("(SELECT *, row_number() OVER (ORDER BY {}) AS {COUNTED_ROW} FROM {table})", order.join(", "))
    }

    /// Returns the query for some expressions on each row, which it calls `t`.
    pub(super) fn selection(&self, expressions: &str) -> String {
        format!("SELECT {expressions} FROM {} AS t", self.source())
    }

    /// The collation by which the primary key compares a column, which may differ from the column's own.
    pub(super) fn key_collation(&self, column: &str) -> Option<&str> {
        let (_, collation) = self.key_collations.iter().find(|(name, _)| name.eq_ignore_ascii_case(column))?;
        Some(collation)
    }

    /// Whether `columns` are those of the primary key.
    pub(super) fn is_keyed_by(&self, columns: &[String]) -> bool {
        columns.len() == self.key_collations.len() && columns.iter().all(|column| self.key_collation(column).is_some())
    }

    pub(super) fn index_of(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|own| own.name.eq_ignore_ascii_case(column))
    }

    pub(super) fn usage(&self, column: &str) -> Use {
        self.index_of(column).map_or(Use::Excluded, |index| self.columns[index].usage)
    }

    /// Returns an SQL expression that tells a row of `alias` from the others: its primary key as literals or, where
    /// that is missing or hidden, its number. It is NULL where an outer join found no row, or rows have neither.
    pub(super) fn key_of(&self, alias: &str) -> String {
        if self.primary_key.is_empty() {
            return self.rowid.map_or("NULL".into(), |rowid| format!("CAST({alias}.{rowid} AS TEXT)"));
        }
        if self.has_hidden_key() {
            return format!("'#' || {alias}.{}", self.shown_rowid().unwrap_or(COUNTED_ROW));
        }
        let columns = || self.primary_key.iter().map(|column| format!("{alias}.{}", quoted(column)));
        // `quote` stops at a zero in a text.
        let literal = |column: String| {
            format!(
                "CASE WHEN typeof({column}) = 'text' AND instr({column}, char(0)) \
                 THEN 'CAST(' || quote(CAST({column} AS BLOB)) || ' AS TEXT)' ELSE quote({column}) END"
            )
        };
        let key = columns().map(literal).join(" || ',' || ");
        let is_whole = columns().map(|column| column + " NOTNULL").join(" AND ");
        match self.rowid {
            Some(rowid) => format!("CASE WHEN {is_whole} THEN {key} ELSE '#' || {alias}.{rowid} END"),
            None => format!("CASE WHEN {is_whole} THEN {key} END"),
        }
    }
}
