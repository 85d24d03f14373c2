//! The texts of a graph's nodes, kept as records.

use super::NodeRecord;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::storage::{Audience, Bytes, Spill};

/// The entry of [`NodeTexts::starts`] for a node without a text.
pub(super) const NO_TEXT: u64 = 0;

/// A text for some or all nodes of a graph, from [`read_texts`](crate::import::read_texts). They lie in temporary files.
#[derive(Debug)]
pub struct NodeTexts {
    records: Bytes,
    /// A `u64` for each node: where its record starts, plus 1; or [`NO_TEXT`].
    starts: Bytes,
    /// Who may read the file that they come from.
    pub(crate) audience: Audience,
}

impl NodeTexts {
    /// Takes records, and for each node where its own starts, plus 1; or [`NO_TEXT`].
    pub(crate) fn new(records: Bytes, starts: Vec<u64>, context: &Context) -> Result<NodeTexts> {
        let mut spilled = Spill::new(context.spill_path());
        spilled.append(bytemuck::cast_slice(&starts))?;
        Ok(NodeTexts { records, starts: spilled.into_bytes()?, audience: Audience::default() })
    }

    /// Returns a node's record, which is empty if it has no text.
    pub(crate) fn record(&self, node: u32) -> NodeRecord<'_> {
        match bytemuck::cast_slice::<u8, u64>(&self.starts)[node as usize] {
            NO_TEXT => NodeRecord::default(),
            start => NodeRecord::read(&self.records, start as usize - 1),
        }
    }

    /// Returns a node's text, which may be empty, with its end cut off if it has more than `max_chars` characters.
    pub(crate) fn beginning(&self, node: u32, max_chars: usize) -> String {
        let whole = self.record(node).text.trim_ascii();
        // A character has up to four bytes, and one more shows that the text goes on.
        let enough = String::from_utf8_lossy(&whole[..whole.len().min(4 * (max_chars + 2))]);
        let text = enough.trim();
        match text.chars().nth(max_chars) {
            None => text.into(),
            Some(_) => text.chars().take(max_chars - 1).chain(['…']).collect(),
        }
    }

    /// Fails unless these may be the texts of `graph`.
    pub(crate) fn check_fit(&self, graph: &Graph) -> Result<()> {
        if self.starts.len() == graph.node_count() * size_of::<u64>() {
            return Ok(());
        }
        Err(Error::Impossible("the texts were read for a graph with another number of nodes".into()))
    }
}
