//! A contracted graph in a level file (`formats/level.md`).

use std::ops::{Add, Range};

use bytemuck::Pod;

use crate::codec::encode_fields;
use crate::context::Context;
use crate::error::Result;
use crate::graph::access::adjacency::Rows;
use crate::graph::access::chunks::{MAX_CHUNK_WORK, cut_into_chunks};
use crate::graph::{Adjacency, Grouping, Groups, RowBuilder};
use crate::storage::{Container, ContainerWriter, Spill, Steps, Tag, filled};

const MAP: &Tag = b"map     ";
/// The section of the nodes' loads. Its tag is part of the stored format.
const LOADS: &Tag = b"masses  ";
const CUTS: &Tag = b"cuts    ";
const SIZES: &Tag = b"sizes   ";
const ROWS: &Tag = b"rows    ";
const ARC_STARTS: &Tag = b"arcstart";
const HELD_STARTS: &Tag = b"held    ";

const SHORT_ROW_WORDS: usize = 32;

/// A contracted graph, with the map that leads to it from the finer one.
#[derive(Debug)]
pub(crate) struct Level {
    file: Container,
}

/// How many nodes of the input each node stands for, or how much of their weight.
#[derive(Clone, Copy)]
pub(crate) struct NodeSizes<'a>(&'a [u32]);

impl<'a> NodeSizes<'a> {
    /// Each node stands for itself.
    pub(crate) const OF_INPUT: Self = NodeSizes(&[]);

    /// Takes a size for each node, or none if each is 1.
    pub(crate) fn new(sizes: &'a [u32]) -> Self {
        NodeSizes(sizes)
    }

    #[inline(always)]
    pub(crate) fn of(self, node: u32) -> u32 {
        self.0.get(node as usize).copied().unwrap_or(1)
    }

    /// Whether the nodes have sizes of their own.
    pub(crate) fn are_listed(self) -> bool {
        !self.0.is_empty()
    }

    /// The sum of the sizes, of a graph with this many nodes.
    pub(crate) fn total(self, nodes: usize) -> u64 {
        if self.are_listed() { self.0.iter().copied().map(u64::from).sum() } else { nodes as u64 }
    }

    /// The mean size of a node.
    pub(crate) fn mean(self) -> f64 {
        if self.are_listed() { self.total(0) as f64 / self.0.len() as f64 } else { 1.0 }
    }

    /// How many nodes of the mean size make up `size`, and at least 1.
    pub(crate) fn nodes_in(self, size: u32) -> u32 {
        ((f64::from(size) / self.mean()) as u32).max(1)
    }
}

/// What the nodes carry, and a contraction sums.
#[derive(Clone, Copy)]
pub(crate) struct NodeLoads<'a, F> {
    /// Gives what a node adds to its cluster, such as its volume.
    pub(crate) load_of: F,
    /// `None` if sizes are not needed.
    pub(crate) sizes: Option<NodeSizes<'a>>,
    /// Whether to store the weight of each contracted node's row.
    pub(crate) with_cuts: bool,
}

/// How the rows of a level will be read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RowAccess {
    /// Only in passes, by the chunk that a row belongs to.
    ByChunk,
    /// Any row at any time.
    Random,
}

impl Level {
    /// Contracts each group to a node. The weights of edges, the loads and the sizes are summed.
    pub(crate) fn contract<Load: Pod + Add<Output = Load> + Send + Sync>(
        fine: &Adjacency,
        grouping: Grouping,
        weights: NodeLoads<impl Fn(u32) -> Load + Sync>,
        access: RowAccess,
        steps: &mut Steps,
        context: &Context,
    ) -> Result<Level> {
        let file = steps.level(|file| {
            let groups = Groups::for_summing(fine, grouping, context)?;
            let members = |group: usize| groups.members(group as u32).iter().copied();
            let load_of = |group| members(group).fold(Load::zeroed(), |sum, node| sum + (weights.load_of)(node));
            file.section(LOADS, &filled(grouping.count, load_of))?;
            if let Some(sizes) = weights.sizes {
                let size_of = |group| members(group).map(|node| sizes.of(node)).sum::<u32>();
                file.section(SIZES, &filled(grouping.count, size_of))?;
            }
            write_summed_rows(file, &groups, access, weights.with_cuts, context)
        })?;
        Ok(Level { file })
    }

