//! A node while it chooses its group, in a form that vectors can rank.

use std::hint::select_unpredictable;

/// The arcs in one vector.
pub(super) const LANES: usize = 16;
/// Gains that differ only in these low bits are equal, which leaves room to break the tie.
pub(super) const TIE_BITS: i32 = 2 * LANES as i32 - 1;

/// A node, and its choice so far.
#[derive(Debug, Clone, Copy)]
pub(super) struct Mover {
    pub(super) own: u32,
    /// It pays this for each unit of a group's volume.
    pub(super) volume: f32,
    /// The group in which it gains most, if it gains in any. Ties go to its own, and then to that of the later arc.
    pub(super) best: u32,
    /// The bits of that gain, which are ordered as positive floats are, and [`LANES`] if the group is its own.
    rank: i32,
}

impl Mover {
    #[inline(always)]
    pub(super) fn new(own: u32, volume: f32) -> Mover {
        Mover { own, volume, best: own, rank: 0 }
    }

    /// What it gains in the best group over being alone, or 0.
    #[inline(always)]
    pub(super) fn gain(&self) -> f32 {
        f32::from_bits((self.rank & !TIE_BITS) as u32)
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, rank: i32, group: u32) {
        self.best = select_unpredictable(rank >= self.rank, group, self.best);
        self.rank = self.rank.max(rank);
    }
}
