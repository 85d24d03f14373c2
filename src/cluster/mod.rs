//! Clustering: a *start* makes clusters from structure, and the *finish* improves them for an objective.

mod constraints;
mod finish;
mod greedy;
mod local;
mod multilevel;
mod nested;
mod objective;
mod options;
mod resolution_limit;
mod resolutions;
mod result;
mod setup;
mod start;
mod superedges;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_controls;
mod value;

use std::sync::OnceLock;

use self::constraints::{Amounts, Constraints};
use self::finish::{Finish, Finished};
pub use self::local::{LocalAlgorithm, LocalCluster, LocalOptions, local};
use self::multilevel::run::Deadline;
pub use self::options::{Algorithm, ClusterOptions, Effort, Objective};
use self::resolution_limit::notice_resolution_limit;
pub use self::resolutions::{Plateau, Resolution, Resolutions, ResolutionsOptions, resolutions};
pub use self::result::Clustered;
use self::setup::{Setup, check_graph};
pub use self::start::annealing::AnnealingOptions;
pub use self::start::ganc::{Cut, Dendrogram, GancOptions};
pub use self::start::nibble::{
    Abandoned, AtBound, BatchSeries, Compaction, NibbleOptions, Spread, StartNode, WalkOptions,
};
use self::start::{Started, nibble};
#[cfg(feature = "cli")]
pub(crate) use self::value::flat_value;
pub use self::value::objective_value;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph};
use crate::storage::Steps;

/// Clusters a graph. The same graph and options give the same result in any context, unless the
/// options set a time limit.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// use orcagraph::{Algorithm, ClusterOptions};
///
/// let mut options = ClusterOptions::default();
/// options.algorithm = Algorithm::Leiden;
/// options.k = Some(2);
/// let found = orcagraph::cluster(&graph, &options, &context)?;
/// assert_eq!(found.clustering().sizes(), [17, 17]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn cluster(graph: &Graph, options: &ClusterOptions, context: &Context) -> Result<Clustered> {
    options.check()?;
    options.check_memory(graph, context)?;
    options.check_context(context)?;
    graph.verify(context)?;
    graph.agree_with_peers(context)?;
    let partial = [&options.initial, &options.fixed].into_iter().flatten().map(|clustering| clustering.labels());
    partial.chain(options.within.iter().map(Clustering::labels)).try_for_each(|labels| graph.check_labelled(labels))?;
    options.node_weights.iter().try_for_each(|weights| weights.check_fit(graph))?;
    options.agree_with_peers(context)?;
    let limits_sizes = options.max_size.or(options.min_size).is_some();
    if limits_sizes && options.node_weights.is_none() && graph.node_sizes(context)?.is_some() {
        context.notice("sizes count supernodes here; --node-weights stored counts the nodes that they stand for");
    }
    graph.run(context, || start_and_finish(graph, options, context))
}

fn start_and_finish(graph: &Graph, options: &ClusterOptions, context: &Context) -> Result<Clustered> {
    let is_left = check_graph(graph, options, context)?;
    let deadline = Deadline::after(options.time_limit);
    let amounts = Amounts::new(graph, options, context)?;
    let constraints = Constraints::new(graph, options, &amounts, context)?;
    let mut steps = Steps::new(context, || format!("{:x} {}", graph.fingerprint(), options.description()));

    let apart = options
        .within
        .as_ref()
        .map(|parts| graph.inner_edges(parts.labels(), options.directed, context))
        .transpose()?;
    let setup = Setup { graph: apart.as_ref().unwrap_or(graph), options, is_left: &is_left, context };
    let Started { start, hierarchy, dendrogram } =
        start::run(setup.graph, options, constraints.max_nodes(), &mut steps, context)?;
    let Finished { solution, tree } = Finish { setup, constraints, deadline }.improve(start, &mut steps)?;
    context.executor().require_same(bytemuck::cast_slice(&solution.labels), "came to another result")?;

    let mut clustering = Clustering::from_labels(solution.labels);
    if let Some(earlier) = options.initial.as_ref().or(options.fixed.as_ref()) {
        clustering = earlier.pass_names_on(clustering);
    }
    if !options.has_finish() {
        nibble::notice_overshoot(clustering.sizes().into_iter(), options.cap(), context);
    }
    notice_resolution_limit(graph, options, context);
    Ok(Clustered {
        hierarchy: tree.or(hierarchy).map_or_else(OnceLock::new, |levels| levels.with_names_of(&clustering).into()),
        clustering,
        contractions: solution.levels,
        dendrogram,
        resumed_levels: steps.resumed_levels(),
        is_connected: options.ends_with_components(),
        contracts_own_weights: !options.directed && options.within.is_none(),
    })
}
