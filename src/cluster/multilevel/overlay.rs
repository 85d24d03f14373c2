//! An array as one chunk sees it: frozen, but for the chunk's own part.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;

/// A frozen array, with a changed copy of one stretch laid over it.
#[derive(Clone, Copy)]
pub(crate) struct Overlay<'a, T> {
    frozen: &'a [T],
    first: u32,
    changed: &'a [T],
}

impl<'a, T: Copy> Overlay<'a, T> {
    /// `changed` begins at the index `first`.
    #[inline(always)]
    pub(crate) fn new(frozen: &'a [T], first: u32, changed: &'a [T]) -> Self {
        Overlay { frozen, first, changed }
    }

    /// It takes no branch, since nothing predicts which part an index lies in.
    #[inline(always)]
    pub(crate) fn get(self, index: u32) -> T {
        let frozen = &self.frozen[index as usize];
        let offset = index.wrapping_sub(self.first) as usize;
        let changed = self.changed.as_ptr().wrapping_add(offset);
        // SAFETY: the pointer into `changed` is chosen only if it is within bounds.
        unsafe { *select_unpredictable(offset < self.changed.len(), changed, frozen) }
    }
}
