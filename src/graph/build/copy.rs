//! Writes a graph that is already mapped to an output.

use std::ops::Range;

use super::id_writer::IdWriter;
use super::writer::GraphWriter;
use crate::context::Context;
use crate::error::Result;
use crate::graph::access::adjacency::ArcLister;
use crate::graph::{Graph, Layout};
use crate::storage::{Output, Spill};

impl Graph {
    /// Commits the output that this graph was built for.
    pub(crate) fn commit_to(&self, output: Output) -> Result<()> {
        output.commit_container(&self.file.container)
    }

    /// Writes the same graph to the draft of `output`, in any layout, and maps the copy.
    pub(crate) fn copy(&self, layout: Layout, output: &Output, context: &Context) -> Result<Graph> {
        let adjacency = self.adjacency(context)?;
        let mut writer = GraphWriter::new(context, layout, adjacency.is_weighted(), Some(output))?;
        let empty_batch = writer.batch();
        let loops = self.loops()?;
        let encode = |lister: &mut ArcLister, nodes: Range<u32>| {
            let mut batch = empty_batch.clone();
            for node in nodes {
                batch.push_row(node, lister.list(&adjacency, node, loops).iter().copied());
            }
            batch
        };
        adjacency.scan(context, "Writing", encode, |batch| writer.append(&batch))?;
        if let Some(arrows) = self.file.arrows()? {
            let mut section = Spill::new(context.spill_path());
            section.append(arrows)?;
            writer.set_arrows(section);
        }
        let sizes = self.node_sizes(context)?.map(<[u32]>::to_vec);
        writer.finish(IdWriter::copy_of(self.ids(context)?, context)?.with_sizes(sizes))
    }
}
