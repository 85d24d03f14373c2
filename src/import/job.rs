//! What every format's reader shares: the settings of one import, and how its graph is begun and finished.

use super::options::ReadOptions;
use crate::context::Context;
use crate::error::{Result, counted, require};
use crate::graph::{BuildReport, Builder, BuiltGraph, Duplicates, Graph, Layout, Numbering};
use crate::storage::Output;

/// The settings for reading one graph.
#[derive(Clone, Copy)]
pub(super) struct Import<'a> {
    pub(super) options: &'a ReadOptions,
    pub(super) layout: Layout,
    /// Where the graph file goes, or `None` for a temporary file.
    pub(super) output: Option<&'a Output>,
    pub(super) context: &'a Context,
}

impl<'a> Import<'a> {
    /// Returns the settings for reading a graph into a temporary file.
    pub(super) fn temporary(options: &'a ReadOptions, context: &'a Context) -> Self {
        Import { options, layout: Layout::Packed, output: None, context }
    }

    /// Begins a graph that treats loops, repeats and directions as the options say.
    pub(super) fn builder(&self, numbering: Numbering, weighted: bool) -> Builder<'a> {
        Builder::new(self.context, numbering, self.options.build_options(self.layout, weighted))
    }

    /// Begins a graph without weights.
    pub(super) fn unweighted_builder(&self, numbering: Numbering) -> Builder<'a> {
        let weighted = false;
        self.builder(numbering, weighted)
    }

    /// Makes each edge lead both ways, if directions are kept, for an input that says that it is undirected.
    pub(super) fn declare_undirected(&self, builder: &mut Builder) {
        if self.options.keeps_directions() {
            builder.lead_both_ways();
            self.context.notice("the input is undirected, so each edge leads both ways with its whole weight");
        }
    }

    /// Tells the user, if directions are kept, that some edges have none. `--directed` refuses those.
    pub(super) fn allow_undirected_edges(&self) -> Result<()> {
        require(
            !self.options.directed,
            "--directed does not apply, since the input has undirected edges; leave it out, or convert with \
             --keep-directions, which leads them both ways",
        )?;
        if self.options.keep_directions {
            self.context.notice("the input has undirected edges, and each leads both ways with its whole weight");
        }
        Ok(())
    }

    /// Writes the graph, and tells the user what was dropped and merged.
    pub(super) fn finish(&self, builder: Builder) -> Result<Graph> {
        let weight_note = match self.options.duplicates.unwrap_or_default() {
            Duplicates::Max => ", keeping the greatest weight",
            Duplicates::Min => ", keeping the least weight",
            _ => ", adding their weights (--duplicates chooses otherwise)",
        };
        self.write_and_report(builder, weight_note)
    }

    /// Finishes a graph whose edges may be the entries of a symmetric matrix. That lists each edge from both ends,
    /// so each weight counts once, unless the options say what becomes of repeats.
    pub(super) fn finish_matrix(&self, mut builder: Builder, is_symmetric: bool) -> Result<Graph> {
        if !is_symmetric || self.options.duplicates.is_some() {
            return self.finish(builder);
        }
        builder.halve_weights();
        self.write_and_report(builder, "; the matrix is symmetric, so each weight counts once")
    }

    /// Writes the graph and gives the notices. `weight_note` says what became of the weights of repeated pairs.
    fn write_and_report(&self, builder: Builder, weight_note: &str) -> Result<Graph> {
        let BuiltGraph { graph, report } = builder.finish(self.output)?;
        self.report_dropped(&report);
        if report.repeats.count > 0 {
            let pairs = counted(report.repeats.count, "repeated or reversed pair");
            let weight_note = if graph.info().weighted { weight_note } else { "" };
            self.context.notice(format!("merged {pairs}{weight_note}"));
        }
        Ok(graph)
    }

    /// Tells the user of the loops and the edges of weight 0 that were dropped.
    pub(super) fn report_dropped(&self, report: &BuildReport) {
        if report.loops_dropped > 0 {
            let loops = counted(report.loops_dropped, "loop");
            self.context.notice(format!("dropped {loops} (--loops keep keeps them)"));
        }
        if report.zero_weights > 0 {
            let edges = counted(report.zero_weights, "edge");
            self.context.notice(format!("dropped {edges} of weight 0; the nodes stay"));
        }
    }
}
