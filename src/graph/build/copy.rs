//! Copies a graph that is already mapped: whole, or without the edges between clusters.

use std::ops::Range;

use super::directions::DirectionSections;
use crate::context::Context;
use crate::error::Result;
use crate::graph::access::adjacency::ArcLister;
use crate::graph::{Graph, GraphWriter, IdWriter, Layout, Ranked};
use crate::storage::Output;

impl Graph {
    /// Commits the output that this graph was built for.
    pub(crate) fn commit_to(&self, output: Output) -> Result<()> {
        output.commit_container(&self.file.container)
    }

    /// Writes the same graph to the draft of `output`, in any layout, and maps the copy.
    pub(crate) fn copy(&self, layout: Layout, output: &Output, context: &Context) -> Result<Graph> {
        self.copy_of_edges(layout, true, output, context)
    }

    /// Works as [`Graph::copy`], but may leave the directions out.
    pub(crate) fn copy_of_edges(
        &self,
        layout: Layout,
        keeps_directions: bool,
        output: &Output,
        context: &Context,
    ) -> Result<Graph> {
        let mut writer = GraphWriter::new(context, layout, self.info().weighted, Some(output))?;
        self.copy_rows(|_, _| true, &mut writer, "Writing", context)?;
        if keeps_directions {
            writer.directions = DirectionSections::copy_of(self, context)?;
        }
        let sizes = self.node_sizes(context)?.map(<[u32]>::to_vec);
        writer.finish(IdWriter::copy_of(self.ids(context)?, context)?.with_sizes(sizes))
    }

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

    /// Gives `writer` every row, with the arcs that are `kept`.
    fn copy_rows(
        &self,
        kept: impl Fn(u32, u32) -> bool + Sync,
        writer: &mut GraphWriter,
        phase: &str,
        context: &Context,
    ) -> Result<()> {
        let adjacency = self.adjacency(context)?;
        let empty_batch = writer.batch();
        let loops = self.loops()?;
        let encode = |lister: &mut ArcLister, nodes: Range<u32>| {
            let mut batch = empty_batch.clone();
            for node in nodes {
                let arcs = lister.list(&adjacency, node, loops).iter().copied();
                batch.push_row(node, arcs.filter(|&(target, _)| kept(node, target)));
            }
            batch
        };
        adjacency.scan(context, phase, encode, |batch| writer.append(&batch))
    }
}
