//! Reads the table of the nodes' texts: a header, and the columns `node`, `text` and maybe `type`.

use std::path::{Path, PathBuf};

use crate::context::Context;
use crate::conventions::simplified;
use crate::error::{Result, counted, excerpt};
use crate::graph::{FIELD_SEPARATOR, Graph, Ids, NodeTexts, TextWriter};
use crate::import::input::{Block, Fault, Source, blocks, check_id};
use crate::import::options::ReadOptions;
use crate::import::table::{Dialect, Record, Separator, Table, open_table};
use crate::storage::Audience;

/// The names of the column of node ids, likeliest first, as `simplified` leaves them.
const NODE_NAMES: [&str; 4] = ["node", "nodeid", "id", "vertex"];
/// The names of the column of texts, likewise.
const TEXT_NAMES: [&str; 5] = ["text", "label", "title", "name", "description"];

/// The indices of the columns that are read.
#[derive(Clone, Copy)]
struct Columns {
    node: usize,
    text: usize,
    node_type: Option<usize>,
    /// Whether the ids are names, and so belong to the texts.
    are_ids_names: bool,
}

impl Columns {
    /// Finds the columns in a record, if it is a header that names the node and the text.
    fn named_by(record: &[Vec<u8>]) -> Option<Columns> {
        let node = find(record, &NODE_NAMES).next()?;
        let text = find(record, &TEXT_NAMES).next()?;
        Some(Columns { node, text, node_type: find(record, &["type"]).next(), are_ids_names: false })
    }

    /// Takes the ids from the column of names, if the first rows show that the graph's ids are those and no others.
    fn fitted_to(self, table: &Table, ids: Ids) -> Columns {
        let has_ids = |column: usize| table.values(column).any(|id| ids.find_in_any_form(id, 0).is_some());
        if has_ids(self.node) || !has_ids(self.text) {
            return self;
        }
        let text = find(table.header.as_deref().unwrap_or_default(), &TEXT_NAMES).nth(1);
        Columns { node: self.text, text: text.unwrap_or(self.text), are_ids_names: text.is_some(), ..self }
    }
}

/// Yields the columns that have these names, in the names' order.
fn find(header: &[Vec<u8>], names: &[&str]) -> impl Iterator<Item = usize> {
    names.iter().filter_map(|name| header.iter().position(|field| simplified(field) == *name))
}

/// A row of the table: a node's id, its type and its text.
type Row = [String; 3];

/// Reads texts for the nodes of `graph`, from a table with a header and the columns `node` and `text`.
///
/// A notice says if the table leaves nodes out, or lists others.
pub fn read_texts(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<NodeTexts> {
    let path = path.as_ref();
    graph.run(context, || {
        let mut writer = TextWriter::new(context);
        let name = read(open_table(path, context)?, graph, &mut writer, context)?;
        let mut texts = writer.into_texts_of(graph, &name, context)?;
        texts.audience = Audience::of_files([path]);
        Ok(texts)
    })
}

/// Gives each row of a table for `graph` to `texts`, and returns the name that messages call the file by.
pub(super) fn read(mut source: Source, graph: &Graph, texts: &mut TextWriter, context: &Context) -> Result<PathBuf> {
    let name = source.origin.name.clone();
    let is_exact = source.has_exact_header;
    let is_header = |record: &[Vec<u8>], _: &[Record]| Columns::named_by(record).is_some();
    let table = Table::open(&mut source, &ReadOptions::default(), &is_header, context)?;
    let header = table.header.as_deref().unwrap_or_default();
    let Some(columns) = Columns::named_by(header) else {
        let cause = "the texts need a header that names the columns `node`, `text` and, if there is one, `type`";
        return Err(source.error(0, cause));
    };
    let columns = columns.fitted_to(&table, graph.ids(context)?);
    if header.len() > 2 + usize::from(columns.node_type.is_some()) {
        let node = excerpt(&header[columns.node]);
        let text = excerpt(&header[columns.text]);
        let choice = format!("nodes are in column {node} and texts in column {text}; the others are not read");
        source.origin.notice(choice, context);
    }
    let dialect = table.dialect;
    let parse_block = |text: &[u8]| parse(text, dialect, columns, is_exact);
    let consume = |rows: Vec<Row>, _: &Block| rows.iter().try_for_each(|[id, kind, text]| texts.push(id, kind, text));
    blocks::parse(source, dialect.cutting(), context, parse_block, consume)?;
    Ok(name)
}

/// Parses the rows of a block. Editors trim empty fields from the end of a line, so those may be missing. Unless
/// the table `is_exact`, a quoted field that seems to hold further rows is refused.
fn parse(text: &[u8], dialect: Dialect, columns: Columns, is_exact: bool) -> Result<Vec<Row>, Fault> {
    let mut rows = Vec::new();
    dialect.for_each_record(text, |_, fields| {
        if fields.iter().skip(dialect.width).any(|field| !field.is_empty()) {
            let field_count = counted(fields.len() as u64, "field");
            let separator = dialect.separator.describe();
            return Err(format!(
                "{field_count} under a header of {}; quote a text that holds {separator}",
                dialect.width
            ));
        }
        let holds_rows = |field: &[u8]| field.split(|&byte| byte == b'\n').skip(1).any(|line| line.contains(&b'\t'));
        if !is_exact && dialect.separator == Separator::Byte(b'\t') && fields.iter().any(|field| holds_rows(field)) {
            let cause =
                "a quote opens here and runs on over other rows; quote the whole text, and double the quotes in it";
            return Err(cause.into());
        }
        let field = |column: Option<usize>| {
            let bytes = column.and_then(|column| fields.get(column)).map_or(&[][..], |field| field);
            String::from_utf8(bytes.to_vec())
                .map_err(|_| format!("{} is not UTF-8; save the table as UTF-8", excerpt(bytes)))
        };
        let id = field(Some(columns.node))?;
        check_id(id.as_bytes())?;
        let text = field(Some(columns.text))?;
        let text = if columns.are_ids_names { [&id, FIELD_SEPARATOR, &text].concat() } else { text };
        rows.push([id, field(columns.node_type)?, text]);
        Ok(())
    })?;
    Ok(rows)
}
