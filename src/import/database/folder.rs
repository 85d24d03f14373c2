//! A folder as a database. Each CSV, TSV or Parquet file is a table, and so is each folder of shards in it.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rusqlite::Connection;

use super::schema::Table;
use super::source::Database;
use super::staging::{AddRows, Staging, as_number};
use crate::context::Context;
use crate::conventions::{lists, mentions, named_ends};
use crate::error::{Error, Place, Result, counted, excerpt};
use crate::import::collection::{self, is_named_as_graph, is_prose, names};
use crate::import::input::{Block, Source, blocks, data_lines, ending_of, plain_name};
use crate::import::options::{ReadOptions, WeightColumn};
use crate::import::table::{self, Dialect, MISSING, Record, Separator, into_text};

const TABLE_ENDINGS: &str = "csv tsv txt parquet";
/// Words that the header of a database's table is likely to have, and a row of edges is not.
const HEADER_WORDS: &str = "id name key code title";

/// A file of a table, ready to be read from its first row.
struct Opened {
    source: Source,
    dialect: Dialect,
    /// With the columns that its `key=value` folders give, whose values are `partition`.
    header: Vec<String>,
    partition: Vec<Vec<u8>>,
    sample: Vec<Record>,
}

/// The files of one table.
struct Files {
    name: String,
    /// Their paths within the folder.
    shards: Vec<PathBuf>,
}

/// The tables of a folder.
pub(crate) struct Folder<'a> {
    root: PathBuf,
    tables: Vec<Files>,
    skipped: Vec<PathBuf>,
    options: &'a ReadOptions,
    context: &'a Context,
}

/// Returns the value of a field. Where numbers stand, the words for a missing one are no value.
fn value_of(field: &[u8], is_numeric: bool) -> Option<&[u8]> {
    (!field.is_empty() && field != b"\\N" && !(is_numeric && MISSING.contains(&field))).then_some(field)
}

/// Whether a column of these rows holds numbers. Versions such as 1.9 and 1.10 are none: a zero that pads one number
/// pads all to the same length.
fn is_numeric(sample: &[Record], column: usize) -> bool {
    let values = sample.iter().filter_map(|record| value_of(record.get(column)?, true));
    let numbers = values.map(|value| str::from_utf8(value).ok().filter(|text| as_number(text).is_some()));
    let Some(numbers) = numbers.collect::<Option<Vec<_>>>() else { return false };
    let decimals = || numbers.iter().filter_map(|number| Some(number.split_once('.')?.1));
    let is_padded = decimals().any(|digits| digits.len() > 1 && digits.ends_with('0'));
    let is_empty = sample.iter().all(|record| record.get(column).is_none_or(Vec::is_empty));
    (is_empty || !numbers.is_empty()) && (!is_padded || decimals().map(str::len).all_equal())
}

impl<'a> Folder<'a> {
    /// Lists the tables of a folder, unless its files are those of a graph.
    pub(crate) fn recognise(root: &Path, options: &'a ReadOptions, context: &'a Context) -> Result<Option<Self>> {
        let files = collection::list_folder(root)?.known.into_iter().map(|member| member.name);
        // `license_plates.csv` is a table, and `LICENSE.txt` is none.
        let is_data = |name: &Path| lists("csv tsv parquet", &ending_of(name));
        let (files, skipped): (Vec<_>, Vec<_>) = files
            .filter(|name| !names::is_hidden(name) && (is_data(name) || !is_prose(name)))
            .partition(|name| lists(TABLE_ENDINGS, &ending_of(name)));
        let table_of = |file: &PathBuf| {
            let first = plain_name(Path::new(file.iter().next().unwrap_or_default()));
            let has_ending = lists(TABLE_ENDINGS, &ending_of(&first));
            if has_ending { first.with_extension("") } else { first }.to_string_lossy().into_owned()
        };
        let by_table = files.into_iter().into_group_map_by(table_of).into_iter().sorted();
        let tables = by_table.map(|(name, shards)| Files { name, shards }).collect();
        let folder = Folder { root: root.to_owned(), tables, skipped, options, context };
        Ok(((options.speaks_of_tables() && !folder.tables.is_empty()) || folder.has_different_tables()?)
            .then_some(folder))
    }

