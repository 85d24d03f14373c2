//! Keeps the tables of superedges within a bound, by loading one *part* of the blocks at a time.
//!
//! A move needs only the tables of the two blocks concerned, so the blocks of a part can trade nodes while the others
//! rest. A part is a run of consecutive blocks. The bound depends on the graph alone, as the result must not depend
//! on the budget.

use std::ops::Range;

use super::blocks::Blocks;
use super::table::SuperedgeTable;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Grouping, Groups, RowBuilder};
use crate::parallel::scramble;

/// The blocks and their tables may take this much memory, whatever the graph. It is half of the least budget.
/// Unit tests divide small graphs too.
const BASE_BYTES: u64 = if cfg!(test) { 1 << 12 } else { 8 << 20 };
/// They may take this much more for each node of the input. The rest of the 40 bytes a node is for other arrays.
const BYTES_PER_NODE: u64 = 22;

/// A part is this many *slices* of consecutive blocks.
const SLICES_PER_PART: usize = 4;

/// The bound on the memory of all blocks and of one part's tables, which the least budget for the input allows.
pub(super) fn max_bytes_for(input_nodes: usize) -> u64 {
    BASE_BYTES + BYTES_PER_NODE * input_nodes as u64
}

/// Runs `work` with each part loaded. Blocks that all fit stay loaded, for the next call.
///
/// `seed` shifts the borders between the parts, so that the same two blocks are not always kept apart.
pub(super) fn for_each_loaded(
    blocks: &mut Blocks,
    graph: &Adjacency,
    max_bytes: u64,
    seed: u64,
    context: &Context,
    mut work: impl FnMut(&mut Blocks) -> Result<()>,
) -> Result<()> {
    let room = max_bytes.saturating_sub(Blocks::BYTES_PER_BLOCK * blocks.count() as u64);
    if blocks.bytes_if_all_loaded().is_some_and(|bytes| bytes <= room) {
        return work(blocks);
    }
    blocks.unload();
    // The first block of each slice after the first, cut so that a part takes at most `room`, or one table a slice.
    let mut borders = Vec::new();
    let mut first_tables = Vec::new();
    let mut block = 0;
    let mut bytes_of_slice = 0;
    for_each_table(blocks, graph, 0..blocks.count() as u32, context, |table| {
        if bytes_of_slice > 0 && bytes_of_slice + table.bytes() > room / SLICES_PER_PART as u64 {
            borders.push(block);
            bytes_of_slice = 0;
        }
        bytes_of_slice += table.bytes();
        block += 1;
        if borders.len() < SLICES_PER_PART {
            first_tables.push(table);
        }
    })?;
    let count = blocks.count() as u32;
    if first_tables.len() == blocks.count() {
        blocks.load(0, first_tables);
        return work(blocks);
    }

    let first_slices = 1 + scramble(seed) as usize % SLICES_PER_PART;
    let mut ends = borders.into_iter().skip(first_slices - 1).step_by(SLICES_PER_PART).chain([count]);
    let mut start = ends.next().unwrap_or(count);
    first_tables.truncate(start as usize);
    blocks.load(0, first_tables);
    work(blocks)?;
    for end in ends {
        blocks.unload();
        let mut tables = Vec::new();
        for_each_table(blocks, graph, start..end, context, |table| tables.push(table))?;
        blocks.load(start, tables);
        work(blocks)?;
        start = end;
    }
    blocks.unload();
    Ok(())
}

/// Counts the superedges of the `wanted` blocks, and hands over their tables in order.
fn for_each_table(
    blocks: &Blocks,
    graph: &Adjacency,
    wanted: Range<u32>,
    context: &Context,
    mut take: impl FnMut(SuperedgeTable) + Send,
) -> Result<()> {
    let groups = Groups::for_summing(graph, Grouping { map: &blocks.labels, count: blocks.count() }, context)?;
    let tables_of = |builder: &mut RowBuilder, task: Range<u32>| {
        let table_of = |block| {
            builder.add_group(&groups, block);
            builder.finish_row(block);
            let mut table = SuperedgeTable::with_capacity(builder.arcs.len());
            for arc in &builder.arcs {
                table.add(arc.target, arc.weight as u32);
            }
            table
        };
        task.filter(|block| wanted.contains(block)).map(table_of).collect::<Vec<_>>()
    };
    groups.map_reduce(context, "Counting superedges", tables_of, |tables| {
        tables.into_iter().for_each(&mut take);
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::super::cost::Prices;
    use super::super::cut_objective;
    use super::*;
    use crate::cluster::multilevel::Problem;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn each_block_is_loaded_once_with_its_true_table(seed: u64, nodes in 40..300u32, max_bytes in 0..12_000u64) {
            const BLOCKS: u32 = 40;
            let edges = random_edges(seed, nodes, false);
            let mut expected = [[0; BLOCKS as usize]; BLOCKS as usize];
            for (a, row) in matrix(nodes, &edges).into_iter().enumerate() {
                for b in (0..row.len()).filter(|&b| row[b] > 0.0 && a % BLOCKS as usize != b % BLOCKS as usize) {
                    expected[a % BLOCKS as usize][b % BLOCKS as usize] += 1;
                }
            }
            let (graph, context) = graph_and_context(nodes, &edges, 2);
            let instance = cut_objective(&graph, 10, &context).unwrap();
            let problem = Problem::new(&instance, 10).with_sizes(crate::graph::NodeSizes::OF_INPUT);
            let mut blocks = Blocks::new(&problem, (0..nodes).map(|node| node % BLOCKS).collect(), Prices::new(0.0, None));

            let mut loaded = Vec::new();
            let check_part = |blocks: &mut Blocks| {
                let part = Vec::from_iter((0..BLOCKS).filter(|&block| blocks.is_loaded(block)));
                let bytes: u64 = part.iter().map(|&block| blocks.superedges(block).bytes()).sum();
                // A slice has at least one table, of at most 128 slots.
                assert!(bytes <= max_bytes + SLICES_PER_PART as u64 * 1100);
                for &block in &part {
                    assert!((0..BLOCKS).map(|other| blocks.superedges(block).edges_to(other)).eq(expected[block as usize]));
                }
                loaded.extend(part);
                Ok(())
            };
            for_each_loaded(&mut blocks, &problem.graph, max_bytes, seed, &context, check_part).unwrap();
            prop_assert!(loaded.into_iter().eq(0..BLOCKS));
        }
    }
}
