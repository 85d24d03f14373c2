//! The map equation's code length of a clustering or a tree (Rosvall and Bergstrom, 2008 and 2011).

use std::ops::Range;

use super::totals::LevelTotals;
use crate::codec::encode_fields;
use crate::context::Context;
use crate::error::{Result, require};
use crate::flow::Walk;
use crate::graph::{Clustering, Graph, Hierarchy, Loop, RowBuffer, Tally, sizes_of, sum_by_label};
use crate::parallel::{map_parallel, ranges};
use crate::storage::zeroed;

/// Which random walk [`codelength`] and [`nested_codelength`] describe.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CodelengthOptions {
    /// Follows the edges' directions, with PageRank's flow. The graph must have kept them.
    pub directed: bool,
    /// 1 over the Markov time, by which steps between clusters are multiplied. Default: 1.
    pub resolution: Option<f64>,
}

/// The bits that a step of a random walk takes to describe, with a codebook for each cluster. Lower is better.
///
/// It is `None` for a graph without edges, and at a resolution of 0.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// let mut options = orcagraph::ClusterOptions::default();
/// options.objective = Some(orcagraph::Objective::Map);
/// let found = orcagraph::cluster(&graph, &options, &context)?;
/// let bits = orcagraph::codelength(&graph, found.clustering(), &Default::default(), &context)?;
/// assert!(bits < Some(4.3118));
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn codelength(
    graph: &Graph,
    clustering: &Clustering,
    options: &CodelengthOptions,
    context: &Context,
) -> Result<Option<f64>> {
    of_maps(graph, &[clustering.labels()], &[clustering.cluster_count()], options, context)
}

/// The same as [`codelength`] for a tree, in which each cluster has a codebook for its children and its exit.
///
/// A cluster that is the same on two levels counts once.
pub fn nested_codelength(
    graph: &Graph,
    hierarchy: &Hierarchy,
    options: &CodelengthOptions,
    context: &Context,
) -> Result<Option<f64>> {
    let maps: Vec<&[u32]> = hierarchy.maps().iter().map(Vec::as_slice).collect();
    of_maps(graph, &maps, hierarchy.counts(), options, context)
}

/// x log₂ x, and 0 at 0. The logarithm is the same on every machine.
fn plogp(x: f64) -> f64 {
    if x > 0.0 { x * libm::log2(x) } else { 0.0 }
}

/// The bits of a flat clustering without directions, from the totals that the other measures need anyway.
pub(super) fn from_totals(
    graph: &Graph,
    labels: &[u32],
    totals: &LevelTotals,
    context: &Context,
) -> Result<Option<f64>> {
    let adjacency = graph.adjacency(context)?;
    // Most volumes are small whole numbers, whose terms are looked up.
    let tabulated: [f64; 256] = std::array::from_fn(|volume| plogp(volume as f64));
    let term_of =
        |volume: f64| if f64::from(volume as u8) == volume { tabulated[volume as usize] } else { plogp(volume) };
    let terms_of = |nodes: Range<usize>| nodes.map(|node| term_of(adjacency.volume(node as u32))).sum::<f64>();
    let mut node_terms: f64 = map_parallel(ranges(labels.len(), 1 << 14), terms_of).into_iter().sum();
    let mut flows = totals.volumes.to_vec();
    for &Loop { node, weight } in graph.loops()? {
        // A loop adds twice its weight to a volume, and once to a flow.
        let weight = weight * graph.weight_scale();
        let row_weight = adjacency.volume(node as u32);
        node_terms += plogp(row_weight + weight) - plogp(row_weight);
        flows[labels[node as usize] as usize] -= weight;
    }
    let total_flow: f64 = flows.iter().sum();
    let cluster_term = |(flow, &cut): (&f64, &f64)| plogp(cut + flow) - 2.0 * plogp(cut);
    let length =
        plogp(totals.cuts.iter().sum()) + flows.iter().zip(totals.cuts).map(cluster_term).sum::<f64>() - node_terms;
    Ok((total_flow > 0.0).then(|| (length / total_flow).max(0.0)))
}

/// The first map labels the nodes, and each other the clusters of the level before. `counts` are the levels' clusters.
fn of_maps(
    graph: &Graph,
    maps: &[&[u32]],
    counts: &[usize],
    options: &CodelengthOptions,
    context: &Context,
) -> Result<Option<f64>> {
    let resolution = options.resolution.unwrap_or(1.0);
    require((0.0..=f64::MAX).contains(&resolution), "--resolution must be a finite number, 0 or more")?;
    graph.check_labelled(maps[0])?;
    context.require_memory_for(graph.info().nodes)?;
    let flows =
        graph.run(context, || Flows::sum(&Walk::new(graph, options.directed, context)?, maps, counts, context))?;
    Ok(Some(flows.bits(maps, resolution.recip())).filter(|bits| bits.is_finite()).map(|bits| bits.max(0.0)))
}

