//! Records which way the input listed each edge, and with which weight, for the file's sections of directions.

#[cfg(test)]
mod tests;

use crate::context::Context;
use crate::error::Result;
use crate::graph::format::arrows::{ARCS_PER_BYTE, Directions};
use crate::graph::{ArcPair, Duplicates, Graph};
use crate::storage::{Record, Sorter, Spill};

/// The bit of a record's payload that marks an inward arc. The bits above it are those of the weight.
const INWARD_BIT: u64 = 1;

/// The finished sections of directions.
pub(crate) struct DirectionSections {
    pub(super) arrows: Spill,
    /// The weights of both directions of each arc, if there are any.
    pub(super) weights: Option<Spill>,
    /// The greatest of those weights, where it has yet to be checked.
    pub(super) max_weight: f64,
}

/// Sorts the directions of arcs into the order of the graph's rows.
pub(super) struct DirectionSorter<'a> {
    /// A record's key is an arc's source and target. The repeats of a direction come lightest first at both ends, so
    /// they add up to the same bits there, however they were listed.
    sorter: Sorter<'a, u128>,
    /// How the repeats of one direction combine, or `None` if directions have no weights.
    duplicates: Option<Duplicates>,
}

impl<'a> DirectionSorter<'a> {
    pub(super) fn new(context: &'a Context, memory: usize, duplicates: Option<Duplicates>) -> Self {
        DirectionSorter { sorter: Sorter::new(context, memory), duplicates }
    }

    /// Adds both arcs of each edge. Loops have no direction. `weights` is ignored if directions have none.
    pub(super) fn add(&mut self, edges: &[[u32; 2]], weights: &[f64]) -> Result<()> {
        for (index, &[from, to]) in edges.iter().enumerate() {
            if from == to {
                continue;
            }
            // A weight is positive, so the shift loses nothing.
            let payload = if self.duplicates.is_some() { weights[index].to_bits() << 1 } else { 0 };
            let key = u64::from(from) << 32 | u64::from(to);
            let mirror = key.rotate_left(32);
            self.sorter.extend(&[u128::new(key, payload), u128::new(mirror, payload | INWARD_BIT)])?;
        }
        Ok(())
    }

    /// Returns the contents of the sections, which have an entry for each distinct arc, in order.
    pub(super) fn finish(self, context: &Context) -> Result<DirectionSections> {
        context.phase("Sorting directions", self.sorter.len(), "arcs");
        let has_weights = self.duplicates.is_some();
        let mut writer = SectionWriter::new(has_weights, context);
        let mut open_key = None;
        let mut open_arc = ArcPair::default();
        self.sorter.finish(|window| {
            for record in window {
                if open_key.replace(record.key()).is_some_and(|key| key != record.key()) {
                    writer.push(std::mem::take(&mut open_arc))?;
                }
                let is_inward = record.payload() & INWARD_BIT != 0;
                let so_far = if is_inward { &mut open_arc.inward } else { &mut open_arc.outward };
                let weight = f64::from_bits(record.payload() >> 1);
                *so_far = match self.duplicates {
                    None => 1.0,
                    Some(Duplicates::Sum) => *so_far + weight,
                    Some(Duplicates::Min | Duplicates::Error) if *so_far > 0.0 => *so_far,
                    Some(_) => weight,
                };
            }
            Ok(())
        })?;
        if open_key.is_some() {
            writer.push(open_arc)?;
        }
        writer.finish()
    }
}

/// Appends one arc after another to the sections.
struct SectionWriter {
    sections: DirectionSections,
    /// The arrows that do not fill a byte yet.
    open_byte: u8,
    arcs_in_byte: usize,
}

impl SectionWriter {
    fn new(has_weights: bool, context: &Context) -> Self {
        let sections = DirectionSections {
            arrows: Spill::new(context.spill_path()),
            weights: has_weights.then(|| Spill::new(context.spill_path())),
            max_weight: 0.0,
        };
        SectionWriter { sections, open_byte: 0, arcs_in_byte: 0 }
    }

    fn push(&mut self, arc: ArcPair) -> Result<()> {
        if let Some(weights) = &mut self.sections.weights {
            weights.append(bytemuck::bytes_of(&arc))?;
            // Each direction is the outward one of some arc.
            self.sections.max_weight = self.sections.max_weight.max(arc.outward);
        }
        self.open_byte |= arc.bits() << (2 * self.arcs_in_byte);
        self.arcs_in_byte += 1;
        if self.arcs_in_byte == ARCS_PER_BYTE {
            self.sections.arrows.append(&[self.open_byte])?;
            self.open_byte = 0;
            self.arcs_in_byte = 0;
        }
        Ok(())
    }

    fn finish(mut self) -> Result<DirectionSections> {
        if self.arcs_in_byte > 0 {
            self.sections.arrows.append(&[self.open_byte])?;
        }
        Ok(self.sections)
    }
}

/// Streams the sections of directions of a graph whose arcs are copies of those of a source graph.
pub(crate) struct DirectionCopier<'a> {
    source: Directions<'a>,
    writer: SectionWriter,
}

impl<'a> DirectionCopier<'a> {
    /// Returns `None` if `source` keeps no directions. It must have been verified.
    pub(crate) fn new(source: &'a Graph, context: &Context) -> Result<Option<Self>> {
        let writer_for = |source: Directions| SectionWriter::new(source.weights.is_some(), context);
        Ok(source.file.directions()?.map(|source| DirectionCopier { source, writer: writer_for(source) }))
    }

    /// Appends the directions of the next arcs, each given by the position of its original among the source's arcs.
    pub(crate) fn append(&mut self, originals: &[usize]) -> Result<()> {
        originals.iter().try_for_each(|&arc| self.writer.push(self.source.of_arc(arc)))
    }

    /// Returns the finished sections.
    pub(crate) fn finish(self) -> Result<DirectionSections> {
        self.writer.finish()
    }
}
