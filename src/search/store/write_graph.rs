//! Writes the graph section: the rows of the folded graph, coded in parallel.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashMap;

use super::directory::entry_bytes;
use super::fold::{Folding, Role};
use super::format::{DirectoryLayout, Layout};
use super::order::Order;
use super::rows::{CommonExtras, CoreArc, FoldedArc, FoldedRow, encode_core_arcs};
use super::schema::{Join, MAX_JOINED_TYPES};
use super::sectors;
use super::table::{StoredRow, TableWriter};
use super::{CoreNode, DELAY_SHIFT, Source};
use crate::context::Context;
use crate::error::Result;
use crate::graph::lengths::{Lengths, MAX_LENGTH};
use crate::graph::{RowBuffer, Weights};
use crate::parallel::{in_order, ranges_by_work};
use crate::storage::leb128::put_step;
use crate::storage::{ContainerWriter, Spill};

/// The arcs that one task takes, rounded up to whole rows.
const TASK_WORK: u64 = 1 << 15;

/// The commonest extra lengths are chosen from the first few arcs of about this many core nodes.
const SAMPLED_NODES: usize = 1 << 13;
const SAMPLED_ARCS: usize = 32;

/// All that the graph section is made from.
pub(super) struct GraphWriter<'a> {
    pub(super) folding: &'a Folding<'a>,
    pub(super) order: &'a Order,
    pub(super) source: &'a Source<'a>,
    /// The type of each node.
    pub(super) types: &'a [u16],
}

/// Room for the rows of the node being coded, and of a node on one of its chains.
type Scratch = [RowBuffer; 2];

/// Coded rows, one after another.
#[derive(Default)]
struct CodedRows {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl CodedRows {
    fn end_row(&mut self) {
        self.ends.push(self.bytes.len());
    }

    fn write(&self, blocks: impl Iterator<Item = u32>, table: &mut TableWriter) -> Result<()> {
        let mut start = 0;
        for (&end, block) in self.ends.iter().zip(blocks) {
            table.push(StoredRow { bytes: &self.bytes[start..end], block })?;
            start = end;
        }
        Ok(())
    }
}

/// What a task makes of a range of positions, of which the core's come first.
#[derive(Default)]
struct Encoded {
    core_arcs: CodedRows,
    folded_neighbours: CodedRows,
    folded_rows: CodedRows,
    core_nodes: Vec<CoreNode>,
    /// The summed lengths of the nodes' edges.
    total_length: u128,
}

/// An edge, as seen from one of its ends.
#[derive(Clone, Copy)]
struct Edge {
    target: u32,
    /// The base lengths of its two ends.
    source_base: u64,
    target_base: u64,
    extra: u64,
    length: u64,
}

impl GraphWriter<'_> {
    /// Finds the commonest extra lengths.
    pub(super) fn common_extras(&self) -> CommonExtras {
        let core = &self.order.nodes[..self.order.core_nodes as usize];
        let [mut row, mut chain_row] = Scratch::default();
        let mut sample = Vec::new();
        for &node in core.iter().step_by(core.len().div_ceil(SAMPLED_NODES).max(1)) {
            let edges = self.edges(node, &mut row);
            let arcs = edges.filter_map(|edge| self.core_arc(node, edge, &mut chain_row));
            sample.extend(arcs.take(SAMPLED_ARCS).map(|arc| arc.extra));
        }
        CommonExtras::new(sample)
    }

