//! Reads edge lists: tables with an edge a row, in one file or in shards.

mod columns;
mod ends;
mod evidence;
mod header;
mod lookalikes;
mod parser;
mod preamble;
mod sheet;
mod spelling;
mod two_kinds;
mod weights;

use std::path::PathBuf;

use self::columns::Columns;
#[cfg(feature = "cli")]
pub(crate) use self::ends::choose_ends;
use self::evidence::{Pair, Profile};
use self::parser::{ParsedEdges, Parser};
use self::preamble::Preamble;
pub(crate) use self::sheet::Sheet;
use self::spelling::Spelling;
use self::two_kinds::TwoKinds;
use super::folder::{are_named_alike, is_named_as_header, is_numbered};
use super::job::Import;
use super::options::{ReadOptions, WeightColumn};
use super::source::{Source, lines};
use super::table::{Record, Table};
use super::{blocks, sides};
use crate::context::Context;
use crate::conventions::looks_like_header;
use crate::error::{Error, Flag, Place, Result, counted, excerpt, refuse};
use crate::graph::{Builder, Graph, Numbering};

/// The layout of the first shard that has rows or a header.
struct FirstTable {
    name: PathBuf,
    header: Option<Record>,
    width: usize,
}

impl FirstTable {
    /// Whether a file that lies in the same folder seems to be something else. Its name is of another family, and
    /// only one of the two has a header or a number.
    fn is_stranger_to(&self, table: &Table, source: &Source) -> bool {
        let differs = match (&self.header, &table.header) {
            (Some(_), Some(_)) => false,
            (None, None) => is_numbered(&self.name) != is_numbered(source.name()),
            _ => !is_named_as_header(&self.name),
        };
        differs && !are_named_alike(&self.name, source.name())
    }
}

