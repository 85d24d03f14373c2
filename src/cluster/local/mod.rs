//! Finds the cluster around a given node without reading the rest of the graph.
//!
//! The search is Schaeffer's annealing (`start/annealing`) or one walk of Modified Nibble (`start/nibble`).

use super::options::{DEFAULT_MAX_SIZE, as_cap, check_max_size};
use super::start::annealing::annealer::anneal;
use super::start::annealing::candidate::Candidate;
use super::start::annealing::options::{AnnealingOptions, Schedule};
use super::start::annealing::search_graph::SearchGraph;
use super::start::nibble::nibbler::Nibbler;
use super::start::nibble::notice_overshoot;
use super::start::nibble::options::WalkOptions;
use super::start::nibble::policies::{Policies, Usage};
use crate::context::Context;
use crate::error::{Result, refuse};
use crate::graph::{Graph, LazyGraph};
use crate::parallel::ScratchPool;
use crate::storage::Audience;

/// What a search keeps of each neighbour of a node that it reads, at the most.
const BYTES_PER_NEIGHBOUR: u64 = 320;

/// How the cluster around a node is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum LocalAlgorithm {
    /// By simulated annealing on local density times relative density. It follows the directions that a
    /// graph has kept.
    #[default]
    Annealing,
    /// By a random walk, swept for the least conductance.
    Nibble,
}

/// The settings of [`local`].
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct LocalOptions {
    /// How the cluster is found.
    #[cfg_attr(feature = "cli", arg(long, default_value = "annealing"))]
    pub algorithm: LocalAlgorithm,
    /// Take the paper's settings.
    #[cfg_attr(feature = "cli", arg(long))]
    pub paper: bool,
    /// No cluster has more nodes [default: 400 for nibble].
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub max_size: Option<u64>,
    /// Seeds the random choices of annealing.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0))]
    pub seed: u64,
    /// How long the annealing goes on.
    #[cfg_attr(feature = "cli", command(flatten))]
    pub annealing: AnnealingOptions,
    /// The policies of Nibble's walk.
    #[cfg_attr(feature = "cli", command(flatten))]
    pub walk: WalkOptions,
}

impl LocalOptions {
    /// Checks the options alone, which a caller may want before it reads a large graph.
    pub fn check(&self) -> Result<()> {
        check_max_size(self.max_size)?;
        match self.algorithm {
            LocalAlgorithm::Annealing => refuse(&self.walk.given(), "applies to --algorithm nibble only")?,
            LocalAlgorithm::Nibble => refuse(&self.annealing.given(), "applies to --algorithm annealing only")?,
        }
        self.annealing.check()?;
        self.walk.check()
    }

    /// The most nodes in a cluster, with the algorithm's default filled in.
    fn cap(&self) -> u32 {
        let default = match self.algorithm {
            LocalAlgorithm::Annealing => u64::MAX,
            LocalAlgorithm::Nibble => DEFAULT_MAX_SIZE,
        };
        as_cap(self.max_size.unwrap_or(default))
    }
}

/// The cluster around one seed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LocalCluster {
    /// The seed's id.
    pub seed: String,
    /// The ids of the cluster's nodes, the seed among them, in id order.
    pub nodes: Vec<String>,
    /// The weight that leaves the cluster, over its volume or that of the rest if that is less.
    pub conductance: Option<f64>,
    /// Local density times relative density, for annealing.
    pub fitness: Option<f64>,
    /// How many nodes were looked at.
    pub visited: u64,
    /// Who may read the ids.
    pub(crate) audience: Audience,
}

/// Finds the cluster around each of the nodes with these ids. Clusters may overlap.
///
/// Only the parts of the graph that are reached are read and checked.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// let around = orcagraph::local(&graph, &["17"], &Default::default(), &context)?;
/// assert_eq!(around[0].nodes, ["6", "7", "17"]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn local(
    graph: &Graph,
    seeds: &[impl AsRef<str>],
    options: &LocalOptions,
    context: &Context,
) -> Result<Vec<LocalCluster>> {
    options.check()?;
    let bytes_per_arc = BYTES_PER_NEIGHBOUR * context.threads().min(seeds.len()).max(1) as u64;
    let lazy_graph = graph.run(context, || LazyGraph::new(graph))?.within_budget(bytes_per_arc, context);
    let seeds: Vec<u32> =
        graph.provenance().guard(|| seeds.iter().map(|id| lazy_graph.node_of(id.as_ref())).collect())?;
    let cap = options.cap();
    let schedule = Schedule::new(&options.annealing, false, cap, options.seed, options.paper);
    let policies = Policies::new(&options.walk, if options.paper { Usage::Paper } else { Usage::Local }, cap);
    let search = |(candidate, nibbler): &mut (Candidate, Nibbler), &seed: &u32| {
        let (mut nodes, conductance, fitness, visited) = match options.algorithm {
            LocalAlgorithm::Annealing => {
                anneal(candidate, seed, &SearchGraph::whole(&lazy_graph), &schedule, context)?;
                let conductance = conductance(candidate.cut(), candidate.full_volume(), &lazy_graph);
                (candidate.nodes(), conductance, Some(candidate.fitness()), candidate.visited_count())
            }
            LocalAlgorithm::Nibble => {
                let found = nibbler.nibble(seed, &lazy_graph, &policies, context)?;
                (found.nodes, found.conductance, None, found.visited)
            }
        };
        context.advance(1)?;
        nodes.sort_unstable();
        let nodes = nodes.into_iter().map(|node| lazy_graph.id(node)).collect::<Result<_>>()?;
        let audience = graph.provenance().audience;
        Ok(LocalCluster { seed: lazy_graph.id(seed)?, nodes, conductance, fitness, visited: visited as u64, audience })
    };
    context.phase("Searching", seeds.len() as u64, "seeds");
    let clusters: Vec<LocalCluster> =
        graph.run(context, || ScratchPool::default().map(&seeds, search).into_iter().collect())?;
    notice_overshoot(clusters.iter().map(|cluster| cluster.nodes.len() as u32), cap, context);
    Ok(clusters)
}

/// Computes a cluster's conductance, unless it or the rest has no volume.
///
/// In a directed graph, it is the share of the outgoing weight that leaves.
fn conductance(cut: f64, volume: f64, lazy_graph: &LazyGraph) -> Option<f64> {
    let lesser_volume =
        if lazy_graph.is_directed() { volume } else { volume.min(lazy_graph.volume_of_rows() - volume) };
    (lesser_volume > 1e-9 * volume).then(|| cut / lesser_volume)
}
