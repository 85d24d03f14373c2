//! Parses a block of a clustering, and looks up its nodes in the graph.

use unicode_normalization::UnicodeNormalization;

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

/// The rows of one block.
#[derive(Default)]
pub(super) struct ParsedRows {
    pub(super) rows: Vec<Row>,
    /// The distinct labels. An empty one is no cluster.
    pub(super) labels: Names,
    /// The first few ids that the graph lacks, as messages show them.
    pub(super) unknown_ids: Vec<String>,
}

/// Parses the rows of one block.
pub(super) fn parse(text: &[u8], format: RowFormat, ids: Ids) -> Result<ParsedRows, Fault> {
    let RowFormat { dialect, columns } = format;
    let mut records = Records::new(text, dialect);
    let mut fields = Fields::new();
    let mut parsed = ParsedRows::default();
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
        let label = &*fields[columns.cluster];
        check_utf8(label).map_err(fault)?;
        if label.contains(&0) {
            return Err(fault(format!("{} holds a zero byte; is the file damaged?", excerpt(label))));
        }
        parsed.rows.push(Row { position, node, label: parsed.labels.number(label) });
    }
    Ok(parsed)
}

fn check_utf8(field: &[u8]) -> Result<(), String> {
    match str::from_utf8(field) {
        Ok(_) => Ok(()),
        Err(_) => Err(format!("{} is not UTF-8; save the table as UTF-8", excerpt(field))),
    }
}

/// Finds the node of an id, under any spelling that the file may have given it. `guess` is the likeliest node.
fn find_node(id: &[u8], ids: Ids, separator: Separator, guess: usize) -> Option<u32> {
    // In CSV, an id that a spreadsheet would run was written behind an apostrophe.
    if separator == Separator::Byte(b',')
        && let Some(bare) = behind_apostrophe(id)
        && let Some(node) = ids.find(bare, guess)
    {
        return Some(node);
    }
    if let Some(node) = ids.find(id, guess) {
        return Some(node);
    }
    // Some systems store an accent apart from its letter.
    let text = str::from_utf8(id).ok().filter(|text| !text.is_ascii())?;
    let normal_forms: [String; 2] = [text.nfc().collect(), text.nfd().collect()];
    normal_forms.iter().find_map(|form| ids.find(form.as_bytes(), guess))
}
