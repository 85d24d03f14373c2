//! The directions that a graph file may keep: two bits for each arc.

use crate::error::Result;
use crate::graph::EdgeBatch;
use crate::storage::{Record, Sorter, Spill};

/// The input listed the edge from this arc's node to its target.
pub(crate) const OUTWARD: u8 = 1;
/// It listed it the other way. An arc has one of the two, or both.
pub(crate) const INWARD: u8 = 2;
pub(crate) const ARCS_PER_BYTE: usize = 4;

/// Those of one row.
#[derive(Clone, Copy)]
pub(crate) struct Arrows<'a> {
    bytes: &'a [u8],
    first_arc: usize,
}

impl<'a> Arrows<'a> {
    pub(crate) fn of_row(bytes: &'a [u8], first_arc: usize) -> Self {
        Arrows { bytes, first_arc }
    }

    #[inline]
    pub(crate) fn get(self, at: usize) -> u8 {
        let arc = self.first_arc + at;
        self.bytes[arc / ARCS_PER_BYTE] >> (2 * (arc % ARCS_PER_BYTE)) & (OUTWARD | INWARD)
    }
}

/// Lists an edge so that a builder gives it this direction, as seen from its first end, and this weight.
pub(crate) fn push_edge(batch: &mut EdgeBatch, [a, b]: [u32; 2], direction: u8, weight: Option<f64>) {
    match direction {
        OUTWARD => batch.push([a, b], weight),
        INWARD => batch.push([b, a], weight),
        _ => {
            // The two halves add up to the weight again, even to the least.
            let half = weight.map(|weight| (weight / 2.0).max(f64::from_bits(1)));
            batch.push([a, b], half);
            batch.push([b, a], half);
        }
    }
}

pub(crate) fn add_edges(sorter: &mut Sorter<u128>, edges: &[[u32; 2]]) -> Result<()> {
    let arc = |a: u32, b: u32, direction: u8| u128::new(u64::from(a) << 32 | u64::from(b), u64::from(direction));
    let mut proper = edges.iter().filter(|[a, b]| a != b);
    proper.try_for_each(|&[a, b]| sorter.extend(&[arc(a, b, OUTWARD), arc(b, a, INWARD)]))
}

/// The distinct sorted keys are the graph's arcs, in the order of its rows.
pub(crate) fn write(sorter: Sorter<u128>, into: &mut Spill) -> Result<()> {
    let (mut arcs, mut last_key, mut byte) = (0, None, 0);
    sorter.finish(|window| {
        for record in window {
            if last_key.replace(record.key()) != Some(record.key()) {
                if arcs > 0 && arcs % ARCS_PER_BYTE == 0 {
                    into.append(&[std::mem::take(&mut byte)])?;
                }
                arcs += 1;
            }
            byte |= (record.payload() as u8) << (2 * ((arcs - 1) % ARCS_PER_BYTE));
        }
        Ok(())
    })?;
    if arcs > 0 { into.append(&[byte]) } else { Ok(()) }
}
