//! The graph file (`formats/graph.md`).

use std::path::Path;
use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::access::adjacency::{Adjacency, Rows};
use crate::graph::format::arrows::ARCS_PER_BYTE;
use crate::graph::format::check;
use crate::graph::format::ids::{IdKind, Ids, NUMBER_LIMIT, Table};
use crate::graph::partition::clustering::MOST_NODES;
use crate::storage::{Ascending, Container, Format, Tag, filled};

pub(crate) const FORMAT: Format =
    Format { magic: *b"\x89OCG\r\n\x1a\n", version: 1, name: "graph file", maker: "convert" };
pub(crate) const SUMMARY: &Tag = b"summary ";
pub(crate) const ROWS: &Tag = b"rows    ";
pub(crate) const ARC_STARTS: &Tag = b"arcstart";
pub(crate) const BYTE_STARTS: &Tag = b"rowstart";
pub(crate) const WEIGHTS: &Tag = b"weights ";
pub(crate) const LOOPS: &Tag = b"loops   ";
pub(crate) const ID_TABLE: &Tag = b"idtable ";
pub(crate) const ID_TEXT: &Tag = b"idtext  ";
pub(crate) const ARROWS: &Tag = b"arrows  ";
pub(crate) const SIZES: &Tag = b"sizes   ";

/// How a graph file stores its rows. Results are the same for both.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Gaps and runs of neighbours, a few bytes or less for each.
    #[default]
    Packed,
    /// Arrays of 32-bit neighbours and 64-bit positions, read without decoding.
    Plain,
}

/// The summary section, as stored.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Summary {
    pub(crate) nodes: u64,
    pub(crate) arcs: u64,
    pub(crate) loops: u64,
    pub(crate) max_degree: u64,
    pub(crate) isolated: u64,
    pub(crate) total_weight: f64,
    pub(crate) max_weight: f64,
    pub(crate) first_id: u64,
    pub(crate) is_packed: u8,
    pub(crate) is_weighted: u8,
    pub(crate) id_kind: u8,
    pub(crate) has_sizes: u8,
    pub(crate) has_arrows: u8,
    pub(crate) reserved: [u8; 3],
}

/// An edge from a node to itself, as stored.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Loop {
    pub(crate) node: u64,
    pub(crate) weight: f64,
}

/// What a graph file says of itself.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GraphInfo {
    /// The number of nodes.
    pub nodes: u64,
    /// The number of edges, loops included.
    pub edges: u64,
    /// The number of loops.
    pub loops: u64,
    /// Whether edges have weights.
    pub weighted: bool,
    /// Whether the file keeps the edges' directions, which only stochastic local clustering looks at.
    pub directed: bool,
    /// The sum of the edges' weights; their number, if they have none.
    pub total_weight: f64,
    /// The most edge ends at one node. A loop has two.
    pub max_degree: u64,
    /// The number of nodes without any edge.
    pub isolated: u64,
    /// The size of the file.
    pub bytes: u64,
    /// How the rows are stored.
    pub layout: Layout,
    /// The version of the file format.
    pub format_version: u32,
}

/// An undirected graph in a memory-mapped file. Its nodes are numbered from 0 in the order of their ids.
#[derive(Debug)]
pub struct Graph {
    pub(crate) file: Container,
    pub(crate) summary: Summary,
    verified: OnceLock<()>,
}

impl Graph {
    /// Maps a graph file, in constant time. The first job that reads the graph verifies it.
    ///
    /// The file must not be changed in place while it is open; replacing or removing it is fine.
    pub fn open(path: impl AsRef<Path>) -> Result<Graph> {
        Graph::from_container(Container::open(path.as_ref(), &FORMAT)?)
    }

    pub(crate) fn from_container(file: Container) -> Result<Graph> {
        let stored: &[u8] = file.section(SUMMARY)?;
        file.check_part(stored)?;
        let summary = bytemuck::try_pod_read_unaligned::<Summary>(stored).ok().filter(|summary| {
            summary.nodes <= MOST_NODES
                && summary.loops <= summary.nodes
                && summary.first_id < NUMBER_LIMIT
                && summary.is_packed <= 1
                && summary.is_weighted <= 1
                && usize::from(summary.id_kind) < IdKind::ALL.len()
                && summary.has_sizes <= 1
                && summary.has_arrows <= 1
                && summary.reserved == [0; 3]
        });
        let summary = summary.ok_or_else(|| file.damaged(stored, "the summary is out of range"))?;
        Ok(Graph { file, summary, verified: OnceLock::new() })
    }

    /// A graph that this process has just written needs no verifying.
    pub(crate) fn trusted(self) -> Graph {
        Graph { verified: OnceLock::from(()), ..self }
    }

    /// The counts stored in the file.
    pub fn info(&self) -> GraphInfo {
        let Summary { nodes, arcs, loops, max_degree, isolated, total_weight, .. } = self.summary;
        GraphInfo {
            nodes,
            edges: arcs / 2 + loops,
            loops,
            weighted: self.summary.is_weighted == 1,
            directed: self.summary.has_arrows == 1,
            total_weight,
            max_degree,
            isolated,
            bytes: self.file.bytes().len() as u64,
            layout: if self.summary.is_packed == 1 { Layout::Packed } else { Layout::Plain },
            format_version: FORMAT.version,
        }
    }