/// The flows of a tree's clusters. A `Table` has an amount for each cluster of one level.
#[derive(Default)]
struct Flows<Table> {
    /// The sum of [`plogp`] over the nodes' flows.
    node_terms: f64,
    /// The flow within each cluster of the finest level.
    visits: Table,
    /// For each level, the flow into each cluster.
    enter: Vec<Table>,
    /// For each level, the flow out of each cluster.
    exit: Vec<Table>,
}

/// What one chunk adds, as clusters with an amount each.
type ChunkFlows = Flows<Vec<(u32, f64)>>;

encode_fields!(ChunkFlows { node_terms, visits, enter, exit });

impl Flows<Vec<f64>> {
    fn sum(walk: &Walk, maps: &[&[u32]], counts: &[usize], context: &Context) -> Result<Self> {
        let zeros = || counts.iter().map(|&count| zeroed(count)).collect();
        let mut flows = Flows { node_terms: 0.0, visits: zeroed(counts[0]), enter: zeros(), exit: zeros() };
        let add = |sums: &mut [f64], amounts: &[(u32, f64)]| {
            for &(cluster, amount) in amounts {
                sums[cluster as usize] += amount;
            }
        };
        let visit = |(tallies, row): &mut (Flows<Tally>, RowBuffer), nodes| tallies.sum_chunk(walk, maps, nodes, row);
        walk.adjacency().map_reduce(context, "Measuring the code length", visit, |chunk| {
            flows.node_terms += chunk.node_terms;
            add(&mut flows.visits, &chunk.visits);
            for level in 0..maps.len() {
                add(&mut flows.enter[level], &chunk.enter[level]);
                add(&mut flows.exit[level], &chunk.exit[level]);
            }
            Ok(())
        })?;
        Ok(flows)
    }

    /// The code length, with the flow between clusters multiplied by `markov_time`.
    fn bits(&self, maps: &[&[u32]], markov_time: f64) -> f64 {
        // A codebook for uses at the rates r takes plogp(Σ r) − Σ plogp(r).
        let mut length = -self.node_terms;
        for (visits, exit) in self.visits.iter().zip(&self.exit[0]) {
            length += plogp(markov_time * exit + visits) - plogp(markov_time * exit);
        }
        for (level, enter) in self.enter.iter().enumerate() {
            let (parents, parent_exits) = match maps.get(level + 1) {
                Some(&map) => (map, &self.exit[level + 1][..]),
                None => (&vec![0; enter.len()][..], &[0.0][..]),
            };
            let rates = enter.iter().map(|flow| markov_time * flow);
            let sums = sum_by_label(parents, rates.clone(), parent_exits.len());
            let terms = sum_by_label(parents, rates.map(plogp), parent_exits.len());
            // A cluster with one child is that child, and has no codebook of its own.
            for (parent, _) in sizes_of(parents).into_iter().enumerate().filter(|&(_, children)| children > 1) {
                let exit = markov_time * parent_exits[parent];
                length += plogp(exit + sums[parent]) - plogp(exit) - terms[parent];
            }
        }
        length / self.visits.iter().sum::<f64>()
    }
}

impl Flows<Tally> {
    /// Tallies the flows of some nodes, and hands them over.
    fn sum_chunk(&mut self, walk: &Walk, maps: &[&[u32]], nodes: Range<u32>, row: &mut RowBuffer) -> ChunkFlows {
        self.enter.resize_with(maps.len(), Tally::default);
        self.exit.resize_with(maps.len(), Tally::default);
        let mut enter = vec![0.0; maps.len()];
        let mut exit = vec![0.0; maps.len()];
        for node in nodes {
            let own = maps[0][node as usize];
            let mut levels_crossed = 0;
            let flow = walk.for_each(node, row, |neighbour, flows| {
                // An arc crosses a boundary on every level below the one where its ends meet.
                let mut ends = [own, maps[0][neighbour as usize]];
                let mut level = 0;
                while ends[0] != ends[1] {
                    enter[level] += flows.inward;
                    exit[level] += flows.outward;
                    level += 1;
                    let Some(map) = maps.get(level) else { break };
                    ends = ends.map(|end| map[end as usize]);
                }
                levels_crossed = levels_crossed.max(level);
            });
            self.node_terms += plogp(flow.visits());
            self.visits.add(own, flow.visits());
            let mut cluster = node;
            for level in 0..levels_crossed {
                cluster = maps[level][cluster as usize];
                self.enter[level].add(cluster, std::mem::take(&mut enter[level]));
                self.exit[level].add(cluster, std::mem::take(&mut exit[level]));
            }
        }
        ChunkFlows {
            node_terms: std::mem::take(&mut self.node_terms),
            visits: self.visits.take_entries(),
            enter: self.enter.iter_mut().map(Tally::take_entries).collect(),
            exit: self.exit.iter_mut().map(Tally::take_entries).collect(),
        }
    }
}
