//! Writes a graph that is already mapped to an output.

use std::ops::Range;

use super::directions::DirectionSections;
use super::id_writer::IdWriter;
use super::writer::GraphWriter;
use crate::context::Context;
use crate::error::Result;
use crate::graph::access::adjacency::ArcLister;
use crate::graph::{Graph, Layout};
use crate::storage::{Output, Spill};

/// The bytes of a section that are copied at a time.
const PIECE_BYTES: usize = 1 << 20;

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
            let arrows = self.copy_section(arrows, context)?;
            let weights = match self.file.direction_weights()? {
                Some(weights) => Some(self.copy_section(bytemuck::cast_slice(weights), context)?),
                None => None,
            };
            // Verifying has checked the weights.
            writer.set_directions(DirectionSections { arrows, weights, max_weight: 0.0 });
        }
        let sizes = self.node_sizes(context)?.map(<[u32]>::to_vec);
        writer.finish(IdWriter::copy_of(self.ids(context)?, context)?.with_sizes(sizes))
    }

    /// Copies a section of this graph's file to a spill.
    fn copy_section(&self, section: &[u8], context: &Context) -> Result<Spill> {
        let mut copy = Spill::new(context.spill_path());
        for piece in section.chunks(PIECE_BYTES) {
            context.check_cancelled()?;
            copy.append(piece)?;
            self.file.done_with(piece, context);
        }
        Ok(copy)
    }
}
