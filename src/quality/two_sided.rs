//! The modularities whose null model tells two kinds of edge ends apart: Leicht and Newman's (2008) for directed graphs,
//! and Barber's (2007) for bipartite ones, which is the same with every arc from the left side to the right.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, DirectedRows, Graph, RowBuffer};

/// The weight of a node's arcs, in the scale of the rows.
#[derive(Clone, Copy, Default)]
struct Strengths {
    outward: f64,
    inward: f64,
    /// That of the outward arcs that stay in its cluster.
    inside: f64,
}

/// Leicht and Newman's modularity of a clustering, or `None` without edges. The graph must have kept its directions.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// let mut reading = orcagraph::ReadOptions::default();
/// reading.directed = true;
/// let graph = orcagraph::build_graph(&orcagraph::EdgeArrays::new(4, &[0, 2], &[1, 3]), None, &reading, &context)?;
/// let pairs = orcagraph::Clustering::from_labels(vec![0, 0, 1, 1]);
/// assert_eq!(orcagraph::directed_modularity(&graph, &pairs, 1.0, &context)?, Some(0.5));
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn directed_modularity(
    graph: &Graph,
    clustering: &Clustering,
    resolution: f64,
    context: &Context,
) -> Result<Option<f64>> {
    let labels = clustering.labels();
    graph.check_labelled(labels)?;
    let rows = DirectedRows::new(graph, context)?;
    let strengths_of = |node: u32, buffer: &mut RowBuffer| {
        let mut strengths = Strengths::default();
        rows.for_each(node, buffer, |other, arcs| {
            strengths.outward += arcs.outward;
            strengths.inward += arcs.inward;
            strengths.inside += if labels[other as usize] == labels[node as usize] { arcs.outward } else { 0.0 };
        });
        strengths
    };
    modularity_of(graph, clustering, &strengths_of, resolution, context)
}

/// Barber's modularity of a clustering, or `None` without edges. It fails for a graph that has no two sides.
///
/// Ids that start with `left:` and `right:` give the sides. Otherwise the first node of each component is on the left.
pub fn bipartite_modularity(
    graph: &Graph,
    clustering: &Clustering,
    resolution: f64,
    context: &Context,
) -> Result<Option<f64>> {
    let labels = clustering.labels();
    graph.check_labelled(labels)?;
    let adjacency = graph.adjacency(context)?;
    let is_left = graph.run(context, || graph.left_side(context))?;
    let strengths_of = |node: u32, buffer: &mut RowBuffer| {
        if !is_left[node as usize] {
            return Strengths { inward: adjacency.volume(node), ..Strengths::default() };
        }
        let mut strengths = Strengths::default();
        adjacency.row(node, buffer).for_each(|other, weight| {
            strengths.outward += weight;
            strengths.inside += if labels[other as usize] == labels[node as usize] { weight } else { 0.0 };
        });
        strengths
    };
    modularity_of(graph, clustering, &strengths_of, resolution, context)
}

fn modularity_of(
    graph: &Graph,
    clustering: &Clustering,
    strengths_of: &(dyn Fn(u32, &mut RowBuffer) -> Strengths + Sync),
    resolution: f64,
    context: &Context,
) -> Result<Option<f64>> {
    let labels = clustering.labels();
    let mut clusters = vec![Strengths::default(); clustering.cluster_count()];
    let mut add = |node: usize, strengths: Strengths| {
        let cluster = &mut clusters[labels[node] as usize];
        cluster.outward += strengths.outward;
        cluster.inward += strengths.inward;
        cluster.inside += strengths.inside;
    };
    for found in graph.loops()? {
        let weight = found.weight * graph.weight_scale();
        add(found.node as usize, Strengths { outward: weight, inward: weight, inside: weight });
    }
    let with_strengths = |node: u32, buffer: &mut RowBuffer| (node as usize, strengths_of(node, buffer));
    let adjacency = graph.adjacency(context)?;
    graph.run(context, || adjacency.scan_nodes(context, "Measuring", with_strengths, |(node, own)| add(node, own)))?;
    let total: f64 = clusters.iter().map(|cluster| cluster.outward).sum();
    let term = |cluster: &Strengths| (cluster.inside - resolution * cluster.outward * (cluster.inward / total)) / total;
    Ok((total > 0.0).then(|| clusters.iter().map(term).sum()))
}
