//! Collects and writes the sections of directions.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::format::arrows::{ARCS_PER_BYTE, Directions, MAX_SCALED_WEIGHT};
use crate::graph::format::sections::{ARROWS, DIRECTION_WEIGHTS, Summary};
use crate::graph::{ArcPair, Graph};
use crate::storage::{ContainerWriter, Spill};

/// The bytes of a section that are copied at a time.
const PIECE_BYTES: usize = 1 << 20;

/// The directions of a graph's arcs, in the order of its rows.
pub(in crate::graph::build) struct DirectionSections {
    arrows: Spill,
    /// The arrows that do not fill a byte yet.
    open_byte: u8,
    arcs_in_byte: usize,
    /// The weights of both directions of each arc, if there are any.
    weights: Option<Spill>,
    /// The greatest of those weights, where it has yet to be checked.
    max_weight: f64,
}

impl DirectionSections {
    pub(crate) fn new(has_weights: bool, context: &Context) -> Self {
        let spill = || Spill::new(context.spill_path());
        let weights = has_weights.then(spill);
        DirectionSections { arrows: spill(), open_byte: 0, arcs_in_byte: 0, weights, max_weight: 0.0 }
    }

    /// Copies the sections of a graph that has been verified, if it has them.
    pub(crate) fn copy_of(graph: &Graph, context: &Context) -> Result<Option<Self>> {
        let Some(Directions { arrows, weights }) = graph.file.directions()? else { return Ok(None) };
        let mut copy = DirectionSections::new(weights.is_some(), context);
        let weights = weights.map(bytemuck::cast_slice).zip(copy.weights.as_mut());
        for (section, spill) in std::iter::once((arrows, &mut copy.arrows)).chain(weights) {
            for piece in section.chunks(PIECE_BYTES) {
                context.check_cancelled()?;
                spill.append(piece)?;
                graph.file.done_with(piece, context);
            }
        }
        Ok(Some(copy))
    }

    /// Appends the directions of the next arc.
    pub(crate) fn push(&mut self, arc: ArcPair) -> Result<()> {
        if let Some(weights) = &mut self.weights {
            weights.append(bytemuck::bytes_of(&arc))?;
            // Each direction is the outward one of some arc.
            self.max_weight = self.max_weight.max(arc.outward);
        }
        self.open_byte |= arc.bits() << (2 * self.arcs_in_byte);
        self.arcs_in_byte = (self.arcs_in_byte + 1) % ARCS_PER_BYTE;
        if self.arcs_in_byte == 0 { self.arrows.append(&[std::mem::take(&mut self.open_byte)]) } else { Ok(()) }
    }

    /// Writes the sections, and sets their flags in a summary whose totals are final.
    pub(in crate::graph) fn write(mut self, file: &mut ContainerWriter, summary: &mut Summary) -> Result<()> {
        if self.arcs_in_byte > 0 {
            self.arrows.append(&[self.open_byte])?;
        }
        summary.has_arrows = 1;
        file.section_from(ARROWS, &self.arrows)?;
        let Some(weights) = &self.weights else { return Ok(()) };
        if self.max_weight * summary.weight_scale() > MAX_SCALED_WEIGHT {
            let cause = "one direction weighs over 1e38 times as much as any merged edge; give --duplicates max";
            return Err(Error::Impossible(cause.into()));
        }
        summary.has_direction_weights = 1;
        file.section_from(DIRECTION_WEIGHTS, weights)
    }
}
