//! The rule for which clusters may form: a cap on their size, and at most one fixed cluster in each.

/// The bit of a size that marks a fixed cluster, where there are any. Two such sizes overflow when they are added.
pub(crate) const ANCHOR: u32 = 1 << 31;

/// Says whether two sizes may be added.
#[derive(Clone, Copy)]
pub(crate) struct SizeLimit {
    pub(crate) max_size: u32,
    /// The bits of a size that the cap applies to.
    pub(crate) amount_bits: u32,
}

impl SizeLimit {
    #[inline(always)]
    pub(crate) fn allows(self, a: u32, b: u32) -> bool {
        let (sum, overflows) = a.overflowing_add(b);
        !overflows & (sum & self.amount_bits <= self.max_size)
    }

    /// The room that a node of this size needs.
    #[inline(always)]
    pub(super) fn for_node(self, size: u32) -> Room {
        Room { limit: self, size }
    }
}

/// Says which clusters one node fits into.
#[derive(Clone, Copy)]
pub(super) struct Room {
    limit: SizeLimit,
    size: u32,
}

impl Room {
    #[inline(always)]
    pub(super) fn is_in(self, cluster_size: u32) -> bool {
        self.limit.allows(self.size, cluster_size)
    }
}
