//! Reads the folded graph of a store in place, a row at a time.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use super::fold::MAX_CHAIN_NODES;
use super::format::{EXTRAS, LAYOUT, LENGTHS, Layout, Summary, TableLayout};
use super::rows::{CoreArc, FoldedArc, FoldedRow, MAX_FOLDED_DEGREE, decode_core_arcs};
use super::sectors::Sectors;
use super::table::{StoredRow, read_row};
use crate::error::{Error, Result};
use crate::graph::lengths::MAX_LENGTH;
use crate::storage::Container;
use crate::storage::leb128::Decoder;

/// A delay is stored in one byte, as a multiple of 2 to this power of units.
pub(crate) const DELAY_SHIFT: u32 = 32;

/// What is known of a core node without reading its row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CoreNode {
    pub(crate) degree: u32,
    pub(crate) base_length: u64,
    /// The part of every arc at this node that is counted as the node's own.
    ///
    /// It is less than any of its edges, and the delays of an arc's two ends add up to at most its length. A hub
    /// has a long delay, which lets a search put off reading its long row.
    pub(crate) delay: u64,
    /// Whether an edge joins it to another core node.
    pub(crate) has_core_edges: bool,
}

/// A node on a chain, with its distance from the chain's start.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ChainNode {
    pub(crate) position: u32,
    pub(crate) offset: u64,
}

/// A path of folded nodes between two core nodes.
pub(crate) struct Chain {
    pub(crate) start: u32,
    pub(crate) inner: Vec<ChainNode>,
    pub(crate) end: ChainNode,
}

/// The graph of a store. Positions below `core_nodes` are those of the core.
pub(crate) struct FoldedGraph<'a> {
    pub(super) sectors: Sectors<'a>,
    layout: Layout,
    /// The commonest extra lengths.
    extras: &'a [u64],
    pub(crate) nodes: u32,
    pub(crate) core_nodes: u32,
    pub(crate) edges: u64,
    /// The base length of a folded node, by its degree.
    folded_bases: [u64; MAX_FOLDED_DEGREE + 1],
    /// For each block, the number of the last query that counted it as read. Queries count from 1.
    counted_by: Vec<AtomicU32>,
    query: AtomicU32,
    blocks_read: AtomicU64,
}

impl<'a> FoldedGraph<'a> {
    /// Reads the layout, in constant time.
    pub(super) fn new(file: &'a Container, summary: &Summary) -> Result<Self> {
        let sectors = Sectors::new(file)?;
        let len = sectors.len() as u64;
        let is_in_range = |layout: &Layout| {
            let tables = [layout.core_arcs, layout.folded_neighbours, layout.folded_rows];
            tables.iter().all(|table| table.groups.max(table.starts) <= len)
                && layout.core_entries.max(layout.degrees) <= len
                && layout.core_nodes <= summary.nodes
                && layout.mean_length <= MAX_LENGTH
                && summary.nodes.max(summary.edges) <= len
        };
        let layout = file.record(LAYOUT, is_in_range)?;
        let lengths = LENGTHS[summary.lengths as usize];
        Ok(FoldedGraph {
            sectors,
            layout,
            extras: file.checked_section(EXTRAS)?,
            nodes: summary.nodes as u32,
            core_nodes: layout.core_nodes as u32,
            edges: summary.edges,
            folded_bases: std::array::from_fn(|degree| lengths.base_length(degree as u32)),
            counted_by: bytemuck::zeroed_vec(summary.blocks as usize),
            query: AtomicU32::new(1),
            blocks_read: AtomicU64::new(0),
        })
    }

    pub(crate) fn mean_length(&self) -> u64 {
        self.layout.mean_length
    }

    #[inline(always)]
    pub(crate) fn is_core(&self, position: u32) -> bool {
        position < self.core_nodes
    }

    pub(crate) fn damaged(&self, cause: &str) -> Error {
        self.sectors.damaged(cause)
    }

