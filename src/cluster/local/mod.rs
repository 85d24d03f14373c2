//! The cluster around a given node, found without reading the rest of the graph.

use super::options::{USUAL_MAX_SIZE, as_cap, check_max_size};
use super::start::annealing::{Annealer, AnnealingOptions, Ground, Schedule};
use super::start::nibble::{Nibbler, Policies, WalkOptions, notice_overshoot};
use crate::context::Context;
use crate::error::{Error, Result, excerpt, refuse};
use crate::graph::{Graph, Peek};
use crate::parallel::ScratchPool;

/// How the cluster around a node is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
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
#[non_exhaustive]
pub struct LocalOptions {
    /// How the cluster is found.
    pub algorithm: LocalAlgorithm,
    /// Takes the paper's settings as the defaults.
    pub paper: bool,
    /// The most nodes in a cluster. Default: 400 for Nibble, and otherwise no cap.
    pub max_size: Option<u64>,
    /// The policies of Nibble's walk.
    pub walk: WalkOptions,
    /// How long the annealing goes on.
    pub annealing: AnnealingOptions,
    /// Seeds the annealing.
    pub seed: u64,
}

impl LocalOptions {
    /// Checks the options alone, which a caller may want before it reads a large graph.
    pub fn check(&self) -> Result<()> {
        check_max_size(self.max_size)?;
        match self.algorithm {
            LocalAlgorithm::Annealing => refuse(&self.walk.given(), "applies to --algorithm nibble only"),
            LocalAlgorithm::Nibble => refuse(&self.annealing.given(), "applies to --algorithm annealing only"),
        }?;
        self.annealing.check()?;
        self.walk.check()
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
    let peek = Peek::new(graph)?;
    let find = |id: &str| {
        let unknown = || Error::Impossible(format!("the graph has no node {}", excerpt(id.as_bytes())));
        peek.find(id.as_bytes())?.ok_or_else(unknown)
    };
    let seeds: Vec<u32> = seeds.iter().map(|id| find(id.as_ref())).collect::<Result<_>>()?;
    let is_walk = options.algorithm == LocalAlgorithm::Nibble;
    let cap = as_cap(options.max_size.unwrap_or(if is_walk { USUAL_MAX_SIZE } else { u64::MAX }));
    let policies = if options.paper { Policies::of_paper(cap) } else { Policies::for_local(cap) }.with(&options.walk);
    let schedule = Schedule::new(&options.annealing, true, cap, options.seed, options.paper);
    let around = |(nibbler, annealer): &mut (Nibbler, Annealer), &seed: &u32| {
        let (mut nodes, conductance, fitness, visited) = if is_walk {
            let found = nibbler.nibble(seed, &peek, &policies, context)?;
            (found.nodes, found.conductance, None, found.visited)
        } else {
            let found = annealer.anneal(seed, &Ground::whole(&peek), &schedule, context)?;
            (found.nodes, conductance(found.cut_and_volume, &peek), Some(found.fitness), found.visited)
        };
        nodes.sort_unstable();
        let nodes = nodes.iter().map(|&node| peek.id(node)).collect::<Result<_>>()?;
        context.advance(1)?;
        Ok(LocalCluster { seed: peek.id(seed)?, nodes, conductance, fitness, visited: visited as u64 })
    };
    context.phase("Searching", seeds.len() as u64, "seeds");
    let found: Vec<LocalCluster> =
        context.run(|| ScratchPool::default().map(&seeds, around).into_iter().collect::<Result<_>>())?;
    notice_overshoot(found.iter().map(|cluster| cluster.nodes.len() as u32), cap, context);
    Ok(found)
}

/// With directions, it is the share of the outgoing weight that leaves.
fn conductance((cut, volume): (f64, f64), peek: &Peek) -> Option<f64> {
    let lesser = if peek.is_directed() { volume } else { volume.min(peek.volume_of_rows() - volume) };
    (lesser > 1e-9 * volume).then(|| cut / lesser)
}
