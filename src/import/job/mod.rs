//! What every format's reader shares: the settings of one import, and how its graph is begun and finished.

pub(super) mod sides;

use super::options::ReadOptions;
use super::table::triples::Literals;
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
    /// Where RDF's literals go, if they are wanted.
    pub(super) literals: Option<&'a Literals>,
    pub(super) context: &'a Context,
}

impl<'a> Import<'a> {
    /// Returns the settings for reading a graph into a temporary file.
    pub(super) fn temporary(options: &'a ReadOptions, context: &'a Context) -> Self {
        Import { options, layout: Layout::Packed, output: None, literals: None, context }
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

    /// Makes each edge lead both ways, if directions are kept and the input says that it `is_undirected`.
    pub(super) fn declare_undirected(&self, is_undirected: bool, builder: &mut Builder) {
        if is_undirected && self.options.keeps_directions() {
            builder.lead_both_ways();
            self.context.notice("the input is undirected, so each edge leads both ways with its whole weight");
        }
    }

    /// Writes the graph, and tells the user what was dropped and merged.
    pub(super) fn finish(&self, builder: Builder) -> Result<Graph> {
        let is_symmetric = false;
        self.finish_matrix(builder, is_symmetric)
    }

    /// Works as `finish` for edges that may be the entries of a symmetric matrix. That lists each edge from both ends,
    /// so each weight counts once, unless the options say what becomes of repeats.
    pub(super) fn finish_matrix(&self, mut builder: Builder, is_symmetric: bool) -> Result<Graph> {
        let weight_note = match self.options.duplicates {
            None if is_symmetric => {
                builder.halve_weights();
                "; the matrix is symmetric, so each weight counts once"
            }
            Some(Duplicates::Max) => ", keeping the greatest weight",
            Some(Duplicates::Min) => ", keeping the least weight",
            _ => ", adding their weights (--duplicates chooses otherwise)",
        };
        if builder.report().two_way > 0 && self.options.keeps_directions() {
            let rule = "--directed does not apply, since the input has undirected edges; leave it out, or convert with \
                        --keep-directions, which leads them both ways";
            require(!self.options.directed, rule)?;
            self.context.notice("the input has undirected edges, and each leads both ways with its whole weight");
        }
        let BuiltGraph { graph, report } = builder.finish(self.output)?;
        self.report_dropped(&report);
        let weight_note = if graph.info().weighted { weight_note } else { "" };
        self.tell_of(report.repeats.count, "repeated or reversed pair", |pairs| format!("merged {pairs}{weight_note}"));
        Ok(graph)
    }

    /// Tells the user of the loops and the edges of weight 0 that were dropped.
    pub(super) fn report_dropped(&self, report: &BuildReport) {
        self.tell_of(report.loops_dropped, "loop", |loops| format!("dropped {loops} (--loops keep keeps them)"));
        self.tell_of(report.zero_weights, "edge", |edges| format!("dropped {edges} of weight 0; the nodes stay"));
    }

    /// Gives a notice about a number of things, unless there are none.
    pub(super) fn tell_of(&self, count: u64, noun: &str, notice: impl FnOnce(String) -> String) {
        if count > 0 {
            self.context.notice(notice(counted(count, noun)));
        }
    }
}
