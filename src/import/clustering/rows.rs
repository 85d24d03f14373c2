//! Parses a block of a clustering, and looks up its nodes in the graph.

use super::columns::RowFormat;
use crate::error::{Examples, Result, excerpt};
use crate::graph::{Ids, NO_NODE, Names};
use crate::import::input::{Fault, check_text};
use crate::import::table::find_node;

/// The rows of one block.
#[derive(Default)]
pub(super) struct ParsedRows {
    /// Where each row starts in its block, and its node. That is `NO_NODE` if it names none that the graph has.
    pub(super) rows: Vec<(usize, u32)>,
    /// Each row's label on each level, finest first. An empty one is no cluster.
    pub(super) labels: Names,
    /// The first few ids that the graph lacks, as messages show them.
    pub(super) unknown_ids: Vec<String>,
}

/// Parses the rows of one block.
pub(super) fn parse(text: &[u8], format: &RowFormat, ids: Ids) -> Result<ParsedRows, Fault> {
    let dialect = format.dialect;
    let mut parsed = ParsedRows::default();
    let mut next_node = 0;
    format.for_each_row(text, |position, id, fields| {
        let node = id.and_then(|id| find_node(id, ids, dialect.separator, next_node));
        match (node, id) {
            (Some(node), _) => next_node = node as usize + 1,
            (None, Some(id)) => {
                check_text(id)?;
                parsed.unknown_ids.extend((parsed.unknown_ids.len() < Examples::MAX_KEPT).then(|| excerpt(id)));
            }
            (None, None) => {}
        }
        parsed.rows.push((position, node.unwrap_or(NO_NODE)));
        let mut labels = (0..format.levels.len()).map(|level| format.label(fields, level));
        labels.try_for_each(|label| check_text(label).map(|()| parsed.labels.push_unindexed(label)))
    })?;
    Ok(parsed)
}
