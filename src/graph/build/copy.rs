//! Writes a graph that is already mapped to an output.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, GraphWriter, IdWriter, Layout, RowBuffer};
use crate::storage::{Output, Spill};

impl Graph {
    /// Commits the output that this graph was built for.
    pub(crate) fn commit_to(&self, output: Output) -> Result<()> {
        output.commit_container(&self.file)
    }

    /// The same graph in another file, and maybe another layout.
    pub(crate) fn copy(&self, layout: Layout, output: &Output, context: &Context) -> Result<Graph> {
        let adjacency = self.adjacency(context)?;
        let mut writer = GraphWriter::new(context, layout, adjacency.is_weighted(), Some(output))?;
        let (empty_batch, loops) = (writer.batch(), self.loops()?);
        let encode = |(buffer, arcs): &mut (RowBuffer, Vec<(u32, f64)>), nodes: std::ops::Range<u32>| {
            let mut batch = empty_batch.clone();
            for node in nodes {
                adjacency.row(node, buffer).list_as_stored(node, loops, arcs);
                batch.push_row(node, arcs.iter().copied());
            }
            batch
        };
        adjacency.scan(context, "Writing", encode, |batch| writer.append(&batch))?;
        if let Some(arrows) = self.arrows()? {
            writer.arrows.insert(Spill::new(context.spill_path())).append(arrows)?;
        }
        let sizes = self.node_sizes(context)?.map(<[u32]>::to_vec);
        writer.finish(IdWriter::copy_of(self.ids(context)?, context)?.with_sizes(sizes))
    }
}
