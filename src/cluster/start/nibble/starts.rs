//! Finds the node of the highest or the lowest remaining degree, in each of some lanes of consecutive nodes.
//!
//! A lane is a tournament over blocks of nodes. A block's entry may be better than the block now is,
//! and is put right when it wins. Memory: under a byte a node.

use std::ops::Range;

use super::options::StartNode;
use crate::parallel::ranges;

const BLOCK: usize = 64;

pub(super) struct Starts {
    rule: StartNode,
    lane_len: usize,
    lanes: Vec<Lane>,
}

struct Lane {
    nodes: Range<usize>,
    /// Entry i is the better of entries 2i and 2i + 1. The second half are the blocks.
    keys: Vec<u64>,
}

/// Higher is better, and 0 is no start. Of equals, the lowest node wins.
fn key(rule: StartNode, node: usize, neighbours: u32) -> u64 {
    let rank = if rule == StartNode::MaxDegree { neighbours } else { !neighbours };
    (u64::from(rank) << 32 | u64::from(!(node as u32))) * u64::from(neighbours > 0)
}

impl Starts {
    pub(super) fn new(rule: StartNode, neighbours: &[u32], lanes: usize) -> Starts {
        let lane_len = neighbours.len().div_ceil(lanes).max(1);
        let new_lane = |nodes: Range<usize>| {
            let blocks = nodes.len().div_ceil(BLOCK);
            let mut lane = Lane { nodes, keys: vec![0; 2 * blocks] };
            (0..blocks).for_each(|block| lane.set(block, lane.best_in(block, rule, neighbours)));
            lane
        };
        Starts { rule, lane_len, lanes: ranges(neighbours.len(), lane_len).into_iter().map(new_lane).collect() }
    }

    /// The best node of each lane that still has one with a neighbour.
    pub(super) fn next(&mut self, neighbours: &[u32]) -> Vec<u32> {
        self.lanes.iter_mut().filter_map(|lane| lane.best(self.rule, neighbours)).collect()
    }

    #[inline(always)]
    pub(super) fn degree_fell(&mut self, node: u32, neighbours: u32) {
        if self.rule == StartNode::MinDegree {
            let lane = &mut self.lanes[node as usize / self.lane_len];
            let (block, key) = (lane.block_of(node), key(self.rule, node as usize, neighbours));
            if key > lane.keys[lane.keys.len() / 2 + block] {
                lane.set(block, key);
            }
        }
    }
}

impl Lane {
    fn block_of(&self, node: u32) -> usize {
        (node as usize - self.nodes.start) / BLOCK
    }

    fn best_in(&self, block: usize, rule: StartNode, neighbours: &[u32]) -> u64 {
        let first = self.nodes.start + block * BLOCK;
        let nodes = first..self.nodes.end.min(first + BLOCK);
        nodes.map(|node| key(rule, node, neighbours[node])).fold(0, u64::max)
    }

    fn set(&mut self, block: usize, key: u64) {
        let mut at = self.keys.len() / 2 + block;
        self.keys[at] = key;
        while at > 1 {
            at /= 2;
            self.keys[at] = self.keys[2 * at].max(self.keys[2 * at + 1]);
        }
    }

    fn best(&mut self, rule: StartNode, neighbours: &[u32]) -> Option<u32> {
        loop {
            let winner = Some(self.keys[1]).filter(|&winner| winner != 0)?;
            let node = !winner as u32;
            if key(rule, node as usize, neighbours[node as usize]) == winner {
                return Some(node);
            }
            self.set(self.block_of(node), self.best_in(self.block_of(node), rule, neighbours));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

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
            let mut starts = Starts::new(rule, &degrees, lanes);
            for (node, loss) in losses {
                let rank = |&node: &usize| if is_max { -i64::from(degrees[node]) } else { i64::from(degrees[node]) };
                let best = |lane: Range<usize>| lane.filter(|&node| degrees[node] > 0).min_by_key(rank).map(|node| node as u32);
                let expected: Vec<u32> = ranges(degrees.len(), degrees.len().div_ceil(lanes)).into_iter().filter_map(best).collect();
                prop_assert_eq!(&starts.next(&degrees), &expected);
                for node in expected.first().map(|&node| node as usize).into_iter().chain([node % degrees.len()]) {
                    degrees[node] = degrees[node].saturating_sub(loss);
                    starts.degree_fell(node as u32, degrees[node]);
                }
            }
        }
    }
}
