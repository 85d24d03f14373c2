//! A PostgreSQL server as a database: one read-only snapshot, whose rows are streamed.

mod settings;
mod tls;

use std::error::Error as _;
use std::path::PathBuf;

use itertools::Itertools;
use postgres::config::SslMode;
use postgres::fallible_iterator::FallibleIterator;
use postgres::{Client, NoTls};
use rusqlite::Connection;

use self::settings::Settings;
use super::plan::is_in_a_key;
use super::schema::{ForeignKey, Table, quoted};
use super::source::Database;
use super::staging::Staging;
use crate::context::Context;
use crate::error::{Error, Place, Result, excerpt, without_password};

/// Rows are copied when they take this much memory.
const BATCH_BYTES: usize = 256 << 10;
/// Values are spelled the same whatever the server's settings, and a long read is not cut short.
const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL search_path = pg_catalog;
    SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 1; SET LOCAL bytea_output = hex;
    SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
    SET LOCAL synchronize_seqscans = off; SET LOCAL max_parallel_workers_per_gather = 0";
/// The tables of the chosen schemas, with the columns that may be read. A partitioned table stands for its partitions.
const TABLES: &str = "SELECT c.oid, n.nspname::text, c.relname::text, c.relkind = 'p',
        coalesce(a.names, '{}'), coalesce(a.kinds, '{}')
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace, LATERAL (
        SELECT array_agg(attname::text ORDER BY attnum) AS names, array_agg(CASE
            WHEN t.typcategory = 'N' THEN 'number' WHEN t.typname IN ('bytea', 'tsvector', 'vector', 'geometry', 'geography')
            THEN 'blob' ELSE 'text' END ORDER BY attnum) AS kinds
        FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped
            AND has_schema_privilege(n.oid, 'USAGE') AND has_column_privilege(c.oid, attnum, 'SELECT')) AS a
    WHERE c.relkind IN ('r', 'p') AND NOT c.relispartition
        AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
        AND (n.nspname = ANY($1) OR (cardinality($1) = 0 AND n.nspname !~ '^pg_|^information_schema$'))
    ORDER BY 2, 3";
/// The primary and the foreign keys. A partition's foreign key counts as its table's.
const KEYS: &str = "SELECT DISTINCT coalesce(pg_partition_root(conrelid)::oid, conrelid),
        coalesce(pg_partition_root(confrelid)::oid, confrelid),
        ARRAY(SELECT attname::text FROM unnest(conkey) WITH ORDINALITY AS k(number, place)
            JOIN pg_attribute ON attrelid = conrelid AND attnum = number ORDER BY place),
        ARRAY(SELECT attname::text FROM unnest(confkey) WITH ORDINALITY AS k(number, place)
            JOIN pg_attribute ON attrelid = confrelid AND attnum = number ORDER BY place)
    FROM pg_constraint WHERE contype = 'f' OR (contype = 'p' AND coalesce(pg_partition_root(conrelid)::oid, conrelid) = conrelid)
    ORDER BY 1, 3, 2, 4";

/// How the server names a table, and the kind of each of its columns.
struct Relation {
    oid: u32,
    sql_name: String,
    kinds: Vec<String>,
}

/// A connection in its transaction.
pub(super) struct Server<'a> {
    /// The URL without its password.
    pub(super) name: PathBuf,
    client: Client,
    schemas: &'a [String],
    /// Of a longer value, only a little more than this is fetched.
    max_value_bytes: usize,
    /// By the tables' numbers.
    relations: Vec<Relation>,
    context: &'a Context,
}

/// Says in one line what the server or the connection has answered.
fn describe(cause: &postgres::Error) -> String {
    let detail = cause.as_db_error().map(|error| error.message().to_owned());
    let whole =
        detail.unwrap_or_else(|| cause.source().map_or(cause.to_string(), |source| format!("{cause}: {source}")));
    whole.replace(char::is_control, " ")
}

impl<'a> Server<'a> {
    pub(super) fn connect(
        url: &str,
        schemas: &'a [String],
        max_value_bytes: usize,
        context: &'a Context,
    ) -> Result<Self> {
        let settings = Settings::of(url).map_err(|cause| Error::BadOptions(cause.into()))?;
        let name = PathBuf::from(without_password(url));
        let refusal = |cause: String| Error::bad_file(&name, Place::File, format!("cannot connect: {cause}"));
        let config = &settings.config;
        let connected = match config.get_ssl_mode() {
            SslMode::Disable => config.connect(NoTls),
            _ => config.connect(tls::connector(&settings).map_err(refusal)?),
        };
        let client = connected.map_err(|cause| match describe(&cause) {
            cause if cause.contains("password missing") => {
                refusal("the server asks for a password; set PGPASSWORD, or put it in ~/.pgpass".into())
            }
            cause => refusal(cause),
        })?;
        Ok(Server { name, client, schemas, max_value_bytes, relations: Vec::new(), context })
    }

