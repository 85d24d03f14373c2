//! Generates lifts: large graphs with exactly the degrees, and nearly the local structure, of a small real one.

use std::ops::Range;

use rand::SeedableRng;
use rand::seq::SliceRandom;

use super::planted::{Random, require_share};
use crate::context::Context;
use crate::error::{Error, Result, require};
use crate::export::write_built;
use crate::graph::{Graph, GraphWriter, IdWriter, Layout, MAX_NODES, RowBuffer};
use crate::parallel::scramble;
use crate::storage::Output;

/// The limit on the copies. Each crossing edge costs every copy a permutation of all the copies.
const MAX_COPIES: u32 = 1 << 16;

/// The memory for each arc of the widest row, which is listed, sorted and encoded whole.
const BYTES_PER_ARC: u64 = 128;

/// The settings of [`lift`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LiftOptions {
    /// The number of copies.
    pub copies: u32,
    /// The share of the edges that lead from copy to copy. Default: 0.01.
    pub crossing: f64,
    /// Seeds the choice of those edges and of where they lead.
    pub seed: u64,
    /// The layout of the graph file.
    pub layout: Layout,
}

impl LiftOptions {
    /// Returns the default settings for this many copies.
    pub fn new(copies: u32) -> LiftOptions {
        LiftOptions { copies, crossing: 0.01, seed: 0, layout: Layout::default() }
    }

    /// Returns the copy of `target` that `source` is joined to in `copy`. `permutation` is scratch space.
    ///
    /// Every choice follows from a hash of the edge, so its two ends agree without any stored state.
    fn target_copy(&self, source: u32, target: u32, copy: u32, permutation: &mut Vec<u32>) -> u32 {
        let edge = u64::from(source.min(target)) << 32 | u64::from(source.max(target));
        let hash = scramble(scramble(self.seed) ^ edge);
        // The hash's upper 53 bits are a uniform number that an `f64` holds exactly.
        let is_crossing = ((hash >> 11) as f64) < self.crossing * (1u64 << 53) as f64;
        if source == target || !is_crossing {
            return copy;
        }
        permutation.clear();
        permutation.extend(0..self.copies);
        permutation.shuffle(&mut Random::seed_from_u64(hash));
        // The earlier end applies the permutation, and the later end its inverse.
        if source < target {
            permutation[copy as usize]
        } else {
            permutation.iter().take_while(|&&image| image != copy).count() as u32
        }
    }
}

/// Writes copies of `base` in which a random share of the edges join copy *i* to copy π(*i*), for a
/// random permutation π of each such edge's own. Node *v* of copy *i* gets the id *i* · *n* + *v*.
///
/// If `base` keeps directions, each copy of an edge has that edge's directions and their weights.
///
/// The output is a graph file, unless its name asks [`export`](crate::export()) for another format. Memory does not
/// grow with the copies.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// let output = orcagraph::Output::file(folder.join("larger.ocg"))?;
/// let larger = orcagraph::lift(&graph, &orcagraph::LiftOptions::new(10), output, &context)?;
/// assert_eq!(larger.info().edges, 10 * graph.info().edges);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn lift(base: &Graph, options: &LiftOptions, mut output: Output, context: &Context) -> Result<Graph> {
    require((1..=MAX_COPIES).contains(&options.copies), &format!("--copies must be from 1 to {MAX_COPIES}"))?;
    require_share(options.crossing, "--crossing")?;
    let nodes = base.info().nodes * u64::from(options.copies);
    if nodes > MAX_NODES {
        return Err(Error::Impossible(format!(
            "the lift would have {nodes} nodes, and the limit is {MAX_NODES}; give fewer --copies"
        )));
    }
    context.require_memory_with(0, lift_memory(base))?;
    let source = base.provenance();
    output.inherit(source.clone());
    let lifted =
        source.guard(|| write_built(output, context, |output| write_copies(base, options, output, context)))?;
    Ok(lifted.restricted_to(source.audience))
}

/// Returns the memory that a lift of `base` takes, whatever the copies.
pub(crate) fn lift_memory(base: &Graph) -> u64 {
    BYTES_PER_ARC * base.info().max_degree
}

/// An arc of the lift.
struct LiftedArc {
    target: u32,
    weight: f64,
    /// The position of its original among the arcs of the base. A loop has none.
    original: Option<usize>,
}

/// The buffers that a thread reuses from row to row.
#[derive(Default)]
struct Scratch {
    buffer: RowBuffer,
    /// The targets and weights of one row of the base.
    base_arcs: Vec<(u32, f64)>,
    arcs: Vec<LiftedArc>,
    permutation: Vec<u32>,
}

/// Writes the rows of the lift in order, with one pass over `base` for each copy.
fn write_copies(base: &Graph, options: &LiftOptions, output: Option<&Output>, context: &Context) -> Result<Graph> {
    let adjacency = base.adjacency(context)?;
    let loops = base.loops()?;
    let base_nodes = base.node_count() as u32;
    let mut writer = GraphWriter::new(context, options.layout, adjacency.is_weighted(), output)?;
    let keeps_directions = base.info().directed;
    let empty_batch = writer.batch();
    for copy in 0..options.copies {
        let encode_rows = |scratch: &mut Scratch, nodes: Range<u32>| {
            let Scratch { buffer, base_arcs, arcs, permutation } = scratch;
            let mut batch = empty_batch.clone();
            let mut originals = Vec::new();
            for node in nodes {
                adjacency.row(node, buffer).list_as_stored(node, loops, base_arcs);
                let mut positions = adjacency.arc_start(node as usize) as usize..;
                arcs.clear();
                arcs.extend(base_arcs.iter().map(|&(target, weight)| LiftedArc {
                    target: target + base_nodes * options.target_copy(node, target, copy, permutation),
                    weight,
                    original: if target == node { None } else { positions.next() },
                }));
                arcs.sort_by_key(|arc| arc.target);
                batch.push_row(copy * base_nodes + node, arcs.iter().map(|arc| (arc.target, arc.weight)));
                if keeps_directions {
                    originals.extend(arcs.iter().filter_map(|arc| arc.original));
                }
            }
            (batch, originals)
        };
        let phase = format!("Copy {} of {}", copy + 1, options.copies);
        adjacency.scan(context, &phase, encode_rows, |(batch, originals)| {
            writer.copy_directions(base, &originals)?;
            writer.append(&batch)
        })?;
    }
    writer.finish(IdWriter::range(0, base_nodes * options.copies, context))
}
