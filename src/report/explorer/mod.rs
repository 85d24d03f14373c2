//! Packs the clusters, nodes and edges that the page's script lets a reader explore.
//!
//! The data must fit a fixed size. Edges get the room that the nodes leave. If the nodes do not fit, their texts are
//! shortened, and then only each cluster's leading members are kept. `script/data.js` reads what is written here.
//!
//! `report/explorer/` orders the nodes so that each cluster is a range, and packs clusters, names and edges as
//! compressed blocks. The first view's data comes first in the page, and shows while the rest loads. The script makes
//! only text nodes from users' texts, and the page's policy forbids any request.

mod edges;
mod encoding;
mod members;
mod profile;
mod tree;

use self::encoding::{Block, Packer};
use self::members::Members;
use self::profile::{Profile, profiles};
use self::tree::Tree;
use super::markup::{Labels, plain, thousands};
use crate::context::Context;
use crate::error::Result;
use crate::export::write_text;
use crate::graph::{Adjacency, Clustering, Hierarchy};
use crate::storage::Output;

const SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("script/data.js"),
    include_str!("script/elements.js"),
    include_str!("script/treemap.js"),
    include_str!("script/network.js"),
    include_str!("script/search.js"),
    include_str!("script/ids.js"),
    include_str!("script/views.js"),
    include_str!("script/navigation.js"),
);

/// The compressed bytes of all blocks. With their encoding and the figures, a page then stays under 20 MB.
const MAX_BYTES: usize = 14_200_000;
/// The part of those that only edges may take.
const MIN_EDGE_BYTES: usize = 500_000;
/// Edges take at most this much more for each node, so that a small graph gets a small page.
const EDGE_BYTES_PER_NODE: usize = 12;
/// The limits on the nodes of a page, which are tried in turn. The last fits whatever the ids are.
const NODE_LIMITS: [usize; 6] = [1_500_000, 800_000, 400_000, 100_000, 20_000, 2_000];
/// The limits on the characters of a text, likewise.
const TEXT_LIMITS: [usize; 4] = [400, 120, 48, 24];
/// The most characters of a cluster's own label.
const MAX_LABEL_CHARS: usize = 60;
/// How many of the largest clusters have their names at once.
const FIRST_CLUSTERS: usize = 120;

/// What there is to explore.
pub(super) struct Subject<'a> {
    pub(super) graph: &'a Adjacency<'a>,
    /// One of its levels is `clustering`.
    pub(super) hierarchy: &'a Hierarchy,
    pub(super) clustering: &'a Clustering,
    pub(super) labels: Labels<'a>,
    pub(super) pageranks: &'a [f64],
}

impl Subject<'_> {
    /// Returns the level that is the clustering. No two levels have as many clusters.
    fn main_level(&self) -> usize {
        self.hierarchy.counts().partition_point(|&count| count > self.clustering.cluster_count())
    }
}

/// The explorer's part of a page.
pub(super) struct Explorer {
    tree: Tree,
    /// The blocks that the first view needs, which is shown while the others load.
    first_blocks: Vec<Block>,
    later_blocks: Vec<Block>,
    cluster_count: usize,
    /// Says what was left out.
    note: String,
}

impl Explorer {
    pub(super) fn new(subject: &Subject, context: &Context) -> Result<Explorer> {
        let node_count = subject.graph.node_count();
        let is_useful = |&limit: &usize| if limit == NODE_LIMITS[0] { node_count <= limit } else { limit < node_count };
        let mut limits = NODE_LIMITS.into_iter().filter(is_useful).peekable();
        while let Some(max_nodes) = limits.next() {
            let max_bytes = if limits.peek().is_some() { MAX_BYTES - MIN_EDGE_BYTES } else { usize::MAX };
            if let Some(explorer) = Explorer::within(max_nodes, max_bytes, subject, context)? {
                return Ok(explorer);
            }
        }
        unreachable!("every graph has a useful limit, and the last one allows any size")
    }

