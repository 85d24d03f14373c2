//! The value of an objective, as users know it.

use super::objective::cpm::pairs_among;
use super::options::{ClusterOptions, Objective};
use super::result::Clustered;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph};
use crate::quality::{
    CodelengthOptions, Indices, Measures, bipartite_modularity, codelength, directed_modularity, nested_codelength,
};

/// The value that `clustered` has for the objective of the options that it was found with, at their resolution.
///
/// That is the bits saved for each edge, a modularity, CPM's weight inside clusters less its cost of pairs, the number
/// of superedges, or the code length in bits. It is `None` without an objective, and where the objective is undefined.
/// `measures` must be what [`evaluate`](crate::evaluate) gives for the clustering.
pub fn objective_value(
    graph: &Graph,
    clustered: &Clustered,
    measures: &Measures,
    context: &Context,
) -> Result<Option<f64>> {
    let options = &clustered.options;
    if options.nested && options.resolved_objective() == Objective::Map {
        let walk = CodelengthOptions { directed: options.directed, resolution: options.resolution };
        return nested_codelength(graph, clustered.hierarchy()?, &walk, context);
    }
    value_of_level(graph, clustered.clustering(), options, measures, context)
}

/// The value of any one clustering. `measures` must be its own.
pub(crate) fn value_of_level(
    graph: &Graph,
    clustering: &Clustering,
    options: &ClusterOptions,
    measures: &Measures,
    context: &Context,
) -> Result<Option<f64>> {
    match options.resolved_objective() {
        Objective::Planted => Ok(measures.bits_saved),
        Objective::Superedges => Ok(Some(measures.superedges as f64)),
        _ => flat_value(graph, clustering, options, &measures.indices, context),
    }
}

/// The value of any clustering for an objective that has a resolution. `indices` must be the clustering's.
pub(super) fn flat_value(
    graph: &Graph,
    clustering: &Clustering,
    options: &ClusterOptions,
    indices: &Indices,
    context: &Context,
) -> Result<Option<f64>> {
    let resolution = options.resolution.unwrap_or(1.0);
    let value = match options.resolved_objective() {
        Objective::Modularity if options.directed => directed_modularity(graph, clustering, resolution, context)?,
        Objective::Modularity => match (options.resolution, indices.coverage, indices.modularity) {
            (Some(resolution), Some(coverage), Some(modularity)) => {
                Some(coverage - resolution * (coverage - modularity))
            }
            _ => indices.modularity,
        },
        Objective::Bipartite => bipartite_modularity(graph, clustering, resolution, context)?,
        Objective::Cpm => {
            let sizes = match &options.node_weights {
                Some(weights) => {
                    weights.check_fit(graph)?;
                    weights.totals(clustering.labels(), clustering.cluster_count())
                }
                None => clustering.sizes().into_iter().map(f64::from).collect(),
            };
            let total_weight = graph.info().total_weight;
            let density = total_weight / pairs_among(sizes.iter().sum()).max(1.0);
            let inner_pairs: f64 = sizes.into_iter().map(pairs_among).sum();
            Some(indices.coverage.unwrap_or(0.0) * total_weight - options.resolution.unwrap_or(density) * inner_pairs)
        }
        Objective::Map => {
            let walk = CodelengthOptions { directed: options.directed, resolution: options.resolution };
            codelength(graph, clustering, &walk, context)?
        }
        Objective::Planted | Objective::Superedges | Objective::None => None,
    };
    Ok(value.filter(|value| value.is_finite()))
}
