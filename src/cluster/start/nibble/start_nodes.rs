//! Chooses the nodes that Modified Nibble's walks start from (policy P1, and step 2 of Figure 2).
//!
//! The nodes are split into *lanes* of consecutive ones, and each lane gives its node of the highest or
//! the lowest remaining degree. A lane ranks blocks of nodes by their best. A block's key may be better than any that
//! its nodes still have, and is corrected when it comes first. Memory: under a byte a node.

use std::collections::BTreeSet;
use std::ops::Range;

use super::options::StartNode;
use crate::parallel::ranges;

const NODES_PER_BLOCK: usize = 64;
/// The key of a node without neighbours, from which no walk starts.
const NO_START: u64 = 0;

/// Keeps track of each lane's best start while degrees fall.
pub(super) struct StartNodes {
    rule: StartNode,
    nodes_per_lane: usize,
    lanes: Vec<Lane>,
}

/// A range of nodes.
struct Lane {
    nodes: Range<usize>,
    /// The key of each block.
    keys: Vec<u64>,
    /// The same keys in order, without [`NO_START`].
    ranking: BTreeSet<u64>,
}

/// Packs a node and its degree into a key that is higher for a better start. Of equals, the lowest node wins.
fn key(rule: StartNode, node: usize, neighbours: u32) -> u64 {
    let rank = if rule == StartNode::MaxDegree { neighbours } else { !neighbours };
    // The product gives `NO_START` without a branch.
    (u64::from(rank) << 32 | u64::from(!(node as u32))) * u64::from(neighbours > 0)
}

impl StartNodes {
    pub(super) fn new(rule: StartNode, neighbour_counts: &[u32], lane_count: usize) -> StartNodes {
        let nodes_per_lane = neighbour_counts.len().div_ceil(lane_count).max(1);
        let lanes = ranges(neighbour_counts.len(), nodes_per_lane);
        let lanes = lanes.into_iter().map(|nodes| Lane::new(nodes, rule, neighbour_counts)).collect();
        StartNodes { rule, nodes_per_lane, lanes }
    }

    /// Returns the best start of each lane that still has a node with a neighbour.
    pub(super) fn next_wave(&mut self, neighbour_counts: &[u32]) -> Vec<u32> {
        self.lanes.iter_mut().filter_map(|lane| lane.best_start(self.rule, neighbour_counts)).collect()
    }

    /// Notes that a node has only this many neighbours left, which matters if that makes it a better start.
    #[inline(always)]
    pub(super) fn degree_fell(&mut self, node: u32, neighbours: u32) {
        if self.rule == StartNode::MinDegree {
            let lane = &mut self.lanes[node as usize / self.nodes_per_lane];
            let block = lane.block_of(node);
            let key = key(self.rule, node as usize, neighbours);
            if key > lane.keys[block] {
                lane.set_key(block, key);
            }
        }
    }
}

impl Lane {
    fn new(nodes: Range<usize>, rule: StartNode, neighbour_counts: &[u32]) -> Lane {
        let blocks = nodes.len().div_ceil(NODES_PER_BLOCK);
        let mut lane = Lane { nodes, keys: vec![NO_START; blocks], ranking: BTreeSet::new() };
        for block in 0..blocks {
            lane.recompute(block, rule, neighbour_counts);
        }
        lane
    }

    fn block_of(&self, node: u32) -> usize {
        (node as usize - self.nodes.start) / NODES_PER_BLOCK
    }

    /// Sets a block's key to that of its best node.
    fn recompute(&mut self, block: usize, rule: StartNode, neighbour_counts: &[u32]) {
        let first = self.nodes.start + block * NODES_PER_BLOCK;
        let nodes = first..self.nodes.end.min(first + NODES_PER_BLOCK);
        let best = nodes.map(|node| key(rule, node, neighbour_counts[node])).fold(NO_START, u64::max);
        self.set_key(block, best);
    }

    fn set_key(&mut self, block: usize, key: u64) {
        self.ranking.remove(&std::mem::replace(&mut self.keys[block], key));
        self.ranking.extend(Some(key).filter(|&key| key != NO_START));
    }

    /// Corrects the winning block until its key is up to date, and returns that key's node.
    fn best_start(&mut self, rule: StartNode, neighbour_counts: &[u32]) -> Option<u32> {
        loop {
            let winner = *self.ranking.last()?;
            let node = !winner as u32;
            if key(rule, node as usize, neighbour_counts[node as usize]) == winner {
                return Some(node);
            }
            self.recompute(self.block_of(node), rule, neighbour_counts);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(48))]
        #[test]
        fn agrees_with_looking_at_every_node(
            mut degrees in prop::collection::vec(0..9u32, 1..700),
            losses in prop::collection::vec((any::<usize>(), 1..9u32), 0..300),
            lanes in 1..4usize,
            is_max: bool,
        ) {
            let rule = if is_max { StartNode::MaxDegree } else { StartNode::MinDegree };
            let mut starts = StartNodes::new(rule, &degrees, lanes);
            for (node, loss) in losses {
                let rank = |&node: &usize| if is_max { -i64::from(degrees[node]) } else { i64::from(degrees[node]) };
                let best = |lane: Range<usize>| lane.filter(|&node| degrees[node] > 0).min_by_key(rank);
                let lanes = ranges(degrees.len(), degrees.len().div_ceil(lanes));
                let expected: Vec<u32> = lanes.into_iter().filter_map(best).map(|node| node as u32).collect();
                prop_assert_eq!(&starts.next_wave(&degrees), &expected);
                // The first start and one other node lose neighbours.
                for node in expected.first().map(|&node| node as usize).into_iter().chain([node % degrees.len()]) {
                    degrees[node] = degrees[node].saturating_sub(loss);
                    starts.degree_fell(node as u32, degrees[node]);
                }
            }
        }
    }
}
