//! Reads edge lists: tables with an edge a row, in one file or in shards.

mod columns;
mod ends;
mod evidence;
#[cfg(feature = "cli")]
pub(crate) mod frame;
mod header;
mod lookalikes;
mod parser;
mod preamble;
mod sheet;
mod spelling;
mod two_kinds;
mod weights;

use self::columns::Columns;
use self::parser::{ParsedEdges, Parser};
use self::preamble::Preamble;
use self::sheet::Sheet;
use self::spelling::Spelling;
use self::two_kinds::TwoKinds;
use super::collection::names::{self, BY_NAME};
use super::input::{Block, Origin, Source, blocks, lines};
use super::job::{Import, sides};
use super::options::{ReadOptions, WeightColumn};
use super::table::{Record, TABLE_FLAGS, Table};
use crate::context::Context;
use crate::conventions::id_space;
use crate::error::{Error, Place, Result};
use crate::graph::{Builder, Graph, Numbering};

/// The layout of the first shard that has rows or a header.
struct FirstTable {
    origin: Origin,
    header: Option<Record>,
    width: usize,
}

impl FirstTable {
    /// Whether a file that lies in the same folder seems to be something else. Its name is of another family, and
    /// only one of the two has a header or a number.
    fn is_stranger_to(&self, table: &Table, other: &Origin) -> bool {
        let name = &self.origin.name;
        let differs = match (&self.header, &table.header) {
            (Some(_), Some(_)) => false,
            (None, None) => names::is_numbered(name) != names::is_numbered(&other.name),
            _ => !names::is_named_as_header(name),
        };
        differs && !names::are_named_alike(name, &other.name)
    }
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
#[derive(Default)]
pub(super) struct EdgeList<'a> {
    /// `None` until the first table shows whether there are weights.
    builder: Option<Builder<'a>>,
    first_table: Option<FirstTable>,
    /// The columns that were chosen for an earlier shard, and that shard's names.
    chosen: Option<(Columns, Record)>,
    options: ShardOptions,
    preamble: Preamble,
    /// Watches ends that seem to be two kinds of node, unless the user has said what they are.
    two_kinds: Option<TwoKinds>,
    is_bipartite: bool,
}

impl<'a> EdgeList<'a> {
    pub(super) fn new(options: ShardOptions, import: &Import) -> Result<Self> {
        import.options.allow_for_text(&format!("--separator, --quote, --header, {TABLE_FLAGS}"), "an edge list")?;
        Ok(EdgeList { options, is_bipartite: import.options.bipartite, ..EdgeList::default() })
    }

    /// Guesses a shard's layout and leaves `source` at its first row. Returns `None` if it has no rows.
    fn open_table(&mut self, source: &mut Source, import: &Import) -> Result<Option<Table>> {
        if self.first_table.is_none() {
            self.preamble = Preamble::of(source.sample());
            self.is_bipartite |= self.preamble.is_bipartite;
        }
        let first_header = self.first_table.as_ref().and_then(|first| first.header.as_deref());
        let has_one_line = lines(source.sample().trim_ascii()).nth(1).is_none();
        let is_header_file = self.options.are_several && has_one_line && names::is_named_as_header(&source.origin.name);
        let is_known = |record: &[Vec<u8>]| is_header_file || first_header == Some(record);
        let mut table = header::open(source, is_known, import.options, import.context)?;
        let has_rows = !source.head.trim_ascii().is_empty() || !source.is_complete();
        let origin = &source.origin;
        let width = table.dialect.width;
        match &self.first_table {
            _ if !has_rows && table.header.is_none() => {}
            Some(first) if self.options.are_found && first.is_stranger_to(&table, origin) => {
                let first = first.origin.name.display();
                return Err(origin.error(format!("this and {first} are not parts of one table; {BY_NAME}")));
            }
            // A file that was split has its header in the first part only.
            Some(first) if table.header.is_none() && first.width == width => table.header.clone_from(&first.header),
            Some(_) => {}
            None => self.first_table = Some(FirstTable { origin: origin.clone(), header: table.header.clone(), width }),
        }
        Ok(has_rows.then_some(table))
    }

    /// Finds the columns of a shard.
    fn choose_columns(&mut self, table: &Table, sheet: &Sheet, source: &Source, import: &Import) -> Result<Columns> {
        let Import { options, context, .. } = *import;
        if let Some((columns, names)) = &self.chosen {
            if let Some(columns) = columns.carried_over(names, sheet) {
                return Ok(columns);
            } else if self.options.are_found {
                let cause = format!("its columns are not those of the folder's first file; {BY_NAME}");
                return Err(source.origin.error(cause));
            }
        }
        let is_guessed = options.format.is_none()
            && options.weight == WeightColumn::Detect
            && options.source.is_none()
            && options.target.is_none();
        if is_guessed && lookalikes::lists_neighbours(table, sheet, source) {
            let advice = "--format adjacency reads them so, and --weight none takes only the first two as an edge";
            return Err(source.error(0, format!("these lines look like a node and its neighbours; {advice}")));
        }
        // Rows of different lengths are the fault to report, which the parser does with their line.
        let will_be_refused = table.is_ragged && options.weight == WeightColumn::Detect && sheet.width() > 1;
        let columns = match Columns::choose(sheet, self.preamble, options, source, context) {
            Err(Error::BadFile { place: Place::Line(_), .. }) if will_be_refused => {
                Columns { ends: [0, 1], ..Columns::default() }
            }
            columns => columns?,
        };
        self.chosen = Some((columns, sheet.names.clone()));
        let id_spaces = columns.ends.map(|column| id_space(sheet.name(column)));
        self.is_bipartite |= matches!(id_spaces, [Some(a), Some(b)] if a != b) && self.builder.is_none();
        self.two_kinds = TwoKinds::of(sheet, columns.ends).filter(|_| !self.is_bipartite);
        if options.source.is_some() && options.target.is_some() && self.two_kinds.take().is_some() {
            context.notice("the ends are read as one kind of node (--bipartite keeps two kinds apart)");
        }
        let starts_with_names = !sheet.has_header && !sheet.rows.is_empty() && !table.dialect.has_numeric_ids;
        if starts_with_names && options.header.is_none() {
            let notice = header::describe_first_edge(sheet, columns.ends).map_err(|cause| source.error(0, cause))?;
            source.origin.notice(notice, context);
        }
        Ok(columns)
    }

