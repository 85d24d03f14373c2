//! The value of a run's objective, as users know it.

use super::options::{ClusterOptions, Objective};
use super::result::Clustered;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::quality::{CodelengthOptions, Measures, codelength, nested_codelength};

/// The value that `clustered` has for the objective of the options that it was found with, at their resolution.
///
/// That is the modularity, CPM's weight inside clusters less its cost of pairs, the number of superedges, or the code
/// length in bits. It is `None` without an objective, and where the objective is undefined. `measures` must be what
/// [`evaluate`](crate::evaluate) gives for the clustering.
pub fn objective_value(
    graph: &Graph,
    clustered: &Clustered,
    options: &ClusterOptions,
    measures: &Measures,
    context: &Context,
) -> Result<Option<f64>> {
    let indices = &measures.indices;
    let value = match options.resolved_objective() {
        Objective::Modularity => match (options.resolution, indices.coverage, indices.modularity) {
            (Some(resolution), Some(coverage), Some(modularity)) => {
                Some(coverage - resolution * (coverage - modularity))
            }
            _ => indices.modularity,
        },
        Objective::Cpm => {
            let pairs_among = |nodes: f64| nodes * (nodes - 1.0) / 2.0;
            let total_weight = graph.info().total_weight;
            let density = total_weight / pairs_among(graph.info().nodes as f64).max(1.0);
            let inner_pairs: f64 = clustered.clustering().sizes().into_iter().map(f64::from).map(pairs_among).sum();
            Some(indices.coverage.unwrap_or(0.0) * total_weight - options.resolution.unwrap_or(density) * inner_pairs)
        }
        Objective::Map => {
            let walk = CodelengthOptions { directed: options.directed, resolution: options.resolution };
            if options.nested {
                nested_codelength(graph, clustered.hierarchy()?, &walk, context)?
            } else {
                codelength(graph, clustered.clustering(), &walk, context)?
            }
        }
        Objective::Superedges => Some(measures.superedges as f64),
        Objective::None => None,
    };
    Ok(value.filter(|value| value.is_finite()))
}
