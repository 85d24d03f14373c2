//! Chooses the nodes that a page holds, and packs what it shows of them.

use std::cmp::Reverse;

use super::encoding::{Block, Packer};
use super::profile::Profile;
use super::tree::Tree;
use crate::graph::{Adjacency, NO_NODE};
use crate::report::markup::{Labels, plain};

/// The most characters of an id.
const MAX_ID_CHARS: usize = 1000;
/// The most bytes of all ids and texts before compression, which is what a browser must unpack.
const MAX_NAME_BYTES: usize = 100_000_000;

/// The nodes of a page. They stand in the order of the tree, so each group's are next to each other.
pub(super) struct Members {
    pub(super) nodes: Vec<u32>,
    /// Where each group's nodes start, and at last their number.
    pub(super) starts: Vec<u32>,
    /// The place of each node of the graph in `nodes`, or [`NO_NODE`].
    pub(super) position_of: Vec<u32>,
}

impl Members {
    /// Keeps the leaders of all groups. The rest of `max_nodes` goes to the leaves, by their sizes, and in each to the
    /// nodes of highest degree.
    pub(super) fn choose(graph: &Adjacency, tree: &Tree, profiles: &[Profile], max_nodes: usize) -> Members {
        let node_count = graph.node_count();
        let mut is_kept = vec![node_count <= max_nodes; node_count];
        if node_count > max_nodes {
            for &leader in profiles.iter().flat_map(|profile| profile.leaders.nodes()) {
                is_kept[leader as usize] = true;
            }
            let room = max_nodes.saturating_sub(is_kept.iter().filter(|&&is_kept| is_kept).count());
            for group in 1..tree.groups.len() as u32 {
                let mut others = tree.own_nodes(group).to_vec();
                let quota = others.len() * room / node_count;
                others.retain(|&node| !is_kept[node as usize]);
                others.sort_by_cached_key(|&node| Reverse(graph.degree(node)));
                for &node in others.iter().take(quota) {
                    is_kept[node as usize] = true;
                }
            }
        }

        let mut members = Members {
            nodes: Vec::with_capacity(node_count.min(max_nodes)),
            starts: Vec::with_capacity(tree.groups.len() + 1),
            position_of: vec![NO_NODE; node_count],
        };
        members.starts.push(0);
        for group in 0..tree.groups.len() as u32 {
            for &node in tree.own_nodes(group).iter().filter(|&&node| is_kept[node as usize]) {
                members.position_of[node as usize] = members.nodes.len() as u32;
                members.nodes.push(node);
            }
            members.starts.push(members.nodes.len() as u32);
        }
        members
    }

    /// Packs each member's number of neighbours in the whole graph.
    pub(super) fn pack_degrees(&self, graph: &Adjacency) -> Block {
        let mut degrees = Packer::default();
        for &node in &self.nodes {
            degrees.push(graph.degree(node) as u32);
        }
        degrees.into_block("degrees")
    }

    /// Packs a byte for each member that rises with the logarithm of its PageRank.
    pub(super) fn pack_centralities(&self, pageranks: &[f64]) -> Block {
        let step_of = |&node: &u32| (8.0 * libm::log2(8.0 * pageranks[node as usize] * pageranks.len() as f64)) as u8;
        Block::new("centralities", &Vec::from_iter(self.nodes.iter().map(step_of)))
    }

    /// Packs a line for each of a few members: its position, and after a tab what it is called.
    pub(super) fn pack_few_names(&self, nodes: impl Iterator<Item = u32>, labels: Labels) -> Block {
        let lines =
            nodes.map(|node| format!("{}\t{}\n", self.position_of[node as usize], labels.of(node, MAX_ID_CHARS)));
        Block::new("leaders", String::from_iter(lines).as_bytes())
    }

    /// Packs a line for each member: its id, and after a tab the beginning of its text. Returns `None` if that is
    /// too much to unpack, or takes more than `room` when packed.
    pub(super) fn pack_names(&self, labels: Labels, max_text_chars: usize, room: usize) -> Option<Block> {
        let mut lines = Packer::default();
        let mut unpacked_bytes = 0;
        for &node in &self.nodes {
            let mut line = plain(&labels.ids.text(node as usize), MAX_ID_CHARS);
            let text = labels.text(node, max_text_chars);
            if !text.is_empty() {
                line.push('\t');
                line += &plain(&text, max_text_chars);
            }
            line.push('\n');
            lines.extend(line.as_bytes());
            unpacked_bytes += line.len();
            if unpacked_bytes > MAX_NAME_BYTES || lines.len() > room {
                return None;
            }
        }
        Some(lines.into_block("names")).filter(|block| block.len() <= room)
    }
}
