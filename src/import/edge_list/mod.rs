//! Reads edge lists: tables with an edge a row, in one file or in shards.

mod columns;
mod ends;
mod evidence;
mod header;
mod konect;
mod lookalikes;
mod parser;
mod sheet;
mod spelling;
mod weights;

use self::columns::Columns;
#[cfg(feature = "cli")]
pub(crate) use self::ends::choose_ends;
use self::konect::Konect;
use self::parser::{ParsedEdges, Parser};
pub(crate) use self::sheet::Sheet;
use self::spelling::Spelling;
use super::folder::is_named_as_header;
use super::job::Import;
use super::options::ReadOptions;
use super::source::{Source, lines};
use super::table::{Record, Table};
use super::{blocks, sides};
use crate::context::Context;
use crate::error::{Error, Flag, Place, Result, counted, excerpt, refuse};
use crate::graph::{Builder, Graph, Numbering};

/// The layout of the first shard that has rows or a header.
struct FirstTable {
    header: Option<Record>,
    width: usize,
}

/// The columns that were chosen for an earlier shard.
struct Chosen {
    columns: Columns,
    names: Record,
}

/// What the shards of an edge list are, besides their files.
#[derive(Default)]
pub(super) struct ShardOptions {
    /// Whether they were found in a folder, where a table with other columns is not meant as one.
    pub(super) are_found: bool,
    /// Whether there are several, so that one may hold the header alone.
    pub(super) are_several: bool,
    /// Rows from all over a partitioned folder. Each file has one value in a folder's column, which shows nothing.
    pub(super) further_rows: Vec<Record>,
}

/// The state of reading an edge list, shard after shard.
struct Shards<'a> {
    /// `None` until the first table shows whether there are weights.
    builder: Option<Builder<'a>>,
    first_table: Option<FirstTable>,
    chosen: Option<Chosen>,
    options: ShardOptions,
    konect: Option<Konect>,
    is_bipartite: bool,
    rows_read: u64,
    import: &'a Import<'a>,
}

impl<'a> Shards<'a> {
    /// Guesses a shard's layout and leaves `source` at its first row. Returns `None` if it has no rows.
    fn open_table(&mut self, source: &mut Source) -> Result<Option<Table>> {
        let Import { options, context, .. } = *self.import;
        let start = source.sample().to_vec();
        if self.first_table.is_none() {
            self.konect = Konect::of(&start);
            self.is_bipartite |= self.konect.is_some_and(|konect| konect.is_bipartite);
        }
        let first_header = self.first_table.as_ref().and_then(|first| first.header.as_deref());
        let is_header_file =
            self.options.are_several && is_named_as_header(source.name()) && lines(start.trim_ascii()).nth(1).is_none();
        let is_header = |record: &[Vec<u8>]| {
            is_header_file || first_header == Some(record) || header::is_header(record, &start, options)
        };
        let mut table = Table::open(source, options, is_header, context)?;
        let has_rows = !source.head.trim_ascii().is_empty() || !source.is_complete();
        match &self.first_table {
            _ if !has_rows && table.header.is_none() => {}
            // A file that was split has its header in the first part only.
            Some(first) if table.header.is_none() && first.width == table.dialect.width => {
                table.header.clone_from(&first.header);
            }
            Some(_) => {}
            None => self.first_table = Some(FirstTable { header: table.header.clone(), width: table.dialect.width }),
        }
        Ok(has_rows.then_some(table))
    }

    /// Finds the columns of a shard, and warns if its first row may be a header that was not recognised.
    fn choose_columns(&mut self, table: &Table, sheet: &Sheet, source: &Source) -> Result<Columns> {
        let Import { options, context, .. } = *self.import;
        if let Some(Chosen { columns, names }) = &self.chosen {
            match columns.carried_over(names, sheet) {
                Some(columns) => return Ok(columns),
                None if self.options.are_found => {
                    let cause = "its columns are not those of the folder's first file; give the shards by name";
                    return Err(Error::bad_file(source.name(), Place::File, cause));
                }
                None => {}
            }
        }
        let columns = Columns::choose(sheet, self.konect, options, source, context)?;
        self.chosen = Some(Chosen { columns, names: sheet.names.clone() });
        self.is_bipartite |= columns.has_two_sides && self.builder.is_none();
        if table.header.is_none()
            && options.header.is_none()
            && !table.dialect.has_numeric_ids
            && let Some(first_row) = sheet.rows.first()
        {
            let name = source.name().display();
            let [a, b] = columns.ends.map(|column| excerpt(&first_row[column]));
            context.notice(format!("{name}: found no header; {a} and {b} are nodes (--header yes says otherwise)"));
        }
        Ok(columns)
    }

