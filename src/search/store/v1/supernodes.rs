//! The supernode graph, which has a node for each block. It is all of a store that a search holds in memory.

use crate::error::Result;
use crate::search::lengths::MAX_LENGTH;
use crate::search::store::coding::Decoder;
use crate::search::store::format::Summary;
use crate::search::store::frames::FrameReader;
use crate::search::store::pages::PAGE_NODES;

/// A superedge's length loses this many low bits. Rounding down keeps it a lower bound.
const DROPPED_BITS: u32 = 20;

/// A superedge, as seen from one of the two blocks that it joins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::search) struct Superedge {
    /// The other block.
    pub(in crate::search) block: u32,
    coarse_length: u32,
}

impl Superedge {
    pub(super) fn new(block: u32, length: u64) -> Superedge {
        Superedge { block, coarse_length: (length >> DROPPED_BITS) as u32 }
    }

    /// Returns a lower bound on the length of every edge between the two blocks.
    pub(in crate::search) fn min_length(self) -> u64 {
        u64::from(self.coarse_length) << DROPPED_BITS
    }
}

/// Where a node is stored: its block, and its offset in that block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::search) struct Address {
    pub(in crate::search) block: u32,
    pub(in crate::search) offset: u32,
}

/// The blocks' sizes, frames and superedges. Each `first_` array has an entry for each block, and one more.
pub(in crate::search) struct Supernodes {
    /// Nodes are stored block after block, and their *position* counts them.
    first_positions: Vec<u32>,
    first_frames: Vec<u64>,
    first_superedges: Vec<usize>,
    superedges: Vec<Superedge>,
}

impl Supernodes {
    /// Reads and decodes the whole supernode graph.
    pub(in crate::search::store) fn read(frames: &mut FrameReader, summary: &Summary) -> Result<Supernodes> {
        let mut coded = Vec::new();
        for frame in summary.first_supernode_frame..summary.first_word_frame {
            frames.read(frame, |bytes| {
                coded.try_reserve(bytes.len()).ok()?;
                coded.extend_from_slice(&bytes);
                Some(())
            })?;
        }
        let blocks = summary.blocks as u32;
        let fits_summary = |graph: &Supernodes| {
            u64::from(graph.node_count()) == summary.nodes && graph.first_frame(blocks) == summary.first_supernode_frame
        };
        let graph = Supernodes::decode(&coded, blocks).filter(fits_summary);
        graph.ok_or_else(|| frames.damaged("the supernode graph cannot be decoded"))
    }

    /// Decodes the entries of all blocks, or gives `None` if they are malformed.
    fn decode(bytes: &[u8], blocks: u32) -> Option<Supernodes> {
        let mut graph = Supernodes {
            first_positions: vec![0],
            first_frames: vec![0],
            first_superedges: vec![0],
            superedges: Vec::new(),
        };
        let mut decoder = Decoder::new(bytes);
        let mut position = 0u32;
        let mut frame = 0;
        for own_block in 0..blocks {
            let size = decoder.u32().filter(|&size| size > 0)?;
            let superedge_count = decoder.u32()?;
            let mut next_block = 0u32;
            for gap in decoder.numbers(superedge_count as usize)? {
                let block = next_block.checked_add(gap).filter(|&block| block < blocks && block != own_block)?;
                let coarse_length = decoder.u32().filter(|&length| u64::from(length) <= MAX_LENGTH >> DROPPED_BITS)?;
                graph.superedges.push(Superedge { block, coarse_length });
                next_block = block + 1;
            }
            position = position.checked_add(size)?;
            frame += 1 + u64::from(size.div_ceil(PAGE_NODES));
            graph.first_positions.push(position);
            graph.first_frames.push(frame);
            graph.first_superedges.push(graph.superedges.len());
        }
        decoder.is_empty().then_some(graph)
    }

    /// Returns the number of blocks.
    pub(in crate::search) fn count(&self) -> usize {
        self.first_positions.len() - 1
    }

    pub(in crate::search) fn node_count(&self) -> u32 {
        self.first_positions[self.count()]
    }

    /// Returns the number of nodes in a block.
    #[inline(always)]
    pub(in crate::search) fn size(&self, block: u32) -> u32 {
        self.first_positions[block as usize + 1] - self.first_positions[block as usize]
    }

    #[inline(always)]
    pub(in crate::search) fn superedges(&self, block: u32) -> &[Superedge] {
        &self.superedges[self.first_superedges[block as usize]..self.first_superedges[block as usize + 1]]
    }

    /// Returns the number of the frame with the block's edges. Its pages follow.
    pub(in crate::search::store) fn first_frame(&self, block: u32) -> u64 {
        self.first_frames[block as usize]
    }

    pub(in crate::search) fn position(&self, address: Address) -> u32 {
        self.first_positions[address.block as usize] + address.offset
    }

    pub(in crate::search) fn address(&self, position: u32) -> Address {
        let firsts = &self.first_positions;
        let block = firsts.partition_point(|&first| first <= position) as u32 - 1;
        Address { block, offset: position - firsts[block as usize] }
    }
}
