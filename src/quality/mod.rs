//! Measures of a clustering on the whole original graph, and comparisons of two clusterings.
//!
//! `docs/measures.md` has the formulas. A measure that is undefined is `None`.

mod bits_saved;
mod changes;
mod codelength;
mod comparison;
mod contraction;
mod cut_arcs;
mod description;
mod indices;
mod pairs;
pub(crate) mod planted;
#[cfg(test)]
mod tests;
mod totals;
mod truth;
mod two_sided;
mod verdict;

use std::ops::Range;

use self::bits_saved::PlantedFit;
pub use self::changes::{Change, Changes, Event};
pub use self::codelength::{CodelengthOptions, codelength, nested_codelength};
pub use self::comparison::{Comparison, compare};
pub(crate) use self::description::Leaders;
pub use self::description::{ClusterFacts, Description, NodeFacts, NodeTable, describe};
pub use self::indices::Indices;
pub(crate) use self::totals::Known;
use self::totals::{LevelTotals, map_levels};
pub use self::truth::{Truth, compare_with_truth};
pub use self::two_sided::{bipartite_modularity, directed_modularity};
pub(crate) use self::verdict::Verdict;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{
    Adjacency, Clustering, Forest, Graph, Grouping, Groups, Hierarchy, RowBuilder, renumber, split_disconnected,
};

/// Every measure of one clustering.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The measures that depend on the clusters' sizes, volumes and cuts.
    pub indices: Indices,
    /// The number of clusters that fall into pieces with no edge between them.
    pub disconnected: u64,
    /// The number of pairs of different clusters that an edge joins.
    pub superedges: u64,
    /// Edges divided by superedges.
    pub edge_compression: Option<f64>,
    /// The map equation's bits for a step of a random walk that ignores directions. See [`codelength()`].
    pub codelength: Option<f64>,
    /// What the clusters shorten the graph's description by, for each edge, against no clusters.
    pub bits_saved: Option<f64>,
    /// Whether that beats chance, if it is far enough from the line to tell.
    pub(crate) verdict: Option<bool>,
}

/// Measures a clustering of `graph`.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// let halves = orcagraph::Clustering::from_labels((0..34).map(|node| node / 17).collect());
/// let measures = orcagraph::evaluate(&graph, &halves, &context)?;
/// assert_eq!((measures.indices.clusters, measures.superedges), (2, 1));
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn evaluate(graph: &Graph, clustering: &Clustering, context: &Context) -> Result<Measures> {
    let maps = [clustering.labels()];
    let counts = [clustering.cluster_count()];
    let known = Known::of_maps(&maps, &counts);
    Ok(evaluate_with_levels(graph, clustering, known, context)?.measures)
}

/// The measures of a clustering, and those of the levels that end in it.
pub(crate) struct MeasuresWithLevels {
    pub(crate) measures: Measures,
    /// Finest first.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) levels: Vec<Indices>,
}

/// Measures a clustering and the levels below it. With connected clusters and few superedges, that is one pass
/// at most.
pub(crate) fn evaluate_with_levels(
    graph: &Graph,
    clustering: &Clustering,
    known: Known,
    context: &Context,
) -> Result<MeasuresWithLevels> {
    let labels = clustering.labels();
    let count = clustering.cluster_count();
    graph.check_labelled(labels)?;
    context.require_memory_for(graph.info().nodes)?;
    graph.run(context, || {
        let adjacency = graph.adjacency(context)?;
        let mut measures = None;
        let levels = map_levels(graph, known, context, |totals| {
            let indices = Indices::new(&totals, graph);
            if totals.sizes.len() == count {
                let disconnected =
                    if known.is_connected { 0 } else { count_disconnected(&adjacency, labels, context)? };
                let (superedges, linked) = link_clusters(&adjacency, labels, &totals, context)?;
                let LevelTotals { sizes, volumes, cuts, .. } = totals;
                let (bits_saved, verdict) =
                    PlantedFit::new(graph, labels, sizes.into(), volumes, cuts.into(), linked, context)?
                        .bits_saved_and_verdict();
                measures = Some(Measures {
                    indices: indices.clone(),
                    disconnected,
                    superedges,
                    edge_compression: (superedges > 0).then(|| graph.info().edges as f64 / superedges as f64),
                    codelength: codelength::from_totals(graph, labels, &totals, context)?,
                    bits_saved,
                    verdict,
                });
            }
            Ok(indices)
        })?;
        graph.verify(context)?;
        let measures =
            measures.ok_or_else(|| Error::Impossible("the clustering is no level of its hierarchy".into()))?;
        Ok(MeasuresWithLevels { measures, levels })
    })
}