    /// Writes the section, which must be the file's first, and returns where its parts lie.
    pub(super) fn write(
        &self,
        extras: &CommonExtras,
        file: &mut ContainerWriter,
        context: &Context,
    ) -> Result<(Layout, DirectoryLayout)> {
        let mut core_arcs = TableWriter::new(context);
        let mut folded_neighbours = TableWriter::new(context);
        let mut folded_rows = TableWriter::new(context);
        let mut core_entries = Spill::new(context.spill_path());
        let mut degrees = Spill::new(context.spill_path());
        // A graph of m edges has at most 2√m distinct degrees, so an index fits in 23 bits.
        let mut degree_indices = HashMap::<u32, u32>::new();
        let mut total_length = 0;

        let encode = |scratch: &mut Scratch, positions: &Range<usize>| self.encode(positions.clone(), extras, scratch);
        let nodes = &self.order.nodes;
        context.phase("Writing the graph", nodes.len() as u64, "nodes");
        let tasks = ranges_by_work(nodes.len(), 1, TASK_WORK, |position| self.source.graph.work_at(nodes[position]));
        in_order(&tasks, encode, |positions, encoded| {
            let blocks = positions.clone().map(|position| self.source.blocks.labels()[nodes[position] as usize]);
            encoded.core_arcs.write(blocks.clone(), &mut core_arcs)?;
            encoded.folded_neighbours.write(blocks.clone(), &mut folded_neighbours)?;
            encoded.folded_rows.write(blocks.skip(encoded.core_nodes.len()), &mut folded_rows)?;
            for CoreNode { degree, base_length, delay, has_core_edges } in encoded.core_nodes {
                let next_index = degree_indices.len() as u32;
                let index = *degree_indices.entry(degree).or_insert(next_index);
                if index == next_index {
                    degrees.append(bytemuck::bytes_of(&[u64::from(degree), base_length]))?;
                }
                let entry = index << 9 | u32::from(has_core_edges) << 8 | (delay >> DELAY_SHIFT) as u32;
                core_entries.append(&entry.to_le_bytes())?;
            }
            total_length += encoded.total_length;
            context.advance(positions.len() as u64)
        })?;

        let mut parts = Vec::new();
        let mut place = |part: Spill| {
            let offset = parts.iter().map(Spill::len).sum();
            parts.push(part);
            offset
        };
        let layout = Layout {
            core_nodes: self.order.core_nodes.into(),
            mean_length: (total_length / u128::from(self.source.graph.arc_count().max(1))) as u64,
            degrees: place(degrees),
            core_entries: place(core_entries),
            core_arcs: core_arcs.finish(&mut place)?,
            folded_neighbours: folded_neighbours.finish(&mut place)?,
            folded_rows: folded_rows.finish(&mut place)?,
        };
        let mut place_array = |numbers: &mut dyn Iterator<Item = u32>, count: usize| -> Result<u64> {
            let mut array = Spill::new(context.spill_path());
            for number in numbers {
                array.append(&number.to_le_bytes()[..entry_bytes(count)])?;
            }
            Ok(place(array))
        };
        let directory = DirectoryLayout {
            ranks: place_array(&mut nodes.iter().copied(), nodes.len())?,
            types: place_array(
                &mut nodes.iter().map(|&node| self.types[node as usize].into()),
                self.source.types.len(),
            )?,
            positions: place_array(&mut self.order.positions.iter().copied(), nodes.len())?,
            postings: 0,
        };
        sectors::write(&parts, file, context).map(|()| (layout, directory))
    }

    /// Finds the pairs of distinct types that an edge joins, the lower first.
    pub(super) fn joins(&self) -> Result<Vec<Join>> {
        let count = self.source.types.len();
        if !(2..=MAX_JOINED_TYPES).contains(&count) {
            return Ok(Vec::new());
        }
        let min_lengths = Vec::from_iter((0..count * count).map(|_| AtomicU64::new(u64::MAX)));
        let scan = |row: &mut RowBuffer, nodes: &Range<usize>| {
            for node in nodes.clone() {
                let own = usize::from(self.types[node]);
                for edge in self.edges(node as u32, row) {
                    let other = usize::from(self.types[edge.target as usize]);
                    if own < other && edge.length < min_lengths[own * count + other].load(Relaxed) {
                        min_lengths[own * count + other].fetch_min(edge.length, Relaxed);
                    }
                }
            }
        };
        let tasks = ranges_by_work(self.types.len(), 1, TASK_WORK, |node| self.source.graph.work_at(node as u32));
        in_order(&tasks, scan, |_, ()| Ok(()))?;
        let join = |(index, length): (usize, AtomicU64)| Join {
            types: [index / count, index % count].map(|number| number as u32),
            min_length: length.into_inner(),
        };
        Ok(min_lengths.into_iter().enumerate().map(join).filter(|join| join.min_length != u64::MAX).collect())
    }

    fn encode(&self, positions: Range<usize>, extras: &CommonExtras, scratch: &mut Scratch) -> Encoded {
        let mut encoded = Encoded::default();
        for position in positions.start as u32..positions.end as u32 {
            let node = self.order.nodes[position as usize];
            if position < self.order.core_nodes {
                self.encode_core_node(node, extras, scratch, &mut encoded);
            } else {
                let edges = self.edges(node, &mut scratch[0]);
                encoded.total_length += edges.clone().map(|edge| u128::from(edge.length)).sum::<u128>();
                self.folded_row(node, edges).encode(position, self.order.core_nodes, &mut encoded.folded_rows.bytes);
                encoded.folded_rows.end_row();
            }
        }
        encoded
    }