    /// Writes a level with sorted rows and no loads. `build_row` leaves each group's row in [`RowBuilder::arcs`].
    pub(crate) fn with_rows<'a>(
        groups: impl FnOnce() -> Result<Groups<'a>>,
        build_row: impl Fn(&mut RowBuilder, &Groups, u32) + Sync,
        steps: &mut Steps,
        context: &Context,
    ) -> Result<Level> {
        let file = steps.level(|file| {
            let groups = groups()?;
            let build_sorted_row = |builder: &mut RowBuilder, group, rows: &mut BuiltRows| {
                builder.arcs.clear();
                build_row(builder, &groups, group);
                builder.arcs.sort_unstable_by_key(|arc| arc.target);
                rows.push(builder.arcs.iter().map(|arc| (arc.target, arc.weight)));
            };
            write_rows(file, &groups, build_sorted_row, RowAccess::Random, false, context)
        })?;
        Ok(Level { file })
    }

    /// The level's rows.
    pub(crate) fn adjacency(&self) -> Result<Adjacency<'_>> {
        let arc_starts: &[u64] = self.file.section(ARC_STARTS)?;
        let held_starts = self.file.section(HELD_STARTS).unwrap_or(arc_starts);
        let rows = Rows::Level { arc_starts, held_starts, words: self.file.section(ROWS)? };
        Ok(Adjacency { file: &self.file, nodes: arc_starts.len() - 1, rows, weights: None, scale: 1.0 })
    }

    /// The node of this level that each node of the finer one became.
    pub(crate) fn map(&self) -> Result<&[u32]> {
        self.file.section(MAP)
    }

    /// The summed loads, of the type that was contracted.
    pub(crate) fn loads<Load: Pod>(&self) -> Result<&[Load]> {
        self.file.section(LOADS)
    }

    /// The weight of each node's row, if it was asked for.
    pub(crate) fn cuts(&self) -> Result<&[f64]> {
        self.file.section(CUTS)
    }

    /// The summed sizes, if sizes were contracted.
    pub(crate) fn sizes(&self) -> Result<NodeSizes<'_>> {
        self.file.section(SIZES).map(NodeSizes)
    }
}

/// The rows that one task built.
struct BuiltRows {
    degrees: Vec<u32>,
    /// The weight of each row, if it is wanted.
    cuts: Vec<f64>,
    /// Each row's targets and then its weights. They stay where they were built until the level is complete.
    words: Vec<u32>,
}

encode_fields!(BuiltRows { degrees, cuts } skip words);

impl BuiltRows {
    #[inline(always)]
    fn push(&mut self, arcs: impl ExactSizeIterator<Item = (u32, f32)>) {
        let start = self.words.len();
        let degree = arcs.len();
        self.degrees.push(degree as u32);
        // A short row is appended at a fixed length, which needs no loop.
        if 2 * degree <= SHORT_ROW_WORDS {
            self.words.extend_from_slice(&[0; SHORT_ROW_WORDS]);
        }
        self.words.resize(start + 2 * degree, 0);
        let (targets, weights) = self.words[start..].split_at_mut(degree);
        for ((target, weight), arc) in targets.iter_mut().zip(weights).zip(arcs) {
            (*target, *weight) = (arc.0, arc.1.to_bits());
        }
    }
}

/// The part of a contraction that is the same for every kind of load, and so is compiled once.
fn write_summed_rows(
    file: &mut ContainerWriter,
    groups: &Groups,
    access: RowAccess,
    with_cuts: bool,
    context: &Context,
) -> Result<()> {
    let sum_row = |builder: &mut RowBuilder, group, rows: &mut BuiltRows| {
        builder.add_group(groups, group);
        let arcs = builder.tally.entries().iter().map(|&(target, weight)| (target, weight as f32));
        if with_cuts {
            rows.cuts.push(arcs.clone().map(|(_, weight)| f64::from(weight)).sum());
        }
        rows.push(arcs);
        builder.tally.clear();
    };
    write_rows(file, groups, sum_row, access, with_cuts, context)
}

