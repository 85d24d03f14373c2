//! Reads a few rows and ids of a graph that has not been verified, and checks each as it is read.

use std::cmp::Ordering;
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::adjacency::Rows;
use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::graph::format::arrows::{ARCS_PER_BYTE, ArcPair, Arrows, Directions, MAX_SCALED_WEIGHT};
use crate::graph::format::file::GraphFile;
use crate::graph::format::ids::IdTable;
use crate::graph::format::packed;
use crate::graph::{Adjacency, Graph, Ids, Row, RowBuffer, Weights, is_integer};
use crate::storage::{Ascending, CheckedBlocks};

/// A graph whose rows and ids are checked as they are read, so that a local job need not verify the whole file.
pub(crate) struct LazyGraph<'a> {
    file: &'a GraphFile,
    adjacency: Adjacency<'a>,
    ids: Ids<'a>,
    /// Verifies the checksum of each block of the file when it is first read.
    blocks: CheckedBlocks<'a>,
    volume_of_rows: f64,
    /// The longest row that the budget holds, and the refusal of a longer one as the bytes needed and allowed.
    max_row: Option<(usize, [u64; 2])>,
}

impl<'a> LazyGraph<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Result<Self> {
        let file = &graph.file;
        let adjacency = file.adjacency()?;
        let blocks = CheckedBlocks::new(&file.container);
        let volume_of_rows = if adjacency.is_weighted() {
            let loop_weight: f64 = blocks.checked(file.loops()?)?.iter().map(|edge| edge.weight).sum();
            2.0 * ((file.summary.total_weight - loop_weight) * adjacency.scale)
        } else {
            file.summary.arcs as f64
        };
        Ok(LazyGraph { file, adjacency, ids: file.ids()?, blocks, volume_of_rows, max_row: None })
    }

    /// Refuses to read a row for which the budget lacks `bytes_per_arc`. The error names what the longest needs.
    pub(crate) fn within_budget(self, bytes_per_arc: u64, context: &Context) -> Self {
        let buffers = context.memory() - context.spare_memory();
        let needed = buffers.saturating_add(bytes_per_arc.saturating_mul(self.file.summary.max_degree));
        let max_arcs = (context.memory() - buffers / 2) / bytes_per_arc;
        LazyGraph { max_row: Some((max_arcs as usize, [needed, context.memory()])), ..self }
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.adjacency.is_weighted()
    }

    /// Whether the file keeps the edges' directions.
    pub(crate) fn is_directed(&self) -> bool {
        self.file.summary.has_arrows == 1
    }

    /// Returns the directions of a node's arcs, if the file keeps them.
    pub(crate) fn arrows(&self, node: u32) -> Result<Option<Arrows<'a>>> {
        let Some(bytes) = self.file.arrows()? else { return Ok(None) };
        let arcs = self.arcs(node)?;
        self.blocks.checked(&bytes[arcs.start / ARCS_PER_BYTE..arcs.end.div_ceil(ARCS_PER_BYTE)])?;
        Ok(Some(Arrows::of_row(bytes, arcs.start)))
    }

    /// Returns the scaled weights of the two directions of each of a node's arcs, or none if the file lacks them.
    pub(crate) fn direction_weights(&self, node: u32) -> Result<Vec<ArcPair>> {
        let Some(Directions { weights: Some(all), .. }) = self.file.directions()? else { return Ok(Vec::new()) };
        let scaled = |stored: &ArcPair| {
            let [outward, inward] = [stored.outward, stored.inward].map(|weight| weight * self.adjacency.scale);
            let is_sound = [outward, inward].iter().all(|weight| (0.0..=MAX_SCALED_WEIGHT).contains(weight));
            if is_sound { Ok(ArcPair { outward, inward }) } else { Err(self.damaged(node)) }
        };
        self.blocks.checked(&all[self.arcs(node)?])?.iter().map(scaled).collect()
    }

    /// The scaled weight of all arcs.
    pub(crate) fn volume_of_rows(&self) -> f64 {
        self.volume_of_rows
    }

    fn damaged(&self, node: u32) -> Error {
        let container = &self.file.container;
        container.damaged(container.bytes(), &format!("node {node} cannot be read; `orcagraph verify` says more"))
    }

    /// Returns the range between entries `node` and `node + 1` of a table, which must not reach past `end`.
    fn span(&self, table: &Ascending, node: u32, end: usize) -> Result<Range<usize>> {
        let span = self.entry(table, node, 0)? as usize..self.entry(table, node, 1)? as usize;
        if span.start <= span.end && span.end <= end { Ok(span) } else { Err(self.damaged(node)) }
    }

    /// Returns entry `node + offset` of a table.
    fn entry(&self, table: &Ascending, node: u32, offset: usize) -> Result<u64> {
        table.get_checked(node as usize + offset, &self.blocks)?.ok_or_else(|| self.damaged(node))
    }

    /// Returns the positions of a node's arcs among all arcs.
    fn arcs(&self, node: u32) -> Result<Range<usize>> {
        let arc_count = self.file.summary.arcs as usize;
        let arcs = match &self.adjacency.rows {
            Rows::Packed { arc_starts, .. } => self.span(arc_starts, node, arc_count)?,
            Rows::Plain { arc_starts, .. } | Rows::Level { arc_starts, .. } => {
                let ends = self.blocks.checked(&arc_starts[node as usize..][..2])?;
                ends[0] as usize..ends[1] as usize
            }
        };
        let is_sound = arcs.start <= arcs.end && arcs.end <= arc_count && arcs.len() < self.adjacency.nodes;
        if is_sound { Ok(arcs) } else { Err(self.damaged(node)) }
    }

    pub(crate) fn neighbour_count(&self, node: u32) -> Result<u32> {
        Ok(self.arcs(node)?.len() as u32)
    }

    /// Reads and checks the row of `node`. A packed row is decoded to `buffer`.
    pub(crate) fn row<'b>(&'b self, node: u32, buffer: &'b mut RowBuffer) -> Result<Row<'b>> {
        let arcs = self.arcs(node)?;
        if let Some((max_arcs, [needed, budget])) = self.max_row
            && arcs.len() > max_arcs
        {
            return Err(Error::BudgetTooSmall { needed, budget });
        }
        let targets = match &self.adjacency.rows {
            Rows::Packed { byte_starts, bytes, .. } => {
                let coded = self.span(byte_starts, node, bytes.len())?;
                self.blocks.checked(&bytes[coded.clone()])?;
                // The first test bounds the buffer that decoding allocates.
                if arcs.len() / packed::MAX_RUN > coded.len()
                    || packed::decode(node, arcs.len(), &bytes[coded.start..], &mut buffer.targets) != Some(coded.len())
                {
                    return Err(self.damaged(node));
                }
                &buffer.targets[..arcs.len()]
            }
            Rows::Plain { targets, .. } | Rows::Level { words: targets, .. } => {
                self.blocks.checked(&targets[arcs.clone()])?
            }
        };
        let weights = self.adjacency.weights.map(|all| self.blocks.checked(&all[arcs])).transpose()?;
        let is_sound = targets.is_sorted_by(|a, b| a < b)
            && targets.iter().all(|&target| target != node && (target as usize) < self.adjacency.nodes)
            && weights.into_iter().flatten().all(|&weight| weight > 0.0 && weight <= self.file.summary.max_weight);
        let weights = weights.map_or(Weights::Unit, |weights| Weights::Input { weights, scale: self.adjacency.scale });
        if is_sound { Ok(Row { targets, weights }) } else { Err(self.damaged(node)) }
    }

    /// Returns a node's id as it was typed.
    pub(crate) fn id(&self, node: u32) -> Result<String> {
        match &self.ids.table {
            IdTable::Range { .. } => Ok(self.ids.text(node as usize)),
            IdTable::Numbers(numbers) => Ok(self.entry(numbers, node, 0)?.to_string()),
            IdTable::Text { starts, bytes } => {
                let text = self.blocks.checked(&bytes[self.span(starts, node, bytes.len())?])?;
                String::from_utf8(text.to_vec()).map_err(|_| self.damaged(node))
            }
        }
    }

    /// Lists a node's edges with its loop: each one's far end and stored weight, and if asked, those of its directions.
    pub(crate) fn stored_edges(&self, node: u32, with_directions: bool) -> Result<Vec<(u32, f64, ArcPair)>> {
        let mut edges = Vec::new();
        let loops = self.blocks.checked(self.file.loops()?)?;
        self.row(node, &mut RowBuffer::default())?.list_as_stored(node, loops, &mut edges);
        let directions = self.file.directions()?.filter(|_| with_directions);
        if directions.is_some() {
            // These check what is read below.
            self.arrows(node)?;
            self.direction_weights(node)?;
        }
        let mut arcs = self.arcs(node)?;
        let with_ways = |(target, weight): (u32, f64)| {
            let arc = if target == node { None } else { arcs.next() };
            let ways = match directions.zip(arc) {
                Some((all, arc)) if all.weights.is_some() => all.of_arc(arc),
                Some((all, arc)) => all.of_arc(arc) * weight,
                None => ArcPair { outward: weight, inward: weight },
            };
            (target, weight, ways)
        };
        Ok(edges.into_iter().map(with_ways).collect())
    }

    /// Finds the node with this id, with its accents composed or not, or says that there is none.
    pub(crate) fn node_of(&self, id: &str) -> Result<u32> {
        for form in [id.to_owned(), id.nfc().collect(), id.nfd().collect()] {
            if let Some(node) = self.find(form.as_bytes())? {
                return Ok(node);
            }
        }
        Err(Error::Impossible(format!("the graph has no node {}", excerpt(id.as_bytes()))))
    }

    /// Returns the node that has an id, by binary search.
    fn find(&self, id: &[u8]) -> Result<Option<u32>> {
        if self.ids.are_integers() && !is_integer(id) {
            return Ok(None);
        }
        let mut low = 0;
        let mut high = self.ids.count as u32;
        while low < high {
            let middle = low.midpoint(high);
            match self.ids.kind.compare(self.id(middle)?.as_bytes(), id) {
                Ordering::Equal => return Ok(Some(middle)),
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
            }
        }
        Ok(None)
    }
}