/// Measures what one pass gives: the indices, and the code length.
pub(crate) fn evaluate_briefly(
    graph: &Graph,
    clustering: &Clustering,
    context: &Context,
) -> Result<(Indices, Option<f64>)> {
    let labels = clustering.labels();
    let measure = |totals: LevelTotals| {
        Ok((Indices::new(&totals, graph), codelength::from_totals(graph, labels, &totals, context)?))
    };
    Ok(map_levels(graph, Known::of_maps(&[labels], &[clustering.cluster_count()]), context, measure)?.remove(0))
}

/// Works as [`evaluate`], but gives the code length of this walk, and the modularity follows directions if it does.
#[cfg(feature = "cli")]
pub(crate) fn evaluate_with_walk(
    graph: &Graph,
    clustering: &Clustering,
    walk: &CodelengthOptions,
    context: &Context,
) -> Result<Measures> {
    let mut measures = evaluate(graph, clustering, context)?;
    if walk.directed || walk.resolution.is_some() {
        measures.codelength = codelength(graph, clustering, walk, context)?;
    }
    if walk.directed {
        measures.indices.modularity = directed_modularity(graph, clustering, 1.0, context)?;
    }
    Ok(measures)
}

/// Measures every level of a hierarchy, finest first, in one pass over the graph.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// let mut options = orcagraph::ClusterOptions::default();
/// options.paper = true;
/// let clustered = orcagraph::cluster(&graph, &options, &context)?;
/// let levels = orcagraph::evaluate_levels(&graph, clustered.hierarchy()?, &context)?;
/// assert_eq!(Vec::from_iter(levels.iter().map(|level| level.clusters)), [7, 5, 3, 2]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn evaluate_levels(graph: &Graph, hierarchy: &Hierarchy, context: &Context) -> Result<Vec<Indices>> {
    let maps: Vec<&[u32]> = hierarchy.maps().iter().map(Vec::as_slice).collect();
    graph.check_labelled(maps[0])?;
    let known = Known::of_maps(&maps, hierarchy.counts());
    graph.run(context, || map_levels(graph, known, context, |totals| Ok(Indices::new(&totals, graph))))
}

/// Counts the clusters that have more than one connected component.
fn count_disconnected(graph: &Adjacency, labels: &[u32], context: &Context) -> Result<u64> {
    Ok(renumber(&mut split_disconnected(graph, &mut labels.to_vec(), context)?) as u64)
}

/// Counts the superedges, and labels each cluster with the first of those that they link it to.
fn link_clusters(
    graph: &Adjacency,
    labels: &[u32],
    totals: &LevelTotals,
    context: &Context,
) -> Result<(u64, Vec<u32>)> {
    let count = totals.sizes.len();
    let forest = Forest::of_roots((0..count as u32).collect());
    if let Some(pairs) = totals.superedges {
        pairs.iter().for_each(|&pair| forest.unite((pair >> 32) as u32, pair as u32));
        return Ok((pairs.len() as u64, forest.into_roots()));
    }
    let superedges = visit_superedges(graph, labels, count, |a, b| forest.unite(a, b), context)?;
    Ok((superedges, forest.into_shared_roots(graph, context)?))
}

/// Counts the pairs of different clusters that an edge joins, and has `visit` see each once.
fn visit_superedges(
    graph: &Adjacency,
    labels: &[u32],
    count: usize,
    visit: impl Fn(u32, u32) + Sync,
    context: &Context,
) -> Result<u64> {
    let groups = Groups::for_summing(graph, Grouping { map: labels, count }, context)?;
    let count_pairs = |builder: &mut RowBuilder, clusters: Range<u32>| {
        let mut pairs = 0;
        for cluster in clusters {
            builder.add_group(&groups, cluster);
            builder.tally.drain(|other, _| {
                if other < cluster {
                    visit(other, cluster);
                    pairs += 1;
                }
            });
        }
        pairs
    };
    let mut total = 0;
    groups.map_reduce(context, "Counting superedges", count_pairs, |pairs: u64| {
        total += pairs;
        Ok(())
    })?;
    Ok(total)
}
