//! Runs the queries for a database's rows and references, and sends what it finds to the thread that builds the graph.

use std::path::Path;
use std::sync::mpsc::SyncSender;

use itertools::Itertools;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};

use super::faults::{database_error, in_one_line, is_unsupported};
use super::plan::Plan;
use super::schema::{Column, ForeignKey, Table, Use, quoted};
use crate::error::{Error, Place, Result, counted, excerpt};

/// Findings are sent when they take about this much memory.
const BATCH_BYTES: usize = 128 << 10;

/// What a scan finds.
pub(super) enum Finding {
    /// The rows of this table follow.
    Table {
        name: String,
        columns: Vec<FoundColumn>,
    },
    Row {
        id: String,
        values: Vec<Value>,
    },
    /// A row whose text was not read, since it has this many bytes.
    LongText(usize),
    Reference {
        child: String,
        parent: String,
    },
    Notice(String),
}

/// A column whose values are read.
pub(super) struct FoundColumn {
    pub(super) name: String,
    pub(super) is_key: bool,
    /// The table that it refers to.
    pub(super) parent: Option<String>,
}

/// A value that is neither empty nor a blob, and gives no edge.
pub(super) struct Value {
    /// The index among its table's found columns.
    pub(super) column: u32,
    pub(super) text: String,
    pub(super) is_number: bool,
}

/// A scan of an open database.
struct Scan<'a> {
    connection: &'a Connection,
    path: &'a Path,
    /// The longest text of a row that is read, or 0 if no texts are wanted.
    max_text_bytes: usize,
    sender: SyncSender<Vec<Finding>>,
    /// The findings that are yet to be sent, and about how much memory they take.
    batch: Vec<Finding>,
    batch_bytes: usize,
}

/// A foreign key that gives edges, with its parent table.
struct Link<'a> {
    key: &'a ForeignKey,
    parent: &'a Table,
    /// The collation that stands in for one that only the database's application has.
    collation: Option<&'static str>,
}

/// Scans a database that messages call `path`.
pub(super) fn run(plan: Plan, path: &Path, max_text_bytes: usize, sender: SyncSender<Vec<Finding>>) -> Result<()> {
    let Plan { connection, tables, notices } = plan;
    let mut scan = Scan { connection: &connection, path, max_text_bytes, sender, batch: Vec::new(), batch_bytes: 0 };
    notices.into_iter().try_for_each(|notice| scan.notice(notice))?;
    for table in tables.iter().filter(|table| table.is_read) {
        let links = scan.links(table, &tables)?;
        scan.send_rows(table, &links)?;
        links.iter().try_for_each(|link| scan.send_references(table, link))?;
    }
    scan.flush()
}

/// Spells a key's literals as UTF-8. Any other byte stands in a text, where it becomes a literal of its own.
fn spelled(key: &[u8]) -> String {
    let mut text = String::new();
    for chunk in key.utf8_chunks() {
        text += chunk.valid();
        for byte in chunk.invalid() {
            text += &format!("'||X'{byte:02X}'||'");
        }
    }
    text
}

/// Returns the node id, `TABLE:KEY`, for the key in a column of a query's row, unless that is NULL.
fn id_at(table: &Table, row: &Row, column: usize) -> Option<String> {
    Some(format!("{}:{}", table.name, spelled(row.get_ref(column).ok()?.as_bytes().ok()?)))
}

fn shown(name: &str) -> String {
    excerpt(name.as_bytes())
}

