//! Checks a container's checksums where it is read, each block once.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Pod;

use super::container::{BLOCK_BYTES, Container};
use crate::error::Result;

/// Remembers which blocks of a container have been checked, for readers that touch only a few. Threads can share it.
pub(crate) struct CheckedBlocks<'a> {
    file: &'a Container,
    is_checked: Vec<AtomicBool>,
}

impl<'a> CheckedBlocks<'a> {
    pub(crate) fn new(file: &'a Container) -> Self {
        CheckedBlocks { file, is_checked: bytemuck::zeroed_vec(file.bytes().len().div_ceil(BLOCK_BYTES)) }
    }

    /// Returns `part`, a slice of the container, if the blocks that hold it match their checksums.
    #[inline]
    pub(crate) fn checked<'b, T: Pod>(&self, part: &'b [T]) -> Result<&'b [T]> {
        for index in self.file.blocks_of(bytemuck::cast_slice(part)) {
            if !self.is_checked[index].load(Relaxed) {
                self.file.check_block(index)?;
                self.is_checked[index].store(true, Relaxed);
            }
        }
        Ok(part)
    }
}
