//! Parses a block of a clustering, and looks up its nodes in the graph.

use super::columns::RowFormat;
use crate::conventions::behind_apostrophe;
use crate::error::{Examples, counted, excerpt};
use crate::graph::{Ids, NO_NODE, Names};
use crate::import::source::Fault;
use crate::import::table::{Fields, Records, Separator};

/// One row of a clustering.
pub(super) struct Row {
    /// Where it starts in its block.
    pub(super) position: usize,
    /// `NO_NODE` if the row names no node, or one that the graph lacks.
    pub(super) node: u32,
    /// The number of its label in the block's `labels`.
    pub(super) label: u32,
}

/// The labels in one column of a block.
#[derive(Default)]
pub(super) struct LabelColumn {
    distinct: Names,
    /// The number in `distinct` of each row's label.
    numbers: Vec<u32>,
}

impl LabelColumn {
    /// Returns the label of the block's row at `index`.
    pub(super) fn label_of(&self, index: usize) -> &[u8] {
        self.distinct.get(self.numbers[index])
    }
}

/// The rows of one block.
#[derive(Default)]
pub(super) struct ParsedRows {
    pub(super) rows: Vec<Row>,
    /// The distinct labels. An empty one is no cluster.
    pub(super) labels: Names,
    /// The levels above that of `labels`, finest first.
    pub(super) coarser: Vec<LabelColumn>,
    /// The first few ids that the graph lacks, as messages show them.
    pub(super) unknown_ids: Vec<String>,
}

/// Parses the rows of one block.
pub(super) fn parse(text: &[u8], format: &RowFormat, ids: Ids) -> Result<ParsedRows, Fault> {
    let RowFormat { dialect, columns, coarser_columns, .. } = format;
    let mut records = Records::new(text, *dialect);
    let mut fields = Fields::new();
    let mut parsed = ParsedRows::default();
    parsed.coarser.resize_with(coarser_columns.len(), LabelColumn::default);
    let mut previous_node = 0;
    while let Some(position) = records.next(&mut fields)? {
        let fault = |cause: String| Fault::new(position, cause);
        if fields.len() < dialect.width || fields[dialect.width..].iter().any(|field| !field.is_empty()) {
            let expected = counted(dialect.width as u64, "field");
            return Err(fault(format!("expected {expected} with a cluster among them")));
        }
        let mut node = NO_NODE;
        if let Some(column) = columns.node {
            let id = &*fields[column];
            if let Some(known) = find_node(id, ids, dialect.separator, previous_node + 1) {
                node = known;
                previous_node = known as usize;
            } else {
                check_utf8(id).map_err(fault)?;
                if parsed.unknown_ids.len() < Examples::MAX_KEPT {
                    parsed.unknown_ids.push(excerpt(id));
                }
            }
        }
        let label = format.label(&fields[columns.cluster], 0);
        check_text(label).map_err(fault)?;
        parsed.rows.push(Row { position, node, label: parsed.labels.number(label) });
        for ((level, &column), number) in parsed.coarser.iter_mut().zip(coarser_columns).zip(1..) {
            check_text(&fields[column]).map_err(fault)?;
            level.numbers.push(level.distinct.number(format.label(&fields[column], number)));
        }
    }
    Ok(parsed)
}

/// Checks that a field is UTF-8 without a zero byte.
pub(super) fn check_text(field: &[u8]) -> Result<(), String> {
    check_utf8(field)?;
    if field.contains(&0) {
        return Err(format!("{} holds a zero byte; is the file damaged?", excerpt(field)));
    }
    Ok(())
}

fn check_utf8(field: &[u8]) -> Result<(), String> {
    match str::from_utf8(field) {
        Ok(_) => Ok(()),
        Err(_) => Err(format!("{} is not UTF-8; save the table as UTF-8", excerpt(field))),
    }
}

/// Finds the node of an id, under any spelling that the file may have given it. `guess` is the likeliest node.
pub(super) fn find_node(id: &[u8], ids: Ids, separator: Separator, guess: usize) -> Option<u32> {
    // In CSV, an id that a spreadsheet would run was written behind an apostrophe.
    if separator == Separator::Byte(b',')
        && let Some(bare) = behind_apostrophe(id)
        && let Some(node) = ids.find(bare, guess)
    {
        return Some(node);
    }
    ids.find_in_any_form(id, guess)
}
