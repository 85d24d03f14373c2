//! The graph of the edges that lie inside the clusters of a clustering.

use super::id_writer::IdWriter;
use super::renaming::Ranked;
use super::writer::GraphWriter;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Layout};

impl Graph {
    /// Writes a temporary graph of the same nodes, without their ids and without the edges between clusters.
    pub(crate) fn inner_edges(&self, labels: &[u32], keeps_directions: bool, context: &Context) -> Result<Graph> {
        let ids = IdWriter::range(0, self.node_count() as u32, context);
        let is_inner = |a: u32, b: u32| labels[a as usize] == labels[b as usize];
        if keeps_directions {
            let ranked = Ranked { ids, rank_of: (0..labels.len() as u32).collect(), repeated: None };
            return self.rebuilt(ranked, &is_inner, Layout::Packed, None, context);
        }
        let mut writer = GraphWriter::new(context, Layout::Packed, self.info().weighted, None)?;
        self.copy_rows(is_inner, &mut writer, "Separating the clusters", context)?;
        writer.finish(ids)
    }
}