impl Link<'_> {
    /// Returns the two sides that must be equal: the values of the child row `t`, and those of the parent row `p`.
    ///
    /// As in SQLite, values are compared as the parent's key compares them.
    fn sides(&self) -> [String; 2] {
        let referenced = self.key.referenced_columns(self.parent);
        let child_value = |(column, parent_column): (&String, &String)| {
            let of_key = self.parent.key_collation(parent_column).filter(|_| self.parent.is_keyed_by(referenced));
            let collate = self.collation.or(of_key).map_or(String::new(), |name| format!(" COLLATE {}", quoted(name)));
            let mut value = format!("t.{}", quoted(column));
            if self.parent.is_copied {
                // A copy's numeric key has no affinity that would make a number of the text `7`.
                let integer = format!("CAST({value} AS INTEGER)");
                value = format!("CASE WHEN CAST({integer} AS TEXT) = {value} THEN {integer} ELSE {value} END");
            }
            // A function's value has neither the affinity nor the collation of the column.
            format!("coalesce({value}, NULL){collate}")
        };
        let child = self.key.columns.iter().zip(referenced).map(child_value).join(", ");
        [child, referenced.iter().map(|column| format!("p.{}", quoted(column))).join(", ")]
    }

    /// Returns the query for the key of each child row and that of its parent row, which is NULL if there is none.
    /// A foreign key with a NULL in it refers to nothing.
    fn query(&self, child: &Table) -> String {
        let [child_values, parent_values] = self.sides();
        format!(
            "SELECT {}, {} FROM {} AS t LEFT JOIN {} AS p ON ({parent_values}) = ({child_values}) WHERE {}",
            child.key_of("t"),
            self.parent.key_of("p"),
            child.source(),
            self.parent.source(),
            self.key.columns.iter().map(|name| format!("t.{} NOTNULL", quoted(name))).join(" AND "),
        )
    }

    /// Returns the condition that the row `t` has a parent.
    fn has_parent(&self) -> String {
        let [child_values, parent_values] = self.sides();
        format!("({child_values}) IN (SELECT {parent_values} FROM main.{} AS p)", quoted(&self.parent.name))
    }
}

