//! Describes each cluster, in one pass over the rows.

use std::ops::Range;

use super::leaders::Leaders;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Batch, Clustering, Forest, Graph, Loop};
use crate::quality::bits_saved::PlantedFit;
use crate::quality::indices::Conductances;
use crate::storage::zeroed;

/// What [`describe`] found. [`Description::nodes`] goes on to the nodes.
#[derive(derive_more::Debug)]
pub struct Description<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) clustering: &'a Clustering,
    #[debug(skip)]
    pub(super) fit: PlantedFit,
    #[debug(skip)]
    conductances: Conductances,
    /// With the loops, in the scale of the rows.
    volumes: Vec<f64>,
    insides: Vec<Inside>,
    /// As stored.
    cuts: Vec<f64>,
    bits_saved: Vec<f64>,
}

/// The edges within a cluster.
#[derive(Debug, Clone, Copy)]
struct Inside {
    arcs: u64,
    /// As stored, with the loops.
    weight: f64,
    leaders: Leaders,
}

/// The figures of one cluster. Directions do not count.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ClusterFacts<'a> {
    /// The number of its nodes.
    pub size: u32,
    /// The weight of the edges among them.
    pub weight_inside: f64,
    /// The weight of the edges to other clusters.
    pub weight_leaving: f64,
    /// The share of its pairs of nodes that an edge joins, and 0 for one node.
    pub density: f64,
    /// The weight that leaves it, over its volume or that of the rest if that is less. It is `None` if either is 0.
    pub conductance: Option<f64>,
    /// Its part of the clustering's [`bits_saved`](crate::quality::Measures::bits_saved). Below 0, it costs more to
    /// list its members than its edges save.
    pub bits_saved: f64,
    /// Up to three members with the most weight inside it, by their numbers in node order.
    pub leaders: &'a [u32],
}

/// The arcs of one node.
struct Split {
    inner_arcs: u32,
    inside: f64,
    leaving: f64,
}

/// Describes each cluster of any clustering of `graph`.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// # let found = orcagraph::cluster(&graph, &Default::default(), &context)?;
/// let description = orcagraph::describe(&graph, found.clustering(), &context)?;
/// assert_eq!((description.cluster(0).size, description.cluster(0).weight_leaving), (18, 10.0));
/// assert!(description.nodes(&context)?.get(33).confidence > 0.99);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn describe<'a>(graph: &'a Graph, clustering: &'a Clustering, context: &Context) -> Result<Description<'a>> {
    let labels = clustering.labels();
    let count = clustering.cluster_count();
    graph.check_labelled(labels)?;
    context.require_memory_for(graph.info().nodes)?;
    graph.run(context, || {
        let adjacency = graph.adjacency(context)?;
        let linked = Forest::of_roots((0..count as u32).collect());
        // The weights are summed as they are stored, so that whole ones stay whole.
        let split_chunk = |batch: &mut Batch, nodes: Range<u32>| {
            let mut splits = Vec::with_capacity(nodes.len());
            batch.for_labelled_rows(&adjacency, nodes, labels, |node, row| {
                let own = labels[node as usize];
                let mut split = Split { inner_arcs: 0, inside: 0.0, leaving: 0.0 };
                row.as_stored().for_each(|cluster, weight| {
                    if cluster == own {
                        split.inner_arcs += 1;
                        split.inside += weight / 2.0;
                    } else {
                        split.leaving += weight;
                        (cluster < own).then(|| linked.unite(cluster, own));
                    }
                });
                splits.push(split);
            });
            splits
        };
        let scale = graph.weight_scale();
        let mut insides = vec![Inside { arcs: 0, weight: 0.0, leaders: Leaders::NONE }; count];
        let mut cuts = zeroed::<f64>(count);
        let mut nodes = labels.iter().zip(0..);
        adjacency.scan(context, "Describing the clusters", split_chunk, |splits| {
            for (split, (&cluster, node)) in splits.into_iter().zip(&mut nodes) {
                let inside = &mut insides[cluster as usize];
                inside.arcs += u64::from(split.inner_arcs);
                inside.weight += split.inside;
                inside.leaders.consider(node, split.inside * scale);
                cuts[cluster as usize] += split.leaving;
            }
            Ok(())
        })?;
        for &Loop { node, weight } in graph.loops()? {
            insides[labels[node as usize] as usize].weight += weight;
        }
        let volumes =
            Vec::from_iter(insides.iter().zip(&cuts).map(|(it, cut)| 2.0 * (it.weight * scale) + cut * scale));
        let scaled_cuts = cuts.iter().map(|cut| cut * scale).collect();
        let fit =
            PlantedFit::new(graph, labels, clustering.sizes(), &volumes, scaled_cuts, linked.into_roots(), context)?;
        let bits_saved = fit.bits_saved_by_each();
        let conductances = Conductances::new(&volumes);
        Ok(Description { graph, clustering, fit, conductances, volumes, insides, cuts, bits_saved })
    })
}

impl Description<'_> {
    /// The figures of a cluster, by its number in the clustering.
    ///
    /// # Panics
    ///
    /// If the clustering has no such cluster.
    pub fn cluster(&self, cluster: u32) -> ClusterFacts<'_> {
        let at = cluster as usize;
        let block = self.fit.block(at);
        let Inside { arcs, weight, ref leaders } = self.insides[at];
        ClusterFacts {
            size: block.nodes,
            weight_inside: weight,
            weight_leaving: self.cuts[at],
            density: arcs as f64 / (f64::from(block.nodes) * f64::from(block.nodes - 1)).max(1.0),
            conductance: self.conductances.of(self.volumes[at], self.cuts[at] * self.graph.weight_scale()),
            bits_saved: self.bits_saved[at],
            leaders: leaders.nodes(),
        }
    }
}