    /// Begins the graph, at its first table.
    fn start_builder(&self, table: &Table, weighted: bool) -> Result<Builder<'a>> {
        let mut builder = self.import.builder(Numbering::Named, weighted);
        if self.konect.is_some_and(|konect| konect.is_undirected) {
            self.import.declare_undirected(&mut builder)?;
        } else if has_rows_of_type(table, b"undirected") {
            self.import.allow_undirected_edges()?;
        } else if self.import.options.directed && has_rows_of_type(table, b"directed") {
            self.import.context.notice("the first rows' Type is Directed, so every row is taken as an arc");
        }
        Ok(builder)
    }

    /// Adds the edges of one shard to the graph.
    fn read(&mut self, mut source: Source) -> Result<()> {
        let Import { options, context, .. } = *self.import;
        let Some(table) = self.open_table(&mut source)? else { return Ok(()) };
        let mut sheet = Sheet::new(&table, &source.annex);
        let width = sheet.width();
        sheet.rows.extend(self.options.further_rows.drain(..).filter(|row| row.len() == width));
        let columns = self.choose_columns(&table, &sheet, &source)?;
        let name = source.name().to_owned();
        let weighted = columns.weight.is_some();
        let mut builder = match self.builder.take() {
            Some(builder) => builder,
            None => self.start_builder(&table, weighted)?,
        };
        if builder.is_weighted() != weighted {
            let cause = "some shards have weights and some have none; --weight none ignores them";
            return Err(Error::bad_file(&name, Place::File, cause));
        }
        let mut spelling = Spelling::new(&table, &sheet, &columns, &name, context);
        let parser = Parser::new(table, &sheet, columns, &source, options);

        let mut skipped = 0;
        let mut spanning = 0;
        let consume = |ParsedEdges { mut batch, skipped_lines, long_records }: ParsedEdges, _: &blocks::Block| {
            skipped += skipped_lines;
            spanning += long_records;
            self.rows_read += batch.ends.len() as u64;
            spelling.check(&mut batch)?;
            builder.add(if self.is_bipartite { sides::separate(batch) } else { batch })
        };
        let end = blocks::parse(source, parser.dialect.cutting(), context, |text| parser.parse(text), consume)?;
        end.warn_if_cut(&name, context);
        if skipped > 0 {
            let lines = counted(skipped, "comment or header line");
            context.notice(format!("{}: skipped {lines} among the edges", name.display()));
        }
        if spanning > 0 {
            let rows = counted(spanning, "row");
            context.notice(format!(
                "{}: quotes carry {rows} over several lines (--quote none reads them as text)",
                name.display()
            ));
        }
        self.builder = Some(builder);
        Ok(())
    }
}

/// Whether the column `Type`, which Gephi writes, has this value in one of the first rows.
fn has_rows_of_type(table: &Table, edge_type: &[u8]) -> bool {
    let column = table.header.iter().flatten().position(|name| name.eq_ignore_ascii_case(b"type"));
    let mut types = table.sample.iter().filter_map(|row| row.get(column?));
    types.any(|kind| kind.eq_ignore_ascii_case(edge_type))
}

/// Returns the first rows of a shard, each with the values of its folders.
pub(super) fn first_rows(mut source: Source, options: &ReadOptions, context: &Context) -> Result<Vec<Record>> {
    let start = source.sample().to_vec();
    let table = Table::open(&mut source, options, |record| header::is_header(record, &start, options), context)?;
    Ok(Sheet::new(&table, &source.annex).rows)
}

/// Reads the shards of one edge list into a graph.
pub(super) fn read(
    sources: impl Iterator<Item = Result<Source>>,
    options: ShardOptions,
    import: &Import,
) -> Result<Graph> {
    refuse(
        &[Flag { name: "--node-ids", is_given: import.options.node_ids.is_some() }],
        "does not apply, since the input is an edge list",
    )?;
    let mut shards = Shards {
        builder: None,
        first_table: None,
        chosen: None,
        options,
        konect: None,
        is_bipartite: import.options.bipartite,
        rows_read: 0,
        import,
    };
    for source in sources {
        shards.read(source?)?;
    }
    if let Some(declared) = shards.konect.and_then(|konect| konect.declared_edges)
        && declared > shards.rows_read
    {
        import.context.notice(format!(
            "the header declares {declared} edges and there are {}; is the file cut off?",
            shards.rows_read
        ));
    }
    if shards.is_bipartite {
        sides::announce(import.context);
    }
    let builder = shards.builder.unwrap_or_else(|| import.unweighted_builder(Numbering::Named));
    import.finish(builder)
}