/// Builds a row for each group, and writes the sections of the rows and the map.
fn write_rows(
    file: &mut ContainerWriter,
    groups: &Groups,
    build_row: impl Fn(&mut RowBuilder, u32, &mut BuiltRows) + Sync,
    access: RowAccess,
    with_cuts: bool,
    context: &Context,
) -> Result<()> {
    let build_rows = |builder: &mut RowBuilder, task: Range<u32>| {
        let words = Vec::with_capacity(MAX_CHUNK_WORK as usize / 4);
        let mut rows = BuiltRows { degrees: Vec::with_capacity(task.len()), cuts: Vec::new(), words };
        task.for_each(|group| build_row(builder, group, &mut rows));
        rows
    };
    let redistribution = groups.graph.executor(context).redistribution();
    let mut staged_rows = Spill::new(context.spill_path());
    let mut arc_starts = Spill::new(context.spill_path());
    let mut cuts = Spill::new(context.spill_path());
    let mut unwritten = Vec::new();
    let mut unwritten_bytes = 0;
    let mut arc_count = 0u64;
    arc_starts.append(&arc_count.to_le_bytes())?;
    file.begin(ROWS)?;
    groups.map_reduce(context, "Contracting", build_rows, |rows| {
        let end_of_row = |degree| {
            arc_count += u64::from(degree);
            arc_count
        };
        let ends: Vec<u64> = rows.degrees.into_iter().map(end_of_row).collect();
        arc_starts.append(bytemuck::cast_slice(&ends))?;
        cuts.append(bytemuck::cast_slice(&rows.cuts))?;
        if redistribution.is_some() {
            return staged_rows.append(bytemuck::cast_slice(&rows.words));
        }
        unwritten_bytes += size_of_val(&rows.words[..]);
        unwritten.push(rows.words);
        if unwritten_bytes >= ContainerWriter::bytes_at_a_time() {
            unwritten_bytes = 0;
            file.append_all(&std::mem::take(&mut unwritten))?;
        }
        Ok(())
    })?;
    file.append_all(&unwritten)?;
    drop(unwritten);
    if let Some(mut redistribution) = redistribution {
        let arc_starts = arc_starts.into_bytes()?;
        let arc_starts: &[u64] = bytemuck::cast_slice(&arc_starts);
        let chunks = cut_into_chunks(arc_starts.len() - 1, |node| arc_starts[node]);
        let chunks: Vec<_> = chunks.into_iter().map(|chunk| chunk.nodes).collect();
        redistribution.plan(arc_starts, &groups.tasks(), &chunks, access == RowAccess::ByChunk);
        context.phase("Redistributing a level", redistribution.round_count() as u64, "rounds");
        let held_starts =
            redistribution.run(&staged_rows.into_bytes()?, |rows| file.append(rows), || context.advance(1))?;
        if let Some(held_starts) = held_starts {
            file.section(HELD_STARTS, &held_starts)?;
        }
        file.section(ARC_STARTS, arc_starts)?;
    } else {
        file.section_from(ARC_STARTS, &arc_starts)?;
    }
    if with_cuts {
        file.section_from(CUTS, &cuts)?;
    }
    file.section(MAP, groups.map)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Layout, RowBuffer};
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn agrees_with_summing_a_matrix(
            seed: u64, nodes in 1..9000u32, count in 1..90usize, weighted: bool, memory_bits in 8..30u32,
        ) {
            let context = context(2).with_any_memory(1u64 << memory_bits);
            let edges = random_edges(seed, nodes, weighted);
            let map: Vec<u32> = (0..nodes).map(|node| (scramble(u64::from(node / 4)) % count as u64) as u32).collect();
            let mut expected = vec![vec![0.0; count]; count];
            for &(a, b, weight) in edges.iter().filter(|&&(a, b, _)| map[a as usize] != map[b as usize]) {
                expected[map[a as usize] as usize][map[b as usize] as usize] += weight;
                expected[map[b as usize] as usize][map[a as usize] as usize] += weight;
            }
            let graph = graph(nodes, &edges, Layout::Packed, &context);
            let fine = graph.adjacency(&context).unwrap();
            let weights = NodeLoads { load_of: |_| 1.0f64, sizes: Some(NodeSizes::OF_INPUT), with_cuts: true };
            let grouping = Grouping { map: &map, count };
            let steps = &mut Steps::transient(&context);
            let level = Level::contract(&fine, grouping, weights, RowAccess::Random, steps, &context).unwrap();
            let coarse = level.adjacency().unwrap();
            for (group, expected_row) in (0..).zip(expected) {
                let mut row = vec![0.0; count];
                coarse.row(group, &mut RowBuffer::default()).for_each(|target, weight| row[target as usize] = weight);
                prop_assert_eq!(level.cuts().unwrap()[group as usize], expected_row.iter().sum::<f64>());
                prop_assert_eq!(row, expected_row);
                let members = map.iter().filter(|&&other| other == group).count();
                prop_assert_eq!(level.sizes().unwrap().of(group) as usize, members);
                prop_assert_eq!(level.loads::<f64>().unwrap()[group as usize], members as f64);
            }
        }
    }
}