    /// Returns a node's edges, without listing them: a hub may have millions.
    fn edges<'s>(&'s self, node: u32, buffer: &'s mut RowBuffer) -> impl Iterator<Item = Edge> + Clone {
        let row = self.source.graph.row(node, buffer);
        let source_base = self.base_length(node);
        row.targets.iter().enumerate().map(move |(index, &target)| {
            let target_base = self.base_length(target);
            let extra = match (self.source.lengths, row.weights) {
                (Lengths::Weight, Weights::Input { weights, .. }) => self.source.weight_scale.units(weights[index]),
                _ => 0,
            };
            Edge { target, source_base, target_base, extra, length: source_base.max(target_base) + extra }
        })
    }

    fn base_length(&self, node: u32) -> u64 {
        self.source.lengths.base_length(self.source.graph.degree(node) as u32)
    }

    fn position(&self, node: u32) -> u32 {
        self.order.positions[node as usize]
    }

    fn folded_row(&self, node: u32, edges: impl Iterator<Item = Edge> + Clone) -> FoldedRow {
        let mut row = FoldedRow::default();
        for is_link in [true, false] {
            for edge in edges.clone().filter(|edge| self.folding.is_link(node, edge.target) == is_link) {
                row.push(FoldedArc { target: self.position(edge.target), extra: edge.extra }, is_link);
            }
        }
        row
    }

    fn encode_core_node(&self, node: u32, extras: &CommonExtras, scratch: &mut Scratch, encoded: &mut Encoded) {
        let [row, chain_row] = scratch;
        // Each arc with the position of the neighbour that it starts with.
        let mut arcs = Vec::new();
        let mut trees = Vec::new();
        let mut delay = MAX_LENGTH - 1;
        for edge in self.edges(node, row) {
            encoded.total_length += u128::from(edge.length);
            let neighbour = self.position(edge.target);
            delay = delay.min(edge.length - 1);
            if neighbour < self.order.core_nodes {
                delay = delay.min(share_of_edge(edge));
            }
            match self.core_arc(node, edge, chain_row) {
                Some(arc) => arcs.push((arc, neighbour)),
                None => trees.push(neighbour),
            }
        }
        arcs.sort_unstable();
        trees.sort_unstable();
        let chains = arcs.iter().filter(|(arc, _)| arc.is_chain).map(|&(_, first)| first);
        let mut previous = 0;
        chains.chain(trees).for_each(|next| put_step(&mut encoded.folded_neighbours.bytes, &mut previous, next));
        encoded.folded_neighbours.end_row();
        encode_core_arcs(self.position(node), &arcs, extras, &mut encoded.core_arcs.bytes);
        encoded.core_arcs.end_row();
        let has_core_edges = arcs.iter().any(|(arc, _)| !arc.is_chain);
        encoded.core_nodes.push(CoreNode {
            degree: self.source.graph.degree(node) as u32,
            base_length: self.base_length(node),
            delay,
            has_core_edges,
        });
    }

    /// Returns the arc that leaves a core node by `edge`, unless that leads into a tree.
    fn core_arc(&self, node: u32, edge: Edge, buffer: &mut RowBuffer) -> Option<CoreArc> {
        match self.folding.role(edge.target) {
            Role::Core => Some(CoreArc { extra: edge.extra, target: self.position(edge.target), ..CoreArc::default() }),
            Role::Chain => Some(self.follow_chain(node, edge, buffer)),
            Role::Tree { .. } | Role::Top => None,
        }
    }

    /// Returns the arc for the chain that leaves a core node by `edge`.
    fn follow_chain(&self, start: u32, mut edge: Edge, buffer: &mut RowBuffer) -> CoreArc {
        let Edge { target: first, source_base: start_base, .. } = edge;
        let mut previous = start;
        let mut length = edge.length;
        while self.folding.role(edge.target) == Role::Chain {
            let node = edge.target;
            let is_onward = |edge: &Edge| edge.target != previous && self.folding.is_link(node, edge.target);
            edge = self.edges(node, buffer).find(is_onward).expect("a chain node has two links");
            length += edge.length;
            previous = node;
        }
        CoreArc {
            is_chain: true,
            is_bare: previous == first && self.source.graph.degree(first) == 2,
            extra: length - start_base - edge.target_base,
            target: self.position(edge.target),
        }
    }
}

/// Returns the part of an edge between core nodes that its source may count as its delay.
///
/// The end of lower degree takes half of its shortest possible edge, and leaves the rest to the hub.
fn share_of_edge(edge: Edge) -> u64 {
    let lesser_share = (edge.source_base.min(edge.target_base) + edge.extra) / 2;
    if edge.source_base > edge.target_base { edge.length - lesser_share } else { lesser_share }
}
