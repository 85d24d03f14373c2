//! Records which way the input listed each edge, and with which weight, for the file's sections of directions.

mod sections;
pub(in crate::graph) mod stored;
#[cfg(test)]
mod tests;

pub(super) use self::sections::DirectionSections;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{ArcPair, Duplicates};
use crate::storage::{Record, Sorter};

/// The bit of a record's payload that marks an inward arc. The bits above it are those of the weight.
const INWARD_BIT: u64 = 1;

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
        for (index, &[from, to]) in edges.iter().enumerate().filter(|(_, [from, to])| from != to) {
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
        let mut sections = DirectionSections::new(self.duplicates.is_some(), context);
        let mut open_key = None;
        let mut open_arc = ArcPair::default();
        self.sorter.finish(|window| {
            for record in window {
                if open_key.replace(record.key()).is_some_and(|key| key != record.key()) {
                    sections.push(std::mem::take(&mut open_arc))?;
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
            sections.push(open_arc)?;
        }
        Ok(sections)
    }
}
