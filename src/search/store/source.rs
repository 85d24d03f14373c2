//! What a store is made from: a corpus, or the contents of another store.

use crate::graph::lengths::{Lengths, Scale};
use crate::graph::{Adjacency, Clustering, ColumnOfType, Ids, NodeRecord, NodeTexts};

/// The nodes, numbered in id order, with their edges and blocks.
pub(crate) struct Source<'a> {
    pub(crate) graph: &'a Adjacency<'a>,
    /// `None` if the ids are those in `texts`.
    pub(crate) ids: Option<Ids<'a>>,
    /// `None` if each node's id is its text.
    pub(crate) texts: Option<&'a NodeTexts>,
    /// The names of the types, of which the first is empty.
    pub(crate) types: Vec<&'a [u8]>,
    /// The columns that the texts number.
    pub(crate) columns: &'a [ColumnOfType],
    pub(crate) blocks: &'a Clustering,
    pub(crate) lengths: Lengths,
    /// Turns the store's units into the lengths that it reports.
    pub(crate) scale: Scale,
    /// Turns the graph's weights into units.
    pub(crate) weight_scale: Scale,
}

impl Source<'_> {
    /// Returns a node's id, type and text. An id that is a number is spelled into `digits`.
    pub(super) fn record<'a>(&'a self, node: u32, digits: &'a mut itoa::Buffer) -> NodeRecord<'a> {
        let stored = self.texts.map(|texts| texts.record(node));
        let id = self.ids.as_ref().map_or(stored.unwrap_or_default().id, |ids| ids.get(node as usize, digits));
        NodeRecord { id, ..stored.unwrap_or(NodeRecord { text: id, ..NodeRecord::default() }) }
    }

    /// Returns the bytes of a node's values, without looking its id up unless that is the text.
    pub(super) fn value_bytes(&self, node: u32) -> usize {
        let digits = &mut itoa::Buffer::new();
        let record = self.texts.map_or_else(|| self.record(node, digits), |texts| texts.record(node));
        record.text.len() + record.layout.len()
    }

    /// Returns each node's type.
    pub(super) fn type_numbers(&self) -> Vec<u16> {
        let type_of = |node| self.texts.map_or(0, |texts| texts.record(node).type_number as u16);
        (0..self.graph.node_count() as u32).map(type_of).collect()
    }
}