    /// Adds the edges of one shard to the graph.
    pub(super) fn read(&mut self, mut source: Source, import: &Import<'a>) -> Result<()> {
        let Import { options, context, .. } = *import;
        let Some(table) = self.open_table(&mut source, import)? else { return Ok(()) };
        let mut sheet = Sheet::new(&table, &source.annex);
        let width = sheet.width();
        sheet.rows.extend(self.options.further_rows.drain(..).filter(|row| row.len() == width));
        let columns = self.choose_columns(&table, &sheet, &source, import)?;
        let origin = source.origin.clone();
        let builder = self.builder.get_or_insert_with(|| {
            let mut builder = import.builder(Numbering::Named, columns.weight.is_some());
            import.declare_undirected(self.preamble.is_undirected, &mut builder);
            builder
        });
        if builder.is_weighted() != columns.weight.is_some() {
            return Err(origin.error("some shards have weights and some have none; --weight none ignores them"));
        }
        let mut spelling = Spelling::new(&table, &sheet, columns.ends, &origin, context);
        let parser = Parser::new(table, &sheet, columns, &source, options);
        let counts = lookalikes::counts_in_first_row(&sheet);
        drop(sheet);

        let rows_before = builder.report().listed;
        let mut total = ParsedEdges::default();
        let consume = |parsed: ParsedEdges, _: &Block| {
            total.skipped_lines += parsed.skipped_lines;
            total.long_records += parsed.long_records;
            total.dropped_points += parsed.dropped_points;
            parsed.batches.into_iter().try_for_each(|mut batch| {
                if let Some(kinds) = &mut self.two_kinds {
                    let numeric_edges = if batch.names.is_none() { &batch.ends[..] } else { &[] };
                    kinds.check(numeric_edges).map_err(|cause| origin.error(cause))?;
                }
                spelling.check(&mut batch)?;
                builder.add(if self.is_bipartite { sides::separate(batch) } else { batch })
            })
        };
        blocks::parse(source, parser.dialect.cutting(), context, |text| parser.parse(text), consume)?;
        if options.header.is_none() && counts.contains(&(builder.report().listed - rows_before).saturating_sub(1)) {
            let advice = "--header yes skips it, and --header no reads it as an edge";
            return Err(origin.error(format!("the first row seems to count the nodes and edges; {advice}")));
        }
        let name = origin.name.display();
        import.tell_of(total.dropped_points, "row", |rows| {
            format!("{name}: in {rows}, ids that end in .0 are read as whole numbers")
        });
        import.tell_of(total.skipped_lines, "comment or header line", |lines| {
            format!("{name}: skipped {lines} among the edges")
        });
        import.tell_of(total.long_records, "row", |rows| {
            format!("{name}: quotes carry {rows} over several lines (--quote none reads them as text)")
        });
        Ok(())
    }

    /// The nodes on the two sides, if KONECT's header counts them.
    pub(super) fn counted_nodes(&self) -> Option<[u64; 2]> {
        self.preamble.declared_nodes
    }

    pub(super) fn is_bipartite(&self) -> bool {
        self.is_bipartite
    }

    /// The builder, once all shards have been read.
    pub(super) fn builder(&mut self, import: &Import<'a>) -> &mut Builder<'a> {
        self.builder.get_or_insert_with(|| import.unweighted_builder(Numbering::Named))
    }

    pub(super) fn finish(self, import: &Import<'a>) -> Result<Graph> {
        let builder = self.builder.unwrap_or_else(|| import.unweighted_builder(Numbering::Named));
        let declared = self.preamble.declared_edges.unwrap_or(0);
        let rows = builder.report().listed;
        if let Some(first) = self.first_table.filter(|_| declared > rows && import.options.format.is_none()) {
            let advice = "is the file cut off? --format edgelist reads it as it is";
            return Err(first
                .origin
                .error(format!("the header declares {declared} edges and there are {rows}; {advice}")));
        }
        if self.is_bipartite {
            sides::announce(import.context);
        }
        import.finish(builder)
    }
}

/// Returns the first rows of a shard, each with the values of its folders.
pub(super) fn first_rows(mut source: Source, options: &ReadOptions, context: &Context) -> Result<Vec<Record>> {
    Ok(Sheet::new(&header::open(&mut source, |_| false, options, context)?, &source.annex).rows)
}
