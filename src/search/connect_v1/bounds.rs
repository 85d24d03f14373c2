//! Lower bounds on the paths that pass through blocks which have not been read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::search::best::UNREACHED;
use crate::search::store::v1::Supernodes;

/// The lower bounds of one term.
pub(super) struct Bounds {
    /// The least distance from a match to a node of an unread block.
    pub(super) radius: u64,
    /// For each block, the least length of a path to it that starts at a match and passes an unread block.
    pub(super) to_block: Vec<u64>,
    /// The first unread block on that path.
    pub(super) first_unread: Vec<u32>,
}

impl Bounds {
    /// Runs Dijkstra's search over the supernode graph, from the distances that have arrived at unread blocks.
    pub(super) fn new(arrivals: &[u64], supernodes: &Supernodes) -> Bounds {
        let mut to_block = arrivals.to_vec();
        let mut first_unread = Vec::from_iter(0..arrivals.len() as u32);
        let mut queue = BinaryHeap::new();
        for (&distance, block) in arrivals.iter().zip(0u32..) {
            if distance != UNREACHED {
                queue.push(Reverse((distance, block)));
            }
        }
        let radius = arrivals.iter().copied().min().unwrap_or(UNREACHED);
        while let Some(Reverse((distance, block))) = queue.pop() {
            if distance > to_block[block as usize] {
                continue;
            }
            for superedge in supernodes.superedges(block) {
                let further = distance.saturating_add(superedge.min_length());
                if further < to_block[superedge.block as usize] {
                    to_block[superedge.block as usize] = further;
                    first_unread[superedge.block as usize] = first_unread[block as usize];
                    queue.push(Reverse((further, superedge.block)));
                }
            }
        }
        Bounds { radius, to_block, first_unread }
    }

    /// Returns a lower bound on the way to any unread block, for a node at this distance from a match.
    #[inline(always)]
    pub(super) fn depth_of(&self, distance: u64) -> u64 {
        if self.radius == UNREACHED && distance != UNREACHED { UNREACHED } else { self.radius.saturating_sub(distance) }
    }

    /// Returns the bound for a node in `block` that is `depth` away from every unread block.
    #[inline(always)]
    pub(super) fn to_node(&self, block: u32, depth: u64) -> u64 {
        self.to_block[block as usize].max(self.radius.saturating_add(depth))
    }
}

/// Returns a lower bound on the score of every root in an unread block.
pub(super) fn min_score_in(block: u32, bounds: &[Bounds]) -> u64 {
    bounds.iter().fold(0, |sum, term| sum.saturating_add(term.to_block[block as usize]))
}
