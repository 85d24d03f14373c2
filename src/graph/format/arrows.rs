//! The directions that a graph file may keep: two bits for each arc, and a weight for each direction.

use bytemuck::{Pod, Zeroable};
use derive_more::{Add, Mul, Sub};

/// The bit that says that the input listed the edge from this arc's node to its target.
pub(crate) const OUTWARD: u8 = 1;
/// The bit that says that the input listed the edge the other way. An arc has one of the two bits, or both.
pub(crate) const INWARD: u8 = 2;
/// The number of arcs whose directions share a byte, the first in the lowest bits.
pub(in crate::graph) const ARCS_PER_BYTE: usize = 4;
/// The most that one direction may weigh, against the heaviest edge. It outweighs its own edge only where repeats
/// are not added up.
pub(in crate::graph) const MAX_SCALED_WEIGHT: f64 = 1e38;

/// The weights of the two arcs between a node and a neighbour. An absent arc weighs 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Pod, Zeroable, Add, Sub, Mul)]
#[repr(C)]
pub(crate) struct ArcPair {
    /// From the node to the neighbour.
    pub(crate) outward: f64,
    /// From the neighbour to the node.
    pub(crate) inward: f64,
}

/// The unweighted pair for each value of an arc's direction bits.
pub(in crate::graph) const UNIT_PAIRS: [ArcPair; 4] = [
    ArcPair { outward: 0.0, inward: 0.0 },
    ArcPair { outward: 1.0, inward: 0.0 },
    ArcPair { outward: 0.0, inward: 1.0 },
    ArcPair { outward: 1.0, inward: 1.0 },
];

impl ArcPair {
    /// Returns the bits of the directions that have a weight.
    pub(crate) fn bits(self) -> u8 {
        (u8::from(self.outward > 0.0) * OUTWARD) | (u8::from(self.inward > 0.0) * INWARD)
    }
}

/// Whether any of the first `arcs` arcs has both directions.
fn any_leads_both_ways(bytes: &[u8], arcs: usize) -> bool {
    let (full_bytes, last_byte) = bytes.split_at(arcs / ARCS_PER_BYTE);
    // The bits after the last arc are not verified.
    let last_arcs = Arrows::of_row(last_byte, 0);
    full_bytes.iter().any(|byte| byte & (byte >> 1) & 0b0101_0101 != 0)
        || (0..arcs % ARCS_PER_BYTE).any(|index| last_arcs.get(index) == OUTWARD | INWARD)
}

/// The directions of the arcs of one row.
#[derive(Clone, Copy)]
pub(crate) struct Arrows<'a> {
    bytes: &'a [u8],
    first_arc: usize,
}

impl<'a> Arrows<'a> {
    /// Takes the directions of all arcs, and the number of arcs before the row.
    pub(crate) fn of_row(bytes: &'a [u8], first_arc: usize) -> Self {
        Arrows { bytes, first_arc }
    }

    /// Returns the direction bits of the row's arc at `index`.
    #[inline]
    pub(crate) fn get(self, index: usize) -> u8 {
        let arc = self.first_arc + index;
        self.bytes[arc / ARCS_PER_BYTE] >> (2 * (arc % ARCS_PER_BYTE)) & (OUTWARD | INWARD)
    }
}

/// The directions of all arcs of a file.
#[derive(Clone, Copy)]
pub(in crate::graph) struct Directions<'a> {
    pub(crate) arrows: &'a [u8],
    /// Only a weighted file of version 2 has these.
    pub(crate) weights: Option<&'a [ArcPair]>,
}

impl Directions<'_> {
    /// Whether some edge has one of these `edge_weights` for both its directions, as in a file of version 1.
    pub(crate) fn share_a_weight(self, edge_weights: Option<&[f64]>) -> bool {
        self.weights.is_none() && edge_weights.is_some_and(|all| any_leads_both_ways(self.arrows, all.len()))
    }

    /// The stored weights of an arc's directions, or else 1 for each direction that it has.
    #[inline]
    pub(crate) fn of_arc(self, arc: usize) -> ArcPair {
        self.weights.map_or_else(|| UNIT_PAIRS[usize::from(Arrows::of_row(self.arrows, arc).get(0))], |all| all[arc])
    }
}