    #[inline]
    pub(crate) fn core_node(&self, position: u32) -> Result<CoreNode> {
        let entry: u32 = self.sectors.entry(self.layout.core_entries, position as usize)?;
        let [degree, base_length]: [u64; 2] = self.sectors.entry(self.layout.degrees, (entry >> 9) as usize)?;
        Ok(CoreNode {
            degree: degree as u32,
            base_length: base_length.min(MAX_LENGTH),
            delay: u64::from(entry as u8) << DELAY_SHIFT,
            has_core_edges: entry >> 8 & 1 == 1,
        })
    }

    /// Visits a core node's arcs: the edges to other core nodes, and then the chains.
    #[inline(always)]
    pub(crate) fn for_each_core_arc<E: From<Error>>(
        &self,
        position: u32,
        visit: impl FnMut(CoreArc) -> Result<(), E>,
    ) -> Result<(), E> {
        let row = self.row(self.layout.core_arcs, position)?;
        let visited = decode_core_arcs::<false, E>(row, position, self.core_nodes, self.extras, visit);
        visited.ok_or_else(|| self.malformed(position))?
    }

    /// Visits a core node's edges to other core nodes.
    pub(crate) fn for_each_core_edge(&self, position: u32, visit: impl FnMut(CoreArc) -> Result<()>) -> Result<()> {
        let row = self.row(self.layout.core_arcs, position)?;
        let visited = decode_core_arcs::<true, _>(row, position, self.core_nodes, self.extras, visit);
        visited.ok_or_else(|| self.malformed(position))?
    }

    /// Returns a core node's folded neighbours: the first node of each chain in the order of the arcs, then the trees.
    pub(crate) fn folded_neighbours(&self, position: u32) -> Result<impl Iterator<Item = Result<u32>>> {
        let mut decoder = Decoder::new(self.row(self.layout.folded_neighbours, position)?);
        let mut previous = 0;
        let steps = std::iter::from_fn(move || (!decoder.is_empty()).then(|| decoder.step(&mut previous)));
        let is_folded = |next: &u32| (self.core_nodes..self.nodes).contains(next);
        Ok(steps.map(move |next| next.filter(is_folded).ok_or_else(|| self.malformed(position))))
    }

    /// Returns a reader of a core node's chains, which reads nothing until it is asked for one.
    ///
    /// Chains are numbered from 1 in the order of the arcs, and must be asked for in that order.
    pub(crate) fn chains(&self, position: u32) -> impl FnMut(u32) -> Result<Chain> {
        let mut first_nodes = None;
        move |wanted| {
            let first_nodes = match &mut first_nodes {
                Some(first_nodes) => first_nodes,
                unread => unread.insert(self.folded_neighbours(position)?.zip(1..)),
            };
            let first = first_nodes.find_map(|(first, number)| (number == wanted).then_some(first));
            self.chain(position, first.ok_or_else(|| self.damaged("a chain is missing"))??)
        }
    }

    #[inline]
    pub(crate) fn folded_row(&self, position: u32) -> Result<FoldedRow> {
        let bytes = self.row(self.layout.folded_rows, position - self.core_nodes)?;
        FoldedRow::decode(bytes, position, self.nodes).ok_or_else(|| self.malformed(position))
    }

    pub(crate) fn folded_base_length(&self, row: &FoldedRow) -> u64 {
        self.folded_bases[row.arcs().len()]
    }

    pub(crate) fn degree(&self, position: u32) -> Result<u32> {
        if self.is_core(position) {
            Ok(self.core_node(position)?.degree)
        } else {
            Ok(self.folded_row(position)?.arcs().len() as u32)
        }
    }

    /// Visits every edge of a node, unfolded: its other end and its length.
    pub(crate) fn for_each_edge(&self, position: u32, mut visit: impl FnMut(u32, u64) -> Result<()>) -> Result<()> {
        if !self.is_core(position) {
            let row = self.folded_row(position)?;
            for arc in row.arcs() {
                let far_base = if self.is_core(arc.target) {
                    self.core_node(arc.target)?.base_length
                } else {
                    self.folded_base_length(&self.folded_row(arc.target)?)
                };
                visit(arc.target, arc.length(self.folded_base_length(&row), far_base))?;
            }
            return Ok(());
        }
        let base = self.core_node(position)?.base_length;
        self.for_each_core_arc(position, |arc| -> Result<()> {
            if !arc.is_chain {
                visit(arc.target, arc.length(base, self.core_node(arc.target)?.base_length))?;
            }
            Ok(())
        })?;
        for neighbour in self.folded_neighbours(position)? {
            let neighbour = neighbour?;
            let row = self.folded_row(neighbour)?;
            let back = row.links().iter().find(|link| link.target == position);
            let back = back.ok_or_else(|| self.damaged("an edge differs between its two ends"))?;
            visit(neighbour, back.length(self.folded_base_length(&row), base))?;
        }
        Ok(())
    }

