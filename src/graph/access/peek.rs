//! Reads a few rows and ids of a graph that has not been verified, and checks each as it is read.

use crate::error::{Error, Result};
use crate::graph::access::adjacency::{Adjacency, Row, RowBuffer, Rows, Weights};
use crate::graph::format::arrows::{ARCS_PER_BYTE, Arrows};
use crate::graph::format::ids::{Ids, Table, is_integer};
use crate::graph::{Graph, packed};
use crate::storage::{Ascending, CheckedBlocks};

pub(crate) struct Peek<'a> {
    graph: &'a Graph,
    adjacency: Adjacency<'a>,
    ids: Ids<'a>,
    blocks: CheckedBlocks<'a>,
    volume_of_rows: f64,
}

impl<'a> Peek<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Result<Self> {
        let (adjacency, blocks, summary) =
            (graph.unchecked_adjacency()?, CheckedBlocks::new(&graph.file), graph.summary);
        let volume_of_rows = match adjacency.is_weighted() {
            true => {
                let in_loops: f64 = blocks.checked(graph.loops()?)?.iter().map(|found| found.weight).sum();
                2.0 * ((summary.total_weight - in_loops) * adjacency.scale)
            }
            false => summary.arcs as f64,
        };
        Ok(Peek { graph, adjacency, ids: graph.unchecked_ids()?, blocks, volume_of_rows })
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.adjacency.is_weighted()
    }

    pub(crate) fn is_directed(&self) -> bool {
        self.graph.summary.has_arrows == 1
    }

    pub(crate) fn arrows(&self, node: u32) -> Result<Option<Arrows<'a>>> {
        let Some(bytes) = self.graph.arrows()? else { return Ok(None) };
        let arcs = self.arcs(node)?;
        self.blocks.checked(&bytes[arcs.start / ARCS_PER_BYTE..arcs.end.div_ceil(ARCS_PER_BYTE)])?;
        Ok(Some(Arrows::of_row(bytes, arcs.start)))
    }

    /// The scaled weight of all arcs.
    pub(crate) fn volume_of_rows(&self) -> f64 {
        self.volume_of_rows
    }

    fn damaged(&self, node: u32) -> Error {
        self.graph
            .file
            .damaged(self.graph.bytes(), &format!("node {node} cannot be read; `orcagraph verify` says more"))
    }

    /// What lies between entries `node` and `node + 1` of a table, if that is below `end`.
    fn span(&self, table: &Ascending, node: u32, end: usize) -> Result<std::ops::Range<usize>> {
        let span = self.entry(table, node, 0)? as usize..self.entry(table, node, 1)? as usize;
        if span.start <= span.end && span.end <= end { Ok(span) } else { Err(self.damaged(node)) }
    }

    fn entry(&self, table: &Ascending, node: u32, offset: usize) -> Result<u64> {
        table.get_checked(node as usize + offset, &self.blocks)?.ok_or_else(|| self.damaged(node))
    }

    fn arcs(&self, node: u32) -> Result<std::ops::Range<usize>> {
        let all = self.graph.summary.arcs as usize;
        let arcs = match &self.adjacency.rows {
            Rows::Packed { arc_starts, .. } => self.span(arc_starts, node, all)?,
            Rows::Plain { arc_starts, .. } | Rows::Level { arc_starts, .. } => {
                let ends = self.blocks.checked(&arc_starts[node as usize..][..2])?;
                ends[0] as usize..ends[1] as usize
            }
        };
        let is_sound = arcs.start <= arcs.end && arcs.end <= all && arcs.len() < self.adjacency.nodes;
        if is_sound { Ok(arcs) } else { Err(self.damaged(node)) }
    }

    pub(crate) fn neighbour_count(&self, node: u32) -> Result<u32> {
        Ok(self.arcs(node)?.len() as u32)
    }

    pub(crate) fn row<'b>(&'b self, node: u32, buffer: &'b mut RowBuffer) -> Result<Row<'b>> {
        let arcs = self.arcs(node)?;
        let targets = match &self.adjacency.rows {
            Rows::Packed { byte_starts, bytes, .. } => {
                let coded = self.span(byte_starts, node, bytes.len())?;
                self.blocks.checked(&bytes[coded.clone()])?;
                let mut decode = || packed::decode(node, arcs.len(), &bytes[coded.start..], &mut buffer.targets);
                if arcs.len() / packed::LONGEST_RUN > coded.len() || decode() != Some(coded.len()) {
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
            && weights.into_iter().flatten().all(|&weight| weight > 0.0 && weight <= self.graph.max_weight());
        let weights = weights.map_or(Weights::Unit, |weights| Weights::Input(weights, self.adjacency.scale));
        if is_sound { Ok(Row { targets, weights }) } else { Err(self.damaged(node)) }
    }

    pub(crate) fn id(&self, node: u32) -> Result<String> {
        match &self.ids.table {
            Table::Range { .. } => Ok(self.ids.text(node as usize)),
            Table::Numbers(numbers) => Ok(self.entry(numbers, node, 0)?.to_string()),
            Table::Text { starts, bytes } => {
                let text = self.blocks.checked(&bytes[self.span(starts, node, bytes.len())?])?;
                String::from_utf8(text.to_vec()).map_err(|_| self.damaged(node))
            }
        }
    }

    pub(crate) fn find(&self, id: &[u8]) -> Result<Option<u32>> {
        if self.ids.are_integers() && !is_integer(id) {
            return Ok(None);
        }
        let (mut low, mut high) = (0, self.ids.count as u32);
        while low < high {
            let middle = low.midpoint(high);
            match self.ids.kind.compare(self.id(middle)?.as_bytes(), id) {
                std::cmp::Ordering::Equal => return Ok(Some(middle)),
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        Ok(None)
    }
}