    /// Checks every checksum and every invariant. Later calls return at once.
    pub fn verify(&self, context: &Context) -> Result<()> {
        if self.verified.get().is_none() {
            context.run(|| check::check(self, context))?;
            self.verified.get_or_init(|| ());
        }
        Ok(())
    }

    /// The nodes' ids as they were typed, in node order.
    pub fn node_ids(&self, context: &Context) -> Result<impl ExactSizeIterator<Item = String> + use<'_>> {
        let ids = self.ids(context)?;
        Ok((0..self.node_count()).map(move |node| ids.text(node)))
    }

    /// For a supernode graph, how many nodes each of its nodes stands for, in node order.
    pub fn node_sizes(&self, context: &Context) -> Result<Option<&[u32]>> {
        self.verify(context)?;
        self.unchecked_sizes()
    }

    pub(crate) fn unchecked_sizes(&self) -> Result<Option<&[u32]>> {
        (self.summary.has_sizes == 1).then(|| self.array(SIZES, self.summary.nodes)).transpose()
    }

    /// To be trusted only after verifying.
    pub(crate) fn arrows(&self) -> Result<Option<&[u8]>> {
        let len = self.summary.arcs.div_ceil(ARCS_PER_BYTE as u64);
        (self.summary.has_arrows == 1).then(|| self.array(ARROWS, len)).transpose()
    }

    pub(crate) fn node_count(&self) -> usize {
        self.summary.nodes as usize
    }

    pub(crate) fn check_labelled(&self, labels: &[u32]) -> Result<()> {
        let (labelled, nodes) = (labels.len(), self.node_count());
        if labelled != nodes {
            return Err(Error::Impossible(format!("the clustering has {labelled} nodes and the graph has {nodes}")));
        }
        Ok(())
    }

    pub(crate) fn fingerprint(&self) -> u64 {
        self.file.fingerprint()
    }

    pub(crate) fn agree_with_peers(&self, context: &Context) -> Result<()> {
        context.executor().require_same(&self.fingerprint().to_le_bytes(), "has another graph file")
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        self.file.bytes()
    }

    /// The factor by which rows scale the stored weights.
    pub(crate) fn weight_scale(&self) -> f64 {
        if self.summary.max_weight > 0.0 { self.summary.max_weight.recip().min(f64::MAX) } else { 1.0 }
    }

    pub(crate) fn max_weight(&self) -> f64 {
        self.summary.max_weight
    }

    pub(crate) fn adjacency(&self, context: &Context) -> Result<Adjacency<'_>> {
        self.verify(context)?;
        self.unchecked_adjacency()
    }

    /// Each node's weighted degree, loops counting twice, in the scale of the rows.
    pub(crate) fn volumes(&self, context: &Context) -> Result<Vec<f64>> {
        let adjacency = self.adjacency(context)?;
        let mut volumes = filled(self.node_count(), |node| adjacency.volume(node as u32));
        for found in self.loops()? {
            volumes[found.node as usize] += 2.0 * (found.weight * adjacency.scale);
        }
        Ok(volumes)
    }

    pub(crate) fn ids(&self, context: &Context) -> Result<Ids<'_>> {
        self.verify(context)?;
        self.unchecked_ids()
    }

    /// The loops, with their weights as stored. To be trusted only after verifying.
    pub(crate) fn loops(&self) -> Result<&[Loop]> {
        self.array(LOOPS, self.summary.loops)
    }

    pub(crate) fn unchecked_adjacency(&self) -> Result<Adjacency<'_>> {
        let Summary { nodes, arcs, .. } = self.summary;
        let rows = if self.summary.is_packed == 1 {
            Rows::Packed {
                arc_starts: self.ascending(ARC_STARTS, nodes + 1)?,
                byte_starts: self.ascending(BYTE_STARTS, nodes + 1)?,
                bytes: self.file.section(ROWS)?,
            }
        } else {
            Rows::Plain { arc_starts: self.array(ARC_STARTS, nodes + 1)?, targets: self.array(ROWS, arcs)? }
        };
        let weights = (self.summary.is_weighted == 1).then(|| self.array(WEIGHTS, arcs)).transpose()?;
        Ok(Adjacency { file: &self.file, nodes: nodes as usize, rows, weights, scale: self.weight_scale() })
    }

    pub(crate) fn unchecked_ids(&self) -> Result<Ids<'_>> {
        let (kind, nodes) = (IdKind::ALL[usize::from(self.summary.id_kind)], self.summary.nodes);
        let table = match kind {
            IdKind::Range => Table::Range { first: self.summary.first_id },
            IdKind::Numbers => Table::Numbers(self.ascending(ID_TABLE, nodes)?),
            IdKind::Integers | IdKind::Text => {
                Table::Text { starts: self.ascending(ID_TABLE, nodes + 1)?, bytes: self.file.section(ID_TEXT)? }
            }
        };
        Ok(Ids { kind, table, count: nodes as usize })
    }

    fn array<T: Pod>(&self, tag: &Tag, len: u64) -> Result<&[T]> {
        let array: &[T] = self.file.section(tag)?;
        if array.len() as u64 != len {
            return Err(self.file.damaged(bytemuck::cast_slice(array), "this section disagrees with the summary"));
        }
        Ok(array)
    }

    fn ascending(&self, tag: &Tag, len: u64) -> Result<Ascending<'_>> {
        let section = self.file.section(tag)?;
        Ascending::new(section, len as usize).ok_or_else(|| self.file.damaged(section, "this table is too short"))
    }
}