/// Opens a table, whose header may also show by being unlike the rows.
fn open_with_header(
    source: &mut Source,
    options: &ReadOptions,
    is_header: impl Fn(&[Vec<u8>]) -> bool,
    context: &Context,
) -> Result<Table> {
    let mut table = Table::open(source, options, is_header, context)?;
    let may_lack_header = table.header.is_none() && options.header.is_none() && !table.is_ragged;
    if may_lack_header && table.sample.split_first().is_some_and(|(first, below)| looks_like_header(first, below)) {
        table.take_header(source, context)?;
    }
    Ok(table)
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
    preamble: Preamble,
    /// Watches ends that seem to be two kinds of node, unless the user has said what they are.
    two_kinds: Option<TwoKinds>,
    has_undirected_rows: bool,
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
            self.preamble = Preamble::of(&start);
            self.is_bipartite |= self.preamble.is_bipartite;
        }
        let first_header = self.first_table.as_ref().and_then(|first| first.header.as_deref());
        let is_header_file =
            self.options.are_several && is_named_as_header(source.name()) && lines(start.trim_ascii()).nth(1).is_none();
        let is_header = |record: &[Vec<u8>]| {
            is_header_file || first_header == Some(record) || header::is_header(record, &start, options)
        };
        let mut table = open_with_header(source, options, is_header, context)?;
        let has_rows = !source.head.trim_ascii().is_empty() || !source.is_complete();
        match &self.first_table {
            _ if !has_rows && table.header.is_none() => {}
            Some(first) if self.options.are_found && first.is_stranger_to(&table, source) => {
                let cause =
                    format!("this and {} are not parts of one table; give the shards by name", first.name.display());
                return Err(Error::bad_file(source.name(), Place::File, cause));
            }
            // A file that was split has its header in the first part only.
            Some(first) if table.header.is_none() && first.width == table.dialect.width => {
                table.header.clone_from(&first.header);
            }
            Some(_) => {}
            None => {
                let name = source.name().to_owned();
                self.first_table = Some(FirstTable { name, header: table.header.clone(), width: table.dialect.width });
            }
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
        // Rows of different lengths are the fault to report, which the parser does with their line.
        let will_be_refused = table.is_ragged && options.weight == WeightColumn::Detect && sheet.width() > 1;
        let columns = match Columns::choose(sheet, self.preamble, options, source, context) {
            Err(Error::BadFile { place: Place::Line(_), .. }) if will_be_refused => Columns::FIRST_TWO,
            columns => columns?,
        };
        self.chosen = Some(Chosen { columns, names: sheet.names.clone() });
        self.is_bipartite |= columns.has_two_sides && self.builder.is_none();
        self.two_kinds = TwoKinds::of(sheet, columns.ends).filter(|_| !self.is_bipartite);
        if options.source.is_some() && options.target.is_some() && self.two_kinds.take().is_some() {
            context.notice("the ends are read as one kind of node (--bipartite keeps two kinds apart)");
        }
        if table.header.is_none()
            && options.header.is_none()
            && !table.dialect.has_numeric_ids
            && let Some(first_row) = sheet.rows.first()
        {
            let name = source.name().display();
            let [a, b] = columns.ends.map(|column| excerpt(&first_row[column]));
            let [first, second] = columns.ends.map(|column| Profile::new(sheet, column));
            let are_words = first_row.iter().flatten().all(|byte| !byte.is_ascii_digit());
            if are_words && Pair(&first, &second).starts_with_strangers() {
                let cause = format!(
                    "{a} and {b} occur in no other row; give --header yes if they name the columns, or else --header no"
                );
                return Err(source.error(0, cause));
            }
            context.notice(format!("{name}: found no header; {a} and {b} are nodes (--header yes says otherwise)"));
        }
        Ok(columns)
    }

    /// Begins the graph, at its first table.
    fn start_builder(&self, weighted: bool) -> Builder<'a> {
        let mut builder = self.import.builder(Numbering::Named, weighted);
        if self.preamble.is_undirected {
            self.import.declare_undirected(&mut builder);
        }
        builder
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
        let mut builder = self.builder.take().unwrap_or_else(|| self.start_builder(weighted));
        if builder.is_weighted() != weighted {
            let cause = "some shards have weights and some have none; --weight none ignores them";
            return Err(Error::bad_file(&name, Place::File, cause));
        }
        let mut spelling = Spelling::new(&table, &sheet, &columns, &name, context);
        let parser = Parser::new(table, &sheet, columns, &source, options);

        let counts = lookalikes::counts_in_first_row(&sheet);
        drop(sheet);

        let mut rows = 0;
        let mut total = ParsedEdges::default();
        let consume = |mut parsed: ParsedEdges, _: &blocks::Block| {
            total.skipped_lines += parsed.skipped_lines;
            total.long_records += parsed.long_records;
            total.has_dropped_points |= parsed.has_dropped_points;
            self.has_undirected_rows |= !parsed.undirected.ends.is_empty();
            parsed.undirected.leads_both_ways = true;
            for mut batch in [parsed.batch, parsed.undirected] {
                rows += batch.ends.len() as u64;
                if let Some(kinds) = &mut self.two_kinds {
                    let numeric_ends = if batch.names.is_none() { &batch.ends[..] } else { &[] };
                    kinds.check(numeric_ends).map_err(|cause| Error::bad_file(&name, Place::File, cause))?;
                }
                spelling.check(&mut batch)?;
                builder.add(if self.is_bipartite { sides::separate(batch) } else { batch })?;
            }
            Ok(())
        };
        let end = blocks::parse(source, parser.dialect.cutting(), context, |text| parser.parse(text), consume)?;
        end.warn_if_cut(&name, context);
        self.rows_read += rows;
        if options.header.is_none() && counts.iter().any(|&count| count.checked_add(1) == Some(rows)) {
            let cause = "the first row seems to count the nodes and edges; --header yes skips it, and --header no reads it as an edge";
            return Err(Error::bad_file(&name, Place::File, cause));
        }
        if total.has_dropped_points {
            context.notice(format!("{}: ids that end in .0 are read as the whole numbers among them", name.display()));
        }
        if total.skipped_lines > 0 {
            let lines = counted(total.skipped_lines, "comment or header line");
            context.notice(format!("{}: skipped {lines} among the edges", name.display()));
        }
        if total.long_records > 0 {
            let rows = counted(total.long_records, "row");
            context.notice(format!(
                "{}: quotes carry {rows} over several lines (--quote none reads them as text)",
                name.display()
            ));
        }
        self.builder = Some(builder);
        Ok(())
    }
}

/// Returns the first rows of a shard, each with the values of its folders.
pub(super) fn first_rows(mut source: Source, options: &ReadOptions, context: &Context) -> Result<Vec<Record>> {
    let start = source.sample().to_vec();
    let table = open_with_header(&mut source, options, |record| header::is_header(record, &start, options), context)?;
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
        preamble: Preamble::default(),
        two_kinds: None,
        has_undirected_rows: false,
        is_bipartite: import.options.bipartite,
        rows_read: 0,
        import,
    };
    for source in sources {
        shards.read(source?)?;
    }
    if let (Some(declared), Some(first)) = (shards.preamble.declared_edges, &shards.first_table)
        && declared > shards.rows_read
        && import.options.format.is_none()
    {
        let cause = format!(
            "the header declares {declared} edges and there are {}; is the file cut off? --format edgelist reads it as it is",
            shards.rows_read
        );
        return Err(Error::bad_file(&first.name, Place::File, cause));
    }
    if shards.has_undirected_rows {
        import.allow_undirected_edges()?;
    }
    if shards.is_bipartite {
        sides::announce(import.context);
    }
    let builder = shards.builder.unwrap_or_else(|| import.unweighted_builder(Numbering::Named));
    import.finish(builder)
}
