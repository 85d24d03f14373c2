//! The measures that follow from each cluster's size, volume and cut.

use std::ops::Range;

use crate::codec::encode_fields;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, RowBuffer, Tally};
use crate::storage::zeroed;

/// The measures of one level of a hierarchy.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Indices {
    /// The number of clusters.
    pub clusters: u64,
    /// The number of nodes in the largest.
    pub largest: u64,
    /// Coverage, less what a random graph of the same degrees would have. At resolution 1.
    pub modularity: Option<f64>,
    /// The share of the edge weight that lies inside clusters.
    pub coverage: Option<f64>,
    /// The share of node pairs that are joined inside a cluster or unjoined across two.
    pub performance: Option<f64>,
    /// One less the conductance of the cluster that is worst separated from the rest.
    pub inter_cluster_conductance: Option<f64>,
    /// The mean, over the clusters, of the share of a cluster's volume that stays inside it.
    pub normalized_association: Option<f64>,
}

/// The first map labels the nodes, and each other the clusters of the level before.
pub(super) fn of_levels(graph: &Graph, maps: &[&[u32]], counts: &[usize], context: &Context) -> Result<Vec<Indices>> {
    let adjacency = graph.adjacency(context)?;
    let mut volumes = zeroed::<f64>(counts[0]);
    let mut cuts: Vec<Vec<f64>> = counts.iter().map(|&count| zeroed(count)).collect();
    let mut cut_arcs = vec![0; maps.len()];
    let measure = |scratch: &mut Scratch, nodes| scratch.measure(&adjacency, maps, nodes);
    adjacency.map_reduce(context, "Measuring", measure, |found| {
        found.volumes.iter().for_each(|&(cluster, volume)| volumes[cluster as usize] += volume);
        for (level, (arcs, weights)) in found.cuts.iter().enumerate() {
            cut_arcs[level] += arcs;
            weights.iter().for_each(|&(cluster, weight)| cuts[level][cluster as usize] += weight);
        }
        Ok(())
    })?;
    let scale = graph.weight_scale();
    for found in graph.loops()? {
        volumes[maps[0][found.node as usize] as usize] += 2.0 * (found.weight * scale);
    }
    let mut sizes = zeroed::<u32>(counts[0]);
    maps[0].iter().for_each(|&cluster| sizes[cluster as usize] += 1);

    let mut levels = Vec::new();
    for (level, cuts) in cuts.into_iter().enumerate() {
        if level > 0 {
            volumes = sum_by(maps[level], &volumes, counts[level]);
            sizes = sum_by(maps[level], &sizes, counts[level]);
        }
        levels.push(Indices::new(&sizes, &volumes, &cuts, cut_arcs[level] / 2, graph.max_weight() * scale));
    }
    Ok(levels)
}

fn sum_by<T: bytemuck::Pod + std::ops::AddAssign>(map: &[u32], values: &[T], count: usize) -> Vec<T> {
    let mut sums = zeroed(count);
    map.iter().zip(values).for_each(|(&to, &value)| sums[to as usize] += value);
    sums
}

/// What a chunk adds to the clusters that it touches.
struct Found {
    volumes: Vec<(u32, f64)>,
    /// For each level: the arcs between clusters, and their weight by cluster.
    cuts: Vec<(u64, Vec<(u32, f64)>)>,
}

encode_fields!(Found { volumes, cuts });

#[derive(Default)]
struct Scratch {
    buffer: RowBuffer,
    volumes: Tally,
    cuts: Vec<Tally>,
}

impl Scratch {
    fn measure(&mut self, graph: &Adjacency, maps: &[&[u32]], nodes: Range<u32>) -> Found {
        self.cuts.resize_with(maps.len(), Tally::default);
        let (mut arcs, mut weights) = (vec![0; maps.len()], vec![0.0; maps.len()]);
        for node in nodes {
            let (own, mut volume, mut levels_cut) = (maps[0][node as usize], 0.0, 0);
            graph.row(node, &mut self.buffer).for_each(|target, weight| {
                volume += weight;
                // An arc is cut on every level below the one where its ends meet.
                let (mut near, mut far, mut level) = (own, maps[0][target as usize], 0);
                while near != far {
                    arcs[level] += 1;
                    weights[level] += weight;
                    level += 1;
                    let Some(map) = maps.get(level) else { break };
                    (near, far) = (map[near as usize], map[far as usize]);
                }
                levels_cut = levels_cut.max(level);
            });
            self.volumes.reserve(1);
            self.volumes.add(own, volume);
            let mut cluster = node;
            for level in 0..levels_cut {
                cluster = maps[level][cluster as usize];
                self.cuts[level].reserve(1);
                self.cuts[level].add(cluster, std::mem::take(&mut weights[level]));
            }
        }
        let entries = |tally: &mut Tally| {
            let mut entries = Vec::with_capacity(tally.len());
            tally.drain(|cluster, sum| entries.push((cluster, sum)));
            entries
        };
        Found {
            volumes: entries(&mut self.volumes),
            cuts: arcs.into_iter().zip(self.cuts.iter_mut().map(entries)).collect(),
        }
    }
}

impl Indices {
    fn new(sizes: &[u32], volumes: &[f64], cuts: &[f64], cut_edges: u64, max_weight: f64) -> Indices {
        let (total, total_cut) = (volumes.iter().sum::<f64>(), cuts.iter().sum::<f64>());
        let with_edges = |value: f64| (total > 0.0).then_some(value);
        let inner_weight = (total - total_cut).max(0.0) / 2.0;
        let coverage = 2.0 * inner_weight / total;
        let expected_coverage: f64 = volumes.iter().map(|volume| (volume / total).powi(2)).sum();

        let pairs_among = |nodes: u64| nodes * nodes.saturating_sub(1) / 2;
        let pairs = pairs_among(sizes.iter().copied().map(u64::from).sum());
        let unjoined = pairs - sizes.iter().map(|&size| pairs_among(u64::from(size))).sum::<u64>() - cut_edges;
        let joined = if total > 0.0 { inner_weight / max_weight } else { 0.0 };

        let with_volume = || volumes.iter().zip(cuts).filter(|&(&volume, _)| volume > 0.0);
        // Summed, as subtracting the heaviest cluster from the total could cancel to nothing.
        let heaviest = (0..volumes.len()).max_by(|&a, &b| volumes[a].total_cmp(&volumes[b])).unwrap_or(0);
        let rest: f64 = volumes[..heaviest].iter().chain(volumes.iter().skip(heaviest + 1)).sum();
        let conductance = with_volume().map(|(volume, cut)| cut / volume.min(rest)).fold(0.0, f64::max);
        let association: f64 = with_volume().map(|(volume, cut)| (1.0 - cut / volume).max(0.0)).sum();
        Indices {
            clusters: sizes.len() as u64,
            largest: sizes.iter().copied().max().map_or(0, u64::from),
            modularity: with_edges(coverage - expected_coverage),
            coverage: with_edges(coverage),
            performance: (pairs > 0).then(|| (joined + unjoined as f64) / pairs as f64),
            inter_cluster_conductance: (rest > 0.0).then_some((1.0 - conductance).max(0.0)),
            normalized_association: with_edges(association / sizes.len() as f64),
        }
    }
}