impl Scan<'_> {
    /// Collects a finding, and sends the batch once it is full.
    fn push(&mut self, finding: Finding) -> Result<()> {
        self.batch_bytes += size_of::<Finding>();
        self.batch_bytes += match &finding {
            Finding::Row { id, values } => {
                id.len() + values.iter().map(|it| size_of::<Value>() + it.text.len()).sum::<usize>()
            }
            Finding::Reference { child, parent } => child.len() + parent.len(),
            _ => 0,
        };
        self.batch.push(finding);
        if self.batch_bytes < BATCH_BYTES { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Result<()> {
        self.batch_bytes = 0;
        self.sender.send(std::mem::take(&mut self.batch)).map_err(|_| Error::Cancelled)
    }

    fn notice(&mut self, text: String) -> Result<()> {
        self.push(Finding::Notice(format!("{}: {text}", self.path.display())))
    }

    /// Whether a query can run. If it lacks a function or a collation, a notice that starts with `consequence` says so.
    fn can_run(&mut self, sql: &str, consequence: &str) -> Result<bool> {
        match self.connection.prepare(sql) {
            Ok(_) => Ok(true),
            Err(cause) if is_unsupported(&cause) => {
                self.notice(format!("{consequence}: {}", in_one_line(&cause))).map(|()| false)
            }
            Err(cause) => Err(database_error(self.path, &cause)),
        }
    }

    /// Runs a query whose first column is the key of a row of `table`, and visits each row with that row's id.
    fn for_each_row(
        &mut self,
        table: &Table,
        sql: &str,
        mut visit: impl FnMut(String, &Row, &mut Self) -> Result<()>,
    ) -> Result<()> {
        let path = self.path;
        let fault = |cause| database_error(path, &cause);
        let mut statement = self.connection.prepare(sql).map_err(fault)?;
        let mut rows = statement.query([]).map_err(fault)?;
        while let Some(row) = rows.next().map_err(fault)? {
            let Some(id) = id_at(table, row, 0) else {
                let cause = format!("a row of {} has no primary key, and columns hide its number", shown(&table.name));
                return Err(Error::bad_file(path, Place::File, cause));
            };
            visit(id, row, self)?;
        }
        Ok(())
    }

    /// Returns the foreign keys of a table that can be followed and are not left out.
    fn links<'t>(&mut self, child: &'t Table, tables: &'t [Table]) -> Result<Vec<Link<'t>>> {
        let mut links = Vec::new();
        for key in &child.foreign_keys {
            let [from, to] = [shown(&child.name), shown(&key.parent)];
            let skipped = format!("skipped a foreign key of {from}");
            let Some(parent) = key.find_parent(tables) else {
                self.notice(format!("{skipped}: {to} is missing, or has no such key"))?;
                continue;
            };
            if !parent.is_read || key.columns.iter().any(|column| child.usage(column) == Use::Excluded) {
                continue;
            }
            let as_bytes = format!("the keys from {from} to {to} are compared by their bytes");
            for (collation, consequence) in [(None, as_bytes), (Some("BINARY"), skipped)] {
                let link = Link { key, parent, collation };
                if self.can_run(&link.query(child), &consequence)? {
                    links.push(link);
                    break;
                }
            }
        }
        Ok(links)
    }

    /// Sends each row of a table, with those of its texts and numbers that give no edge.
    fn send_rows(&mut self, table: &Table, links: &[Link]) -> Result<()> {
        let max_bytes = self.max_text_bytes;
        let mut selected = vec![table.key_of("t")];
        let mut columns = Vec::new();
        let is_text = |column: &&Column| max_bytes > 0 && matches!(column.usage, Use::Text | Use::Included);
        for Column { name, is_key, .. } in table.columns.iter().filter(is_text) {
            let value = format!("t.{}", quoted(name));
            let own_links = Vec::from_iter(
                links.iter().filter(|link| link.key.columns.iter().any(|own| own.eq_ignore_ascii_case(name))),
            );
            let edges: String = own_links.iter().map(|link| format!("WHEN {} THEN NULL ", link.has_parent())).collect();
            // A number that refers to a row means nothing without that row.
            let kinds = if own_links.is_empty() { "'text', 'integer', 'real'" } else { "'text'" };
            // Asking for a value's type or length does not load it. The length of one that is too long comes as a blob.
            let text = format!(
                "CASE WHEN typeof({value}) NOT IN ({kinds}) THEN NULL {edges}\
                 WHEN typeof({value}) = 'text' AND octet_length({value}) > {max_bytes} \
                 THEN unhex(printf('%016x', octet_length({value}))) ELSE {value} END"
            );
            let consequence = format!("skipped the column {} of {}", shown(name), shown(&table.name));
            if self.can_run(&table.selection(&text), &consequence)? {
                selected.push(text);
                let parent = own_links.first().map(|link| link.parent.name.clone());
                columns.push(FoundColumn {
                    name: name.clone(),
                    is_key: *is_key || table.primary_key.contains(name),
                    parent,
                });
            }
        }
        self.push(Finding::Table { name: table.name.clone(), columns })?;
        self.for_each_row(table, &table.selection(&selected.join(", ")), |id, row, scan| {
            let mut values = Vec::new();
            let mut bytes = 0;
            for column in 0..selected.len() as u32 - 1 {
                let (text, is_number) = match row.get_ref(column as usize + 1) {
                    Ok(ValueRef::Text(text)) if !text.is_empty() => (String::from_utf8_lossy(text).into_owned(), false),
                    Ok(ValueRef::Integer(number)) => (number.to_string(), true),
                    Ok(ValueRef::Real(number)) if number.is_finite() => (number.to_string(), true),
                    Ok(ValueRef::Blob(len)) => {
                        bytes += len.try_into().map_or(0, u64::from_be_bytes) as usize;
                        continue;
                    }
                    _ => continue,
                };
                bytes += text.len();
                values.push(Value { column, text, is_number });
            }
            if bytes > max_bytes {
                values.clear();
                scan.push(Finding::LongText(bytes))?;
            }
            scan.push(Finding::Row { id, values })
        })
    }

    /// Sends the reference from each row of `table` to the row that its foreign key leads to.
    fn send_references(&mut self, table: &Table, link: &Link) -> Result<()> {
        let mut dangling = 0;
        self.for_each_row(table, &link.query(table), |child, row, scan| match id_at(link.parent, row, 1) {
            Some(parent) => scan.push(Finding::Reference { child, parent }),
            None => {
                dangling += 1;
                Ok(())
            }
        })?;
        if dangling == 0 {
            return Ok(());
        }
        let [from, to] = [shown(&table.name), shown(&link.key.parent)];
        self.notice(format!("skipped {} from {from} to a row that {to} lacks", counted(dangling, "reference")))
    }
}
