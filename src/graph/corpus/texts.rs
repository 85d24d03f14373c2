//! The texts of a graph's nodes.

use super::records::Record;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::storage::{Audience, Bytes};

/// The entry of [`NodeTexts::starts`] for a node without a text.
pub(super) const NO_TEXT: u64 = 0;

/// A text for some or all nodes of a graph, from [`read_texts`](crate::import::read_texts). They lie in temporary files.
#[derive(Debug)]
pub struct NodeTexts {
    pub(super) records: Bytes,
    /// A `u64` for each node: where its record starts, plus 1; or [`NO_TEXT`].
    pub(super) starts: Bytes,
    /// Who may read the file that they come from.
    pub(crate) audience: Audience,
}

impl NodeTexts {
    /// Returns the number of a node's type, and its text. A node without a text has the type 0.
    pub(crate) fn type_and_text(&self, node: u32) -> (u32, &[u8]) {
        let start = bytemuck::cast_slice::<u8, u64>(&self.starts)[node as usize];
        if start == NO_TEXT {
            return (0, &[]);
        }
        let record = Record::read(&self.records, start as usize - 1);
        (record.type_number, record.text)
    }

    /// Fails unless these may be the texts of `graph`.
    pub(crate) fn check_fit(&self, graph: &Graph) -> Result<()> {
        if self.starts.len() == graph.node_count() * size_of::<u64>() {
            return Ok(());
        }
        Err(Error::Impossible("the texts were read for a graph with another number of nodes".into()))
    }
}