    /// Follows the chain that leaves the core node `start` by its neighbour `first`.
    pub(super) fn chain(&self, start: u32, first: u32) -> Result<Chain> {
        let mut inner = Vec::new();
        let mut last = ChainNode { position: start, offset: 0 };
        let mut last_base = self.core_node(start)?.base_length;
        let mut position = first;
        while inner.len() < MAX_CHAIN_NODES {
            let row = self.folded_row(position)?;
            let base = self.folded_base_length(&row);
            let [back, onward] = self.links_from(last.position, &row)?;
            last = ChainNode { position, offset: last.offset.saturating_add(back.length(last_base, base)) };
            last_base = base;
            inner.push(last);
            position = onward.target;
            if self.is_core(position) {
                let length = onward.length(base, self.core_node(position)?.base_length);
                let end = ChainNode { position, offset: last.offset.saturating_add(length) };
                return Ok(Chain { start, inner, end });
            }
        }
        Err(self.damaged("a chain is too long"))
    }

    /// Returns the chain that a folded node lies on.
    pub(crate) fn chain_through(&self, mut position: u32) -> Result<Chain> {
        let mut previous = self.folded_row(position)?.links().first().map_or(position, |link| link.target);
        for _ in 0..MAX_CHAIN_NODES {
            let [_, onward] = self.links_from(previous, &self.folded_row(position)?)?;
            if self.is_core(onward.target) {
                return self.chain(onward.target, position);
            }
            previous = position;
            position = onward.target;
        }
        Err(self.damaged("a chain is too long"))
    }

    /// Returns a chain node's link back to `previous`, and then its other link.
    fn links_from(&self, previous: u32, row: &FoldedRow) -> Result<[FoldedArc; 2]> {
        match *row.links() {
            [back, onward] | [onward, back] if back.target == previous => Ok([back, onward]),
            _ => Err(self.damaged("a chain is broken")),
        }
    }

    /// Returns the block of a node.
    pub(super) fn block(&self, position: u32) -> Result<u32> {
        let row = match position.checked_sub(self.core_nodes) {
            Some(index) => read_row(&self.sectors, self.layout.folded_rows, index)?,
            None => read_row(&self.sectors, self.layout.core_arcs, position)?,
        };
        Ok(row.block)
    }

    #[inline]
    fn row(&self, table: TableLayout, index: u32) -> Result<&'a [u8]> {
        let StoredRow { bytes, block } = read_row(&self.sectors, table, index)?;
        if self.counted_by.get(block as usize).is_none_or(|query| query.load(Relaxed) == 0) {
            self.count_block(block)?;
        }
        Ok(bytes)
    }

    /// Counts a block as read, once in a query.
    #[cold]
    pub(super) fn count_block(&self, block: u32) -> Result<()> {
        let counted_by = self.counted_by.get(block as usize).ok_or_else(|| self.damaged("a block is out of range"))?;
        let query = self.query.load(Relaxed);
        if counted_by.swap(query, Relaxed) != query {
            self.blocks_read.fetch_add(1, Relaxed);
        }
        Ok(())
    }

    /// Ends a query, and returns the number of blocks that it read.
    pub(super) fn take_blocks_read(&self) -> u64 {
        self.query.store(self.query.load(Relaxed).wrapping_add(1).max(1), Relaxed);
        self.blocks_read.swap(0, Relaxed)
    }

    #[cold]
    fn malformed(&self, position: u32) -> Error {
        self.damaged(&format!("the row at position {position} cannot be decoded"))
    }
}