    /// Keeps at most `max_nodes` nodes. Returns `None` if they and the clusters need more than `max_bytes`.
    fn within(max_nodes: usize, max_bytes: usize, subject: &Subject, context: &Context) -> Result<Option<Explorer>> {
        let tree = Tree::new(subject.hierarchy, subject.main_level(), max_nodes);
        let profiles = profiles(subject.graph, &tree, context)?;
        let members = Members::choose(subject.graph, &tree, &profiles, max_nodes);
        let first_clusters = tree.clusters().into_iter().take(FIRST_CLUSTERS);
        let first_leaders = first_clusters.flat_map(|group| profiles[group as usize].leaders.nodes()).copied();
        let first_blocks = vec![
            pack_groups(&tree, &profiles, &members),
            pack_labels(&tree, subject),
            members.pack_few_names(first_leaders, subject.labels),
        ];
        drop(profiles);
        let mut blocks = vec![members.pack_degrees(subject.graph), members.pack_centralities(subject.pageranks)];
        let bytes_of = |blocks: &[Block]| first_blocks.iter().chain(blocks).map(Block::len).sum::<usize>();

        let room = max_bytes.saturating_sub(bytes_of(&blocks));
        let text_limits = if subject.labels.texts.is_some() { &TEXT_LIMITS[..] } else { &TEXT_LIMITS[..1] };
        let fitting = |&max_chars: &usize| members.pack_names(subject.labels, max_chars, room);
        let Some(names) = text_limits.iter().find_map(fitting) else { return Ok(None) };
        blocks.push(names);

        let wanted = MIN_EDGE_BYTES + EDGE_BYTES_PER_NODE * members.nodes.len();
        let room = MAX_BYTES.saturating_sub(bytes_of(&blocks)).min(wanted);
        let edges = edges::pack(subject.graph, &tree, &members, room, context)?;
        let note = note(subject, &tree, &members, edges.max_degree);
        blocks.extend(edges.blocks);
        Ok(Some(Explorer {
            tree,
            first_blocks,
            later_blocks: blocks,
            cluster_count: subject.clustering.cluster_count(),
            note,
        }))
    }

    /// Returns the address within the page of the cluster that holds `member`, or of the first view if it lacks that.
    pub(super) fn address_of(&self, member: u32) -> String {
        format!("#c{}", self.tree.ancestors_in_cluster(self.tree.leaf_of[member as usize]).last().unwrap_or(0))
    }

    /// Writes the explorer's section, with its script and the data of its first view.
    pub(super) fn write_section(&self, output: &mut Output) -> Result<()> {
        let note = maud::html! { (self.note) }.0;
        let level = self.tree.main_level + 1;
        write_text(
            output,
            format!(include_str!("section.html"), note = note, level = level, count = self.cluster_count),
        )?;
        self.first_blocks.iter().try_for_each(|block| block.write(output))?;
        write_text(output, format!("<script>\n{SCRIPT}</script>\n"))
    }

    /// Writes the other data, which belongs at the end of the page.
    pub(super) fn write_later_data(&self, output: &mut Output) -> Result<()> {
        self.later_blocks.iter().try_for_each(|block| block.write(output))
    }
}

/// Packs the numbers of each group, in the order of the tree.
fn pack_groups(tree: &Tree, profiles: &[Profile], members: &Members) -> Block {
    let ten_thousandths = |part: f64, whole: f64| (1e4 * part / whole).round() as u32;
    let mut numbers = Packer::default();
    for (index, (group, profile)) in tree.groups.iter().zip(profiles).enumerate() {
        let start = members.starts[index];
        numbers.push(group.end - index as u32);
        numbers.push(group.size);
        numbers.push(group.level);
        numbers.push(members.starts[index + 1] - start);
        numbers.push(ten_thousandths(profile.cut, profile.volume));
        numbers.push(profile.leaders.nodes().len() as u32);
        for &leader in profile.leaders.nodes() {
            numbers.push(members.position_of[leader as usize] - start);
        }
        numbers.push(profile.neighbours.len() as u32);
        for &(neighbour, weight) in &profile.neighbours {
            numbers.push(neighbour);
            numbers.push(ten_thousandths(weight, profile.cut));
        }
    }
    numbers.into_block("groups")
}

/// Packs a line for each group with the label that its cluster has in the user's files.
fn pack_labels(tree: &Tree, subject: &Subject) -> Block {
    let hierarchy = subject.hierarchy;
    let numbers = hierarchy.numbers_by_size();
    let mut lines = Packer::default();
    lines.extend(b"\n");
    for group in &tree.groups[1..] {
        let level = group.level as usize;
        let number = numbers[level][group.cluster as usize];
        let label = if level == subject.main_level() {
            subject.clustering.name(number)
        } else {
            hierarchy.name(level, group.cluster).unwrap_or_else(|| number.to_string())
        };
        lines.extend((plain(&label, MAX_LABEL_CHARS) + "\n").as_bytes());
    }
    lines.into_block("labels")
}

/// Says which nodes, clusters and edges the page lacks.
fn note(subject: &Subject, tree: &Tree, members: &Members, max_degree: Option<usize>) -> String {
    let count = |count: usize| thousands(count as u64);
    let mut sentences = Vec::new();
    let node_count = subject.graph.node_count();
    if members.nodes.len() < node_count {
        let kept = count(members.nodes.len());
        let all = count(node_count);
        sentences.push(format!("This page keeps each cluster's leading members: {kept} of the {all} nodes."));
    }
    if tree.omitted_clusters > 0 {
        sentences.push(format!("The {} smallest clusters are left out.", count(tree.omitted_clusters)));
    }
    match max_degree {
        Some(0) => sentences.push("There was no room for edges.".into()),
        Some(1) => sentences.push("Of each node's edges, the strongest is kept.".into()),
        Some(most) => sentences.push(format!("Of each node's edges, the {} strongest are kept.", count(most))),
        None => {}
    }
    sentences.join(" ")
}