    /// Tells different tables from the shards of an edge list, and from a graph's edges with its nodes.
    fn has_different_tables(&self) -> Result<bool> {
        let ReadOptions { source, target, member, format, header, .. } = self.options;
        let speaks_of_edges =
            source.is_some() || target.is_some() || !member.is_empty() || format.is_some() || header.is_some();
        let stems = self.tables.iter().map(|table| table.name.replace(|letter: char| letter.is_ascii_digit(), ""));
        let names = || self.tables.iter().flat_map(|table| &table.shards);
        let is_published = names().any(|name| name.ends_with("raw/edge.csv.gz") || names::is_named_as_header(name));
        if speaks_of_edges || is_published || stems.unique().count() < 2 || names().all(|name| is_named_as_graph(name))
        {
            return Ok(false);
        }
        let silent = Context::silent()?;
        let mut headers = Vec::new();
        for table in &self.tables {
            headers.extend(self.open(&table.shards[0], &silent)?.map(|opened| opened.header));
        }
        let is_header = |names: &Vec<String>| names.iter().all(|name| as_number(name).is_none());
        let has_known_name = headers.iter().flatten().any(|name| mentions(name.as_bytes(), HEADER_WORDS));
        let differ = !headers.iter().map(Vec::len).all_equal() || (has_known_name && !headers.iter().all_equal());
        let has_edges =
            names().any(|name| is_named_as_graph(name)) && headers.iter().any(|names| named_ends(names).is_some());
        Ok(differ && !has_edges && headers.iter().all(is_header))
    }

    /// Opens a file, unless it is empty.
    fn open(&self, name: &Path, context: &Context) -> Result<Option<Opened>> {
        match self.open_with(name, self.options.separator, context)? {
            // Blanks stand within the texts of a table that has one column.
            Some(opened) if opened.dialect.separator == Separator::Blanks && self.options.separator.is_none() => {
                self.open_with(name, Some(','), context)
            }
            other => Ok(other),
        }
    }

    fn open_with(&self, name: &Path, separator: Option<char>, context: &Context) -> Result<Option<Opened>> {
        let source = Source::open(&self.root.join(name), None)?;
        let of_text = ReadOptions {
            encoding: self.options.encoding.clone(),
            quote: self.options.quote,
            weight: WeightColumn::None,
            ..ReadOptions::default()
        };
        let mut options = if ending_of(name) == "parquet" { ReadOptions::default() } else { of_text };
        let mut source =
            into_text(source, &options, "--encoding names the folder's encoding, such as windows-1252", context)?;
        if data_lines(source.sample()).next().is_none() {
            return Ok(None);
        }
        options.separator = separator;
        options.header = Some(true);
        // pandas leaves the first column without a name.
        let is_header =
            |record: &[Vec<u8>], _: &[Record]| record.len() > 1 && record[1..].iter().all(|name| !name.is_empty());
        let table = table::Table::open(&mut source, &options, &is_header, context)?;
        let (keys, partition): (Vec<_>, Vec<_>) =
            names::partition_of(name).into_iter().map(|[key, value]| (key, value)).unzip();
        let mut header = Vec::<String>::new();
        for (name, number) in table.names().iter().chain(&keys).zip(1..) {
            let name = String::from_utf8_lossy(name).into_owned();
            let is_taken = header.iter().any(|earlier| earlier.eq_ignore_ascii_case(&name));
            header.push(if name.is_empty() {
                format!("column_{number}")
            } else if is_taken {
                format!("{name}_{number}")
            } else {
                name
            });
        }
        let dialect = Dialect { has_numeric_ids: false, width: header.len() - keys.len(), ..table.dialect };
        let sample = table.sample.into_iter().map(|record| [record, partition.clone()].concat()).collect();
        Ok(Some(Opened { source, dialect, header, partition, sample }))
    }