    fn read_catalogue(&mut self, notices: &mut Vec<String>) -> Result<(Vec<Table>, Vec<String>), postgres::Error> {
        self.client.batch_execute(BEGIN)?;
        let rows = self.client.query(TABLES, &[&self.schemas])?;
        let schemas: Vec<String> = rows.iter().map(|row| row.try_get(1)).try_collect()?;
        let has_one_schema = schemas.iter().all_equal();
        let mut tables = Vec::new();
        for (row, schema) in rows.iter().zip(&schemas) {
            let own_name: String = row.try_get(2)?;
            let name =
                if has_one_schema || schema == "public" { own_name.clone() } else { format!("{schema}.{own_name}") };
            let columns: Vec<String> = row.try_get(4)?;
            if columns.is_empty() {
                notices.push(format!(
                    "skipped the table {}, of which this user may read no column",
                    excerpt(name.as_bytes())
                ));
                continue;
            }
            // A table that inherits from another is one of its own.
            let only = if row.try_get(3)? { "" } else { "ONLY " };
            let sql_name = format!("{only}{}.{}", quoted(schema), quoted(&own_name));
            self.relations.push(Relation { oid: row.try_get(0)?, sql_name, kinds: row.try_get(5)? });
            tables.push(Table { is_copied: true, ..Table::new(name, columns) });
        }
        let number_of = |oid: u32| self.relations.iter().position(|relation| relation.oid == oid);
        for row in self.client.query(KEYS, &[])? {
            let columns: Vec<String> = row.try_get(2)?;
            let Some(child) =
                number_of(row.try_get(0)?).filter(|&it| columns.iter().all(|name| tables[it].index_of(name).is_some()))
            else {
                continue;
            };
            let parent: u32 = row.try_get(1)?;
            if parent == 0 {
                tables[child].primary_key = columns;
            } else if let Some(parent) = number_of(parent) {
                let key = ForeignKey { parent: tables[parent].name.clone(), columns, parent_columns: row.try_get(3)? };
                tables[child].foreign_keys.push(key);
            }
        }
        Ok((tables, schemas))
    }
}

impl Database for Server<'_> {
    fn tables(&mut self, notices: &mut Vec<String>) -> Result<Vec<Table>> {
        let listed = self.read_catalogue(notices);
        let fault = |cause: String| Error::bad_file(&self.name, Place::File, cause);
        let (tables, schemas) =
            listed.map_err(|cause| fault(format!("cannot list the tables: {}", describe(&cause))))?;
        match self.schemas.iter().find(|wanted| !schemas.contains(wanted)) {
            Some(missing) => {
                Err(fault(format!("--schema {} names no schema that has a table", excerpt(missing.as_bytes()))))
            }
            None if tables.is_empty() => Err(fault("it has no table that this user may read".into())),
            None => Ok(tables),
        }
    }

    fn into_rows(self: Box<Self>, tables: &[Table], is_needed: &dyn Fn(usize, usize) -> bool) -> Result<Connection> {
        let Server { name, mut client, max_value_bytes, relations, context, .. } = *self;
        let read = || tables.iter().zip(&relations).enumerate().filter(|(_, (table, _))| table.is_read);
        let fault = |table: &Table, cause| {
            Error::bad_file(
                &name,
                Place::File,
                format!("cannot read {}: {}", excerpt(table.name.as_bytes()), describe(&cause)),
            )
        };
        // A table that was emptied after the snapshot would look empty in it too. Any query locks it against that.
        for (_, (table, relation)) in read() {
            client
                .batch_execute(&format!("SELECT FROM {} LIMIT 0", relation.sql_name))
                .map_err(|cause| fault(table, cause))?;
        }
        let mut staging = Staging::new(context)?;
        let max_chars = max_value_bytes.min(i32::MAX as usize - 1) + 1;
        for (number, (table, relation)) in read() {
            let value = |(column, kind): (usize, &String)| {
                let name = &table.columns[column].name;
                match is_needed(number, column) && (kind != "blob" || is_in_a_key(tables, number, column)) {
                    true => format!("left({}::text, {max_chars})", quoted(name)),
                    false => "NULL::text".into(),
                }
            };
            let sql = format!(
                "SELECT {} FROM {}",
                relation.kinds.iter().enumerate().map(value).join(", "),
                relation.sql_name
            );
            let are_numeric = Vec::from_iter(relation.kinds.iter().map(|kind| kind == "number"));
            staging.add(table, &are_numeric, |add| {
                let mut rows = client.query_raw(&sql, [0i32; 0]).map_err(|cause| fault(table, cause))?;
                let mut values = Vec::<Option<String>>::new();
                let mut bytes = 0;
                while let Some(row) = rows.next().map_err(|cause| fault(table, cause))? {
                    for column in 0..row.len() {
                        values.push(row.try_get(column).map_err(|cause| fault(table, cause))?);
                    }
                    bytes += row.raw_size_bytes() + row.len() * size_of::<String>();
                    if bytes >= BATCH_BYTES {
                        add(&std::mem::take(&mut values))?;
                        bytes = 0;
                    }
                    context.advance(1)?;
                }
                add(&values)
            })?;
        }
        Ok(staging.finish())
    }
}
