//! Clustering: a *start* makes clusters from structure, and the *finish* improves them for an objective.

mod constraints;
mod earlier;
mod ensemble;
mod finish;
mod flat;
mod greedy;
mod local;
mod multilevel;
mod nested;
mod objective;
mod options;
mod plan;
mod planted;
mod real;
mod recorded;
mod resolutions;
mod result;
mod start;
mod superedges;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_controls;
mod value;

use std::sync::OnceLock;

use self::constraints::{Amounts, Constraints};
use self::finish::Execution;
pub use self::local::{LocalAlgorithm, LocalCluster, LocalOptions, local};
pub use self::options::{Algorithm, ClusterOptions, Effort, Objective};
use self::plan::{Plan, Scope, Whole};
pub use self::planted::beats_chance;
pub use self::resolutions::{Plateau, Resolution, Resolutions, ResolutionsOptions, resolutions};
pub use self::result::Clustered;
pub use self::start::annealing::AnnealingOptions;
#[cfg(feature = "cli")]
pub(crate) use self::start::ganc::options::parse_range;
pub use self::start::ganc::{Cut, Dendrogram, GancOptions};
pub use self::start::nibble::{
    Abandoned, AtBound, BatchSeries, Compaction, NibbleOptions, Spread, StartNode, WalkOptions,
};
pub use self::value::objective_value;
#[cfg(feature = "cli")]
pub(crate) use self::{options::objective_among, value::value_of_level};
use crate::context::Context;
use crate::error::{Result, require};
use crate::graph::{Clustering, Graph};
use crate::storage::{Steps, keep_freed_arrays};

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
    let options = &*earlier::going_on(options, graph, context)?;
    let plan = Plan::new(options)?;
    plan.check_memory(graph.info().nodes, context)?;
    graph.verify(context)?;
    if !context.executor().is_local() {
        options.check_for_peers()?;
        let job = [plan.fingerprint(), context.folder().is_kept().into()];
        graph.agree_with_peers(context)?;
        context
            .executor()
            .require_same(bytemuck::bytes_of(&job), "has other options, --work-dir or its lack included,")?;
    }
    let partial = [&options.initial, &options.fixed].into_iter().flatten().map(|clustering| clustering.labels());
    partial.chain(options.within.iter().map(Clustering::labels)).try_for_each(|labels| graph.check_labelled(labels))?;
    options.node_weights.iter().try_for_each(|weights| weights.check_fit(graph))?;
    let limits_sizes = options.max_size.or(options.min_size).is_some();
    if limits_sizes && options.node_weights.is_none() && graph.node_sizes(context)?.is_some() {
        context.notice("sizes count supernodes here; --node-weights stored counts the nodes that they stand for");
    }
    keep_freed_arrays();
    graph.run(context, || execute(graph, &plan, options, context))
}

/// Carries the plan out, and passes the names of an earlier clustering on.
fn execute(graph: &Graph, plan: &Plan, options: &ClusterOptions, context: &Context) -> Result<Clustered> {
    let (sizes, count) = plan.limits();
    let amounts = Amounts::new(graph, &sizes, context)?;
    let constraints = Constraints::new(graph, &sizes, count, &amounts)?;
    let steps = Steps::new(context, || format!("{:x} {:x}", graph.fingerprint(), plan.fingerprint()));
    let mut execution = Execution { graph, constraints, steps, context, hierarchy: None, dendrogram: None };
    let solution = execution.run(plan)?;
    context.executor().require_same(bytemuck::cast_slice(&solution.labels), "came to another result")?;

    let mut clustering = Clustering::from_labels(solution.labels);
    clustering.record.next_number = clustering.cluster_count() as u64;
    if let Some(initial) = &options.initial {
        let moved;
        (clustering, moved) = initial.pass_names_on(clustering);
        earlier::check_upheaval(initial, &clustering, moved, options, context)?;
        execution.hierarchy = execution.hierarchy.map(|levels| earlier::name_levels(levels, &clustering, initial));
    } else if let Some(fixed) = &options.fixed {
        (clustering, _) = fixed.pass_names_on(clustering);
    }
    clustering.record.options = options.recorded();
    let is_unconstrained = count.or(sizes.min).is_none()
        && matches!(plan, Plan::Flat { scope, .. } | Plan::Planted { scope, .. }
            if matches!(scope, Scope::Whole(Whole::Free { .. }) | Scope::Within { unsplit: None, .. }));
    Ok(Clustered {
        hierarchy: execution.hierarchy.map_or_else(OnceLock::new, |levels| levels.with_names_of(&clustering).into()),
        clustering,
        options: ClusterOptions { initial: None, fixed: None, within: None, ..options.clone() },
        contractions: solution.levels,
        dendrogram: execution.dendrogram,
        resumed_levels: execution.steps.resumed_levels(),
        is_connected: is_unconstrained,
        contracts_own_weights: matches!(plan, Plan::Flat { criterion, scope: Scope::Whole(_), .. } if !criterion.is_directed()),
    })
}

impl ClusterOptions {
    /// Checks the options alone, which a caller may want before it reads a large graph.
    pub fn check(&self) -> Result<()> {
        Plan::new(self).map(drop)
    }

    /// Lets the command refuse what cannot run on several machines before it waits for them.
    pub(crate) fn check_for_peers(&self) -> Result<()> {
        let can_share = matches!(self.algorithm, Algorithm::Orca | Algorithm::Leiden | Algorithm::Nibble);
        require(can_share, "--hosts applies to --algorithm orca, leiden and nibble only")?;
        require(self.time_limit.is_none(), "--time-limit does not go with --hosts: the machines' clocks would disagree")
    }

    /// Lets the command refuse a budget before it verifies the graph.
    #[cfg(feature = "cli")]
    pub(crate) fn check_memory(&self, graph: &Graph, context: &Context) -> Result<()> {
        Plan::new(self)?.check_memory(graph.info().nodes, context)
    }
}
