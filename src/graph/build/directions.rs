//! Records which way the input listed each edge, for the file's section of directions.

use super::edge_batch::EdgeBatch;
use crate::context::Context;
use crate::error::Result;
use crate::graph::format::arrows::{ARCS_PER_BYTE, INWARD, OUTWARD};
use crate::storage::{Record, Sorter, Spill};

/// The smallest positive weight.
const MIN_WEIGHT: f64 = f64::from_bits(1);

/// Sorts the directions of arcs into the order of the graph's rows.
pub(super) struct DirectionSorter<'a> {
    /// A record's key is an arc's source and target, and its payload is one direction bit.
    sorter: Sorter<'a, u128>,
}

impl<'a> DirectionSorter<'a> {
    pub(super) fn new(context: &'a Context, memory: usize) -> Self {
        DirectionSorter { sorter: Sorter::new(context, memory) }
    }

    /// Adds both arcs of each edge. Loops have no direction.
    pub(super) fn add(&mut self, edges: &[[u32; 2]]) -> Result<()> {
        let arc = |source: u32, target: u32, direction: u8| {
            u128::new(u64::from(source) << 32 | u64::from(target), u64::from(direction))
        };
        for &[from, to] in edges {
            if from != to {
                self.sorter.extend(&[arc(from, to, OUTWARD), arc(to, from, INWARD)])?;
            }
        }
        Ok(())
    }

    /// Returns the contents of the section: the direction bits of each distinct arc, in order.
    pub(super) fn finish(self, context: &Context) -> Result<Spill> {
        context.phase("Sorting directions", self.sorter.len(), "arcs");
        let mut section = Spill::new(context.spill_path());
        let mut arc_count = 0;
        let mut last_key = None;
        let mut byte = 0;
        self.sorter.finish(|window| {
            for record in window {
                if last_key != Some(record.key()) {
                    last_key = Some(record.key());
                    if arc_count > 0 && arc_count % ARCS_PER_BYTE == 0 {
                        section.append(&[byte])?;
                        byte = 0;
                    }
                    arc_count += 1;
                }
                byte |= (record.payload() as u8) << (2 * ((arc_count - 1) % ARCS_PER_BYTE));
            }
            Ok(())
        })?;
        if arc_count > 0 {
            section.append(&[byte])?;
        }
        Ok(section)
    }
}

/// Lists an edge so that a builder gives it this weight and this direction, as seen from its first end.
pub(super) fn push_directed_edge(batch: &mut EdgeBatch, [a, b]: [u32; 2], direction: u8, weight: Option<f64>) {
    match direction {
        OUTWARD => batch.push([a, b], weight),
        INWARD => batch.push([b, a], weight),
        _ => {
            // The builder adds the two halves up again. A half of 0 would drop the edge.
            let half = weight.map(|weight| (weight / 2.0).max(MIN_WEIGHT));
            batch.push([a, b], half);
            batch.push([b, a], half);
        }
    }
}