    fn read(&self, opened: Opened, are_numeric: &[bool], are_needed: &[bool], add: AddRows) -> Result<()> {
        let Opened { source, dialect, partition, .. } = opened;
        let parse = |text: &[u8]| {
            let mut values = Vec::new();
            dialect.for_each_record(text, |_, fields| {
                // Editors trim empty fields from the end of a line.
                fields.resize(fields.len().max(dialect.width), Default::default());
                dialect.check_width(fields)?;
                let own =
                    fields[..dialect.width].iter().map(|field| &**field).chain(partition.iter().map(Vec::as_slice));
                for (column, field) in own.enumerate() {
                    let value = value_of(field, are_numeric[column]).filter(|_| are_needed[column]);
                    let text = value.map(|value| {
                        str::from_utf8(value)
                            .map_err(|_| format!("{} is not UTF-8; --encoding names the encoding", excerpt(value)))
                    });
                    values.push(text.transpose()?.map(String::from));
                }
                Ok(())
            })?;
            Ok(values)
        };
        let consume = |values: Vec<Option<String>>, _: &Block| add(&values);
        blocks::parse(source, dialect.cutting(), self.context, parse, consume).map(drop)
    }
}

impl Database for Folder<'_> {
    fn tables(&mut self, notices: &mut Vec<String>) -> Result<Vec<Table>> {
        let silent = Context::silent()?;
        let mut tables = Vec::new();
        for files in &self.tables {
            match files.shards.iter().find_map(|shard| self.open(shard, &silent).transpose()).transpose()? {
                Some(opened) => tables.push(Table { is_copied: true, ..Table::new(files.name.clone(), opened.header) }),
                None => self.skipped.extend(files.shards.iter().cloned()),
            }
        }
        let first_skipped = self.skipped.first().map(|name| excerpt(name.as_os_str().as_encoded_bytes()));
        notices.extend(first_skipped.map(|name| {
            format!("skipped {} without a table, such as {name}", counted(self.skipped.len() as u64, "file"))
        }));
        Ok(tables)
    }

    fn into_rows(self: Box<Self>, tables: &[Table], is_needed: &dyn Fn(usize, usize) -> bool) -> Result<Connection> {
        let mut staging = Staging::new(self.context)?;
        for (number, table) in tables.iter().enumerate().filter(|(_, table)| table.is_read) {
            let shards = self.tables.iter().filter(|files| files.name == table.name).flat_map(|files| &files.shards);
            if let Some((a, b)) = shards.clone().tuple_windows().find(|(a, b)| a.iter().next() != b.iter().next()) {
                let cause = format!("{} and {} would be the same table; move one away", a.display(), b.display());
                return Err(Error::bad_file(&self.root, Place::File, cause));
            }
            let mut opened = shards.filter_map(|shard| self.open(shard, self.context).transpose());
            let Some(first) = opened.next().transpose()? else { continue };
            let are_numeric = Vec::from_iter((0..table.columns.len()).map(|column| is_numeric(&first.sample, column)));
            let are_needed = Vec::from_iter((0..table.columns.len()).map(|column| is_needed(number, column)));
            staging.add(table, &are_numeric, |add| {
                for shard in std::iter::once(Ok(first)).chain(opened) {
                    let shard = shard?;
                    if !shard.header.iter().eq(table.columns.iter().map(|column| &column.name)) {
                        return Err(shard
                            .source
                            .origin
                            .error("its columns are not those of the other files in its folder"));
                    }
                    self.read(shard, &are_numeric, &are_needed, add)?;
                }
                Ok(())
            })?;
        }
        Ok(staging.finish())
    }

    fn lacks_declarations(&self) -> bool {
        true
    }
}
