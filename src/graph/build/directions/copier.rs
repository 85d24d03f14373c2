//! Gives the arcs of a new graph the directions that chosen arcs of another graph have.

use super::{DirectionSections, SectionWriter};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::format::arrows::{Arrows, DirectionWeights};

/// Streams the sections of directions of a graph whose arcs are copies of those of a source graph.
pub(crate) struct DirectionCopier<'a> {
    arrows: Arrows<'a>,
    weights: Option<&'a [DirectionWeights]>,
    writer: SectionWriter,
}

impl<'a> DirectionCopier<'a> {
    /// Returns `None` if `source` keeps no directions. It must have been verified.
    pub(crate) fn new(source: &'a Graph, context: &Context) -> Result<Option<Self>> {
        let Some(arrows) = source.file.arrows()? else { return Ok(None) };
        let weights = source.file.direction_weights()?;
        let has_weights = weights.is_some();
        let writer = SectionWriter::new(has_weights, context);
        Ok(Some(DirectionCopier { arrows: Arrows::of_row(arrows, 0), weights, writer }))
    }

    /// Appends the directions of the next arcs, each given by the position of its original among the source's arcs.
    pub(crate) fn append(&mut self, originals: &[usize]) -> Result<()> {
        for &arc in originals {
            self.writer.push(match self.weights {
                Some(weights) => weights[arc],
                None => DirectionWeights::of_bits(self.arrows.get(arc)),
            })?;
        }
        Ok(())
    }

    /// Returns the finished sections.
    pub(crate) fn finish(self) -> Result<DirectionSections> {
        self.writer.finish()
    }
}
