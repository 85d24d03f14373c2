//! The public [`Graph`]: a mapped graph file that is verified before its first use.

use std::path::Path;
use std::sync::OnceLock;

use super::format::check::check;
use super::format::file::GraphFile;
use super::{Adjacency, FORMAT, Ids, Layout, Loop};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::storage::{Audience, Container, Provenance, filled};

/// The counts and properties that a graph file records.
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
    /// Whether the file keeps the edges' directions.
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
    /// The file's version of the format: 2 if it has a weight for each direction, else 1.
    pub format_version: u32,
}

/// An undirected graph in a memory-mapped file. Its nodes are numbered from 0 in the order of their ids.
#[derive(Debug)]
pub struct Graph {
    pub(super) file: GraphFile,
    /// Set once the file has passed its check.
    verified: OnceLock<()>,
    /// The flow of the directed walk, once it has been computed.
    flow: OnceLock<Vec<f64>>,
}

impl Graph {
    /// Maps a graph file, in constant time. The first job that reads the graph verifies it.
    ///
    /// Once the file is changed in place, every job on it fails. Replacing or removing it is fine.
    pub fn open(path: impl AsRef<Path>) -> Result<Graph> {
        Graph::from_container(Container::open(path.as_ref(), &FORMAT)?)
    }

    /// Whether a graph file lies at `path`.
    #[cfg(feature = "cli")]
    pub(crate) fn is_at(path: &Path) -> bool {
        crate::storage::first_bytes(path) == Some(FORMAT.magic)
    }

    /// Takes a container that is already mapped. Only its summary is checked.
    pub(crate) fn from_container(container: Container) -> Result<Graph> {
        Ok(Graph { file: GraphFile::new(container)?, verified: OnceLock::new(), flow: OnceLock::new() })
    }

    /// Marks the graph as verified, which is right for one that this process has just written.
    pub(super) fn trusted(self) -> Graph {
        Graph { verified: OnceLock::from(()), ..self }
    }

    /// Notes who may read the files that the graph was made from.
    pub(crate) fn restricted_to(self, audience: Audience) -> Graph {
        self.file.container.restrict(audience);
        self
    }

    /// Returns what an output inherits if it is made from this graph.
    pub(crate) fn provenance(&self) -> Provenance {
        self.file.container.provenance()
    }

    /// Runs a job that reads the graph on the context's threads. It fails if the file changes meanwhile.
    pub(crate) fn run<T: Send>(&self, context: &Context, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.provenance().guard(|| context.run(job))
    }

    /// Returns the counts stored in the file.
    pub fn info(&self) -> GraphInfo {
        let summary = &self.file.summary;
        GraphInfo {
            nodes: summary.nodes,
            edges: summary.arcs / 2 + summary.loops,
            loops: summary.loops,
            weighted: summary.is_weighted == 1,
            directed: summary.has_arrows == 1,
            total_weight: summary.total_weight,
            max_degree: summary.max_degree,
            isolated: summary.isolated,
            bytes: self.bytes().len() as u64,
            layout: summary.layout(),
            format_version: self.file.container.version(),
        }
    }

    /// Checks every checksum and every invariant. Later calls check only that the file has not been written to.
    pub fn verify(&self, context: &Context) -> Result<()> {
        self.file.container.bytes().check_unchanged()?;
        if self.verified.get().is_none() {
            self.run(context, || {
                self.agree_with_peers(context)?;
                check(&self.file, context)
            })?;
            self.verified.get_or_init(|| ());
        }
        Ok(())
    }

    /// Returns the nodes' ids as they were typed, in node order.
    pub fn node_ids(&self, context: &Context) -> Result<impl ExactSizeIterator<Item = String> + use<'_>> {
        let ids = self.ids(context)?;
        Ok((0..self.node_count()).map(move |node| ids.text(node)))
    }

    /// Returns, for a supernode graph, how many nodes each of its nodes stands for, in node order.
    pub fn node_sizes(&self, context: &Context) -> Result<Option<&[u32]>> {
        self.verify(context)?;
        self.file.sizes()
    }

    /// Verifies the graph and returns its rows.
    pub(crate) fn adjacency(&self, context: &Context) -> Result<Adjacency<'_>> {
        self.verify(context)?;
        self.file.adjacency()
    }

    /// Verifies the graph and returns its ids.
    pub(crate) fn ids(&self, context: &Context) -> Result<Ids<'_>> {
        self.verify(context)?;
        self.file.ids()
    }

    /// Whether all ids are integers, which needs no verifying.
    pub(crate) fn has_integer_ids(&self) -> Result<bool> {
        Ok(self.file.ids()?.are_integers())
    }

    /// Returns each node's weighted degree, loops counting twice, in the scale of the rows.
    pub(crate) fn volumes(&self, context: &Context) -> Result<Vec<f64>> {
        let adjacency = self.adjacency(context)?;
        let mut volumes = filled(self.node_count(), |node| adjacency.volume(node as u32));
        for &Loop { node, weight } in self.loops()? {
            volumes[node as usize] += 2.0 * (weight * adjacency.scale);
        }
        Ok(volumes)
    }

    /// Returns the loops, with their weights as stored. They can be trusted only after verifying.
    pub(crate) fn loops(&self) -> Result<&[Loop]> {
        self.file.loops()
    }

    /// Returns the flow of the directed walk, which `compute` gives the first time that it is asked for.
    pub(crate) fn remembered_flow(&self, compute: impl FnOnce() -> Result<Vec<f64>>) -> Result<&[f64]> {
        if let Some(flow) = self.flow.get() {
            return Ok(flow);
        }
        let flow = compute()?;
        Ok(self.flow.get_or_init(|| flow))
    }

    pub(crate) fn node_count(&self) -> usize {
        self.file.summary.nodes as usize
    }

    /// The factor by which rows scale the stored weights.
    pub(crate) fn weight_scale(&self) -> f64 {
        self.file.summary.weight_scale()
    }

    /// The largest weight of an edge, as stored.
    pub(crate) fn max_weight(&self) -> f64 {
        self.file.summary.max_weight
    }

    /// The whole file.
    pub(crate) fn bytes(&self) -> &[u8] {
        self.file.container.bytes()
    }

    /// A hash of the file's contents.
    pub(crate) fn fingerprint(&self) -> u64 {
        self.file.container.fingerprint()
    }

    /// Fails unless there is exactly one label for each node.
    pub(crate) fn check_labelled(&self, labels: &[u32]) -> Result<()> {
        let labelled = labels.len();
        let nodes = self.node_count();
        if labelled != nodes {
            return Err(Error::Impossible(format!("the clustering has {labelled} nodes and the graph has {nodes}")));
        }
        Ok(())
    }

    /// Fails unless every process of the job has this same graph.
    pub(crate) fn agree_with_peers(&self, context: &Context) -> Result<()> {
        context.executor().require_same(&self.fingerprint().to_le_bytes(), "has another graph file")
    }
}
