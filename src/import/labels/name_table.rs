//! Recognises and reads a table of vertices, which gives each node a name by its id.

use itertools::Itertools;

use crate::context::Context;
use crate::conventions::find_named;
use crate::error::{Result, counted};
use crate::graph::{Ids, NO_NODE, Names, is_integer};
use crate::import::input::{Block, Fault, Source, blocks, check_id, node_count};
use crate::import::options::ReadOptions;
use crate::import::table::{Dialect, Record, Separator, Table, describe_missing, shown_id};

/// What a header calls the column of ids, likeliest first.
const ID_NAMES: &str = "id node vertex index";
/// What it calls the column of names, likewise.
const NAME_NAMES: &str = "name label title url host symbol text";
/// So many rows of one width make a table, whatever else the first lines hold.
const MIN_EVEN_ROWS: usize = 1900;

/// How the rows of a table of vertices are split, and which of their fields are read.
pub(super) struct NameTable {
    dialect: Dialect,
    id: usize,
    name: usize,
}

/// Whether a column has another id in each row, and mostly those of nodes. A graph may lack most nodes of its table.
fn holds_ids(table: &Table, column: usize, ids: Ids) -> bool {
    let values = table.values(column);
    let known = values.clone().filter(|value| ids.find(value, 0).is_some()).count();
    let is_tabbed = table.dialect.separator == Separator::Byte(b'\t');
    let are_tabbed_numbers = is_tabbed && ids.are_integers() && values.clone().all(is_integer);
    values.clone().all_unique() && (are_tabbed_numbers || 2 * known > table.sample.len().min(ids.count))
}

impl NameTable {
    /// Returns the layout if `source` is such a table, and then leaves it at the first row.
    pub(super) fn open(source: &mut Source, ids: Ids, context: &Context) -> Result<Option<NameTable>> {
        match NameTable::guess(&mut source.preview(), ids, &Context::silent()?) {
            Ok(Some(_)) => NameTable::guess(source, ids, context),
            _ => Ok(None),
        }
    }

    fn guess(source: &mut Source, ids: Ids, context: &Context) -> Result<Option<NameTable>> {
        let is_header = |record: &[Vec<u8>], _: &[Record]| {
            record.len() > 1 && find_named(record, ID_NAMES).next().is_some_and(|id| ids.find(&record[id], 0).is_none())
        };
        let table = Table::open(source, &ReadOptions::default(), &is_header, context)?;
        let dialect @ Dialect { separator, width, .. } = table.dialect;
        let header = table.header.as_deref().filter(|header| header.len() == width).unwrap_or_default();
        // Names such as `12 Main Street` are no table, and neither are a few with commas in them.
        let is_even = separator == Separator::Byte(b'\t') || !table.is_ragged || table.sample.len() >= MIN_EVEN_ROWS;
        let may_be_prose = separator == Separator::Blanks && width > 2 && header.is_empty();
        let mut columns = find_named(header, ID_NAMES).chain(0..width).filter(|_| is_even && !may_be_prose);
        let Some(id) = columns.find(|&column| holds_ids(&table, column, ids)) else { return Ok(None) };
        let is_other = |column: &usize| *column != id && header.get(*column).is_none_or(|name| !name.is_empty());
        Ok(find_named(header, NAME_NAMES).chain(0..width).find(is_other).map(|name| NameTable { dialect, id, name }))
    }

    /// Parses one block into its names and the node of each, which is `NO_NODE` for one that has no edge.
    fn parse(&self, text: &[u8], ids: Ids) -> Result<(Names, Vec<u32>), Fault> {
        let mut names = Names::default();
        let mut nodes: Vec<u32> = Vec::new();
        self.dialect.for_each_record(text, |_, fields| {
            self.dialect.check_width(fields)?;
            let guess = nodes.last().map_or(0, |&previous| previous as usize + 1);
            nodes.push(ids.find_in_any_form(&fields[self.id], guess).unwrap_or(NO_NODE));
            names.push_unindexed(&fields[self.name]);
            check_id(&fields[self.name])
        })?;
        Ok((names, nodes))
    }

    /// Gives the names to `take`. Returns the row of each node, which every node must have, and then the rows of no
    /// node.
    pub(super) fn read(
        &self,
        source: Source,
        ids: Ids,
        context: &Context,
        mut take: impl FnMut(Names) -> Result<()> + Send,
    ) -> Result<Vec<u32>> {
        let origin = source.origin.clone();
        let mut rows = vec![NO_NODE; ids.count];
        let mut rows_read = 0;
        let consume = |(names, nodes): (Names, Vec<u32>), _: &Block| {
            for node in nodes {
                let row = node_count(rows_read).map_err(|cause| origin.error(cause))?;
                rows_read += 1;
                if node == NO_NODE {
                    rows.push(row);
                } else if std::mem::replace(&mut rows[node as usize], row) != NO_NODE {
                    return Err(origin.error(format!("the id {} is listed again", shown_id(ids, node as usize))));
                }
            }
            take(names)
        };
        let end = blocks::parse(source, self.dialect.cutting(), context, |text| self.parse(text, ids), consume)?;
        if let Some(missing) = describe_missing("name", rows.iter().map(|&row| row != NO_NODE), ids) {
            return Err(end.error(missing));
        }
        let [name, id] = [self.name, self.id].map(|column| column + 1);
        let added = counted((rows.len() - ids.count) as u64, "node");
        origin.notice(format!("column {name} names the ids in column {id}, and adds {added} without edges"), context);
        Ok(rows)
    }
}
