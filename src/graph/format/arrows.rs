//! The directions that a graph file may keep: two bits for each arc.

/// The bit that says that the input listed the edge from this arc's node to its target.
pub(crate) const OUTWARD: u8 = 1;
/// The bit that says that the input listed the edge the other way. An arc has one of the two bits, or both.
pub(crate) const INWARD: u8 = 2;
/// The number of arcs whose directions share a byte, the first in the lowest bits.
pub(in crate::graph) const ARCS_PER_BYTE: usize = 4;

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
