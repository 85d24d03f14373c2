//! The rule for which clusters may form: a cap on their size, and at most one fixed cluster in each.

/// The bit of a size that marks a fixed cluster, where there are any.
pub(crate) const ANCHOR: u32 = 1 << 31;

/// Says whether two clusters may merge, by their sizes.
#[derive(Clone, Copy)]
pub(crate) struct SizeLimit {
    pub(crate) max_size: u32,
    /// Whether sizes carry the mark [`ANCHOR`] beside their amount.
    pub(crate) has_anchors: bool,
}

impl SizeLimit {
    #[inline(always)]
    pub(crate) fn allows(self, a: u32, b: u32) -> bool {
        let mark = if self.has_anchors { ANCHOR } else { 0 };
        let are_both_fixed = a & b & mark != 0;
        !are_both_fixed & (u64::from(a & !mark) + u64::from(b & !mark) <= self.max_size.into())
    }
}
