//! Decodes the successor lists of a BV file, one after another.
//!
//! A list is its length; parts copied from a recent list; intervals of consecutive nodes; and the rest
//! as gaps.

use std::marker::PhantomData;

use dsi_bitstream::prelude::{BitRead, Endianness};

use super::codes::Failure;
use super::properties::Properties;
use crate::error::Result;

/// Reads the lists from a bit stream, and keeps the recent ones that later lists may copy from.
pub(super) struct Decoder<'a, E, B> {
    bits: B,
    properties: &'a Properties,
    /// The lists that may be copied from, each at its node modulo their number.
    recent: Vec<Vec<u32>>,
    /// The list being decoded.
    list: Vec<u32>,
    /// How many of the declared arcs are still to come.
    arcs_left: u64,
    endianness: PhantomData<fn(E)>,
}

/// The failure for a successor that is no node.
const OUT_OF_RANGE: Failure = Failure::Invalid("a successor out of range");

/// Decodes a successor by its gap from the `previous`. The first is coded by its distance from the node instead: even
/// forwards, odd backwards.
#[inline]
fn after_gap(previous: Option<u64>, node: u32, coded: u64) -> Result<u64, Failure> {
    match previous {
        Some(previous) => Ok(previous + coded + 1),
        None if coded.is_multiple_of(2) => Ok(u64::from(node) + coded / 2),
        None => u64::from(node).checked_sub(coded.div_ceil(2)).ok_or(OUT_OF_RANGE),
    }
}

impl<'a, E: Endianness, B: BitRead<E, Error = Failure>> Decoder<'a, E, B> {
    pub(super) fn new(bits: B, properties: &'a Properties) -> Self {
        let recent = vec![Vec::new(); properties.window.max(1)];
        Decoder { bits, properties, recent, list: Vec::new(), arcs_left: properties.arcs, endianness: PhantomData }
    }

    /// Decodes the successors of `node`, in ascending order. Nodes must be asked for in order.
    pub(super) fn next(&mut self, node: u32) -> Result<&[u32], Failure> {
        let degree = self.properties.codes.outdegrees.read(&mut self.bits)?;
        if degree > self.arcs_left.min(u64::from(self.properties.nodes)) {
            return Err(Failure::Invalid("more successors than are declared"));
        }
        self.arcs_left -= degree;
        let degree = degree as usize;
        self.list.clear();
        if degree > 0 && self.properties.window > 0 {
            self.read_copies(node)?;
        }
        if self.list.len() < degree && self.properties.min_interval_len > 0 {
            self.read_intervals(node, degree)?;
        }
        self.read_residuals(node, degree)?;
        // The stable sort merges the three ascending parts.
        self.list.sort();
        if self.list.len() != degree || !self.list.is_sorted_by(|a, b| a < b) {
            return Err(Failure::Invalid("a successor too many"));
        }
        let slot = node as usize % self.recent.len();
        std::mem::swap(&mut self.recent[slot], &mut self.list);
        Ok(&self.recent[slot])
    }

    /// Reads the reference to a recent list, and copies the blocks of it that this list shares.
    fn read_copies(&mut self, node: u32) -> Result<(), Failure> {
        let codes = self.properties.codes;
        let reference = codes.references.read(&mut self.bits)?;
        if reference == 0 {
            return Ok(());
        }
        if reference > u64::from(node).min(self.properties.window as u64) {
            return Err(Failure::Invalid("a reference outside the window"));
        }
        let mut rest = &self.recent[(node as usize - reference as usize) % self.recent.len()][..];
        // Blocks are copied and skipped in turn, and so is what remains after the last.
        let blocks = codes.block_count.read(&mut self.bits)?;
        for block in 0..blocks {
            let len = codes.blocks.read(&mut self.bits)? + u64::from(block > 0);
            let (part, after) = rest
                .split_at_checked(len as usize)
                .ok_or(Failure::Invalid("a block longer than the list it copies"))?;
            rest = after;
            if block.is_multiple_of(2) {
                self.list.extend_from_slice(part);
            }
        }
        if blocks.is_multiple_of(2) {
            self.list.extend_from_slice(rest);
        }
        Ok(())
    }

    /// Reads the runs of consecutive successors, each as its gap from the run before and its length.
    fn read_intervals(&mut self, node: u32, degree: usize) -> Result<(), Failure> {
        let code = self.properties.codes.intervals;
        let mut previous_end = None;
        for _ in 0..code.read(&mut self.bits)? {
            let start = after_gap(previous_end, node, code.read(&mut self.bits)?)?;
            let len = code.read(&mut self.bits)? + self.properties.min_interval_len;
            if start + len > u64::from(self.properties.nodes) || len > (degree - self.list.len()) as u64 {
                return Err(Failure::Invalid("an interval out of range"));
            }
            self.list.extend(start as u32..(start + len) as u32);
            previous_end = Some(start + len);
        }
        Ok(())
    }

    /// Reads the remaining successors, each as its gap from the one before.
    fn read_residuals(&mut self, node: u32, degree: usize) -> Result<(), Failure> {
        let mut previous = None;
        while self.list.len() < degree {
            let successor = after_gap(previous, node, self.properties.codes.residuals.read(&mut self.bits)?)?;
            if successor >= u64::from(self.properties.nodes) {
                return Err(OUT_OF_RANGE);
            }
            self.list.push(successor as u32);
            previous = Some(successor);
        }
        Ok(())
    }
}
