//! Prepares a run from an earlier result, and names and checks what it finds.

use std::borrow::Cow;

use super::options::{ClusterOptions, Objective};
use super::value::value_of_level;
use crate::context::Context;
use crate::error::{Error, Result, counted};
use crate::graph::{Clustering, Graph, Hierarchy, NodeWeights, PartialClustering, sizes_of};
use crate::quality::evaluate;

/// With fewer clusters or moved nodes than these, any change may be real.
const MIN_CLUSTERS_OF_UPHEAVAL: usize = 4;
const MIN_MOVED_OF_UPHEAVAL: usize = 100;
/// An upheaval moves this share of the nodes, and multiplies or divides the number of clusters by this factor.
const UPHEAVALS: [(f64, f64); 3] = [(0.02, 2.0), (0.1, 1.3), (0.5, 1.0)];

/// Returns the options with those that their `initial` records, and with the level of its tree that is to be updated.
pub(super) fn going_on<'a>(
    options: &'a ClusterOptions,
    graph: &Graph,
    context: &Context,
) -> Result<Cow<'a, ClusterOptions>> {
    let Some(initial) = &options.initial else { return Ok(Cow::Borrowed(options)) };
    graph.check_labelled(initial.labels())?;
    let mut options = options.clone();
    if options.take_over(initial.record())? {
        options.node_weights = Some(NodeWeights::degrees(graph, context)?);
    }
    options.check()?;
    if initial.level_count() > 1 && initial.chosen_level().is_none() {
        options.initial = Some(initial.choosing(best_level(initial, &options, graph, context)?));
    }
    Ok(Cow::Owned(options))
}

/// Finds the level that was the result: the map equation's leaves, the blocks, or else the best for the objective.
fn best_level(tree: &PartialClustering, options: &ClusterOptions, graph: &Graph, context: &Context) -> Result<usize> {
    let sign = match options.resolved_objective() {
        Objective::Map if options.nested => return Ok(0),
        Objective::Superedges => return Ok(tree.level_count() - 1),
        Objective::Map => -1.0,
        _ => 1.0,
    };
    let mut best = (f64::NEG_INFINITY, 0);
    for level in 0..tree.level_count() {
        let clustering = Clustering::from_labels(tree.choosing(level).filled_with_singles());
        let value = value_of_level(graph, &clustering, options, &evaluate(graph, &clustering, context)?, context)?;
        best = value.map(|value| (sign * value, level)).filter(|(value, _)| *value > best.0).unwrap_or(best);
    }
    Ok(best.1)
}

/// Names each level but the `result` after the level of the earlier tree that is most like it.
pub(super) fn name_levels(mut hierarchy: Hierarchy, result: &Clustering, earlier: &PartialClustering) -> Hierarchy {
    for level in (0..hierarchy.level_count()).filter(|_| earlier.level_count() > 1) {
        if hierarchy.counts()[level] == result.cluster_count() {
            continue;
        }
        let count = hierarchy.counts()[level] as f64;
        let distance = |&other: &usize| ((count / earlier.label_count_on(other) as f64).ln().abs() * 1e6) as u64;
        let nearest = (0..earlier.level_count()).min_by_key(distance).unwrap_or(0);
        let same = if hierarchy.level_count() == earlier.level_count() { level } else { nearest };
        let (named, _) = earlier.choosing(same).pass_names_on(hierarchy.clustering_on(level));
        hierarchy = hierarchy.with_names_of(&named);
    }
    hierarchy
}

/// Refuses a result so unlike the `earlier` one that the default objective cannot have been meant. Where the objective
/// was named or recorded, it only says so. `moved` nodes have another label.
pub(super) fn check_upheaval(
    earlier: &PartialClustering,
    found: &Clustering,
    moved: usize,
    options: &ClusterOptions,
    context: &Context,
) -> Result<()> {
    let sizes = sizes_of(&earlier.filled_with_singles());
    let known = earlier.covered();
    let old_count = sizes.iter().filter(|&&size| size > 0).count() - (earlier.labels().len() - known);
    let new_count = found.cluster_count();
    let factor = old_count.max(new_count) as f64 / old_count.min(new_count).max(1) as f64;
    let is_upheaval = UPHEAVALS.iter().any(|&(share, least)| moved as f64 >= share * known as f64 && factor >= least);
    // No objective leaves most nodes alone, or so few clusters that the start can have been only a hint.
    let was_a_result = (MIN_CLUSTERS_OF_UPHEAVAL..known / 2).contains(&old_count);
    if !is_upheaval || !was_a_result || moved < MIN_MOVED_OF_UPHEAVAL {
        return Ok(());
    }
    let [old, new] = [old_count, new_count].map(|count| counted(count as u64, "cluster"));
    let change = format!("{old} into {new}, and gives {}% of the nodes another number", 100 * moved / known);
    if options.names_its_objective() {
        context.notice(format!("--initial turns {change}"));
        return Ok(());
    }
    let largest = sizes.iter().copied().max().unwrap_or(0);
    let likely = if 4 * sizes.iter().filter(|&&size| size == largest).count() >= old_count.max(8) {
        format!("--objective superedges --max-size {largest}")
    } else if old_count > new_count {
        "--objective map, or a high --resolution".into()
    } else {
        "--objective modularity".into()
    };
    Err(Error::Impossible(format!(
        "the default objective turns --initial's {change}; the file records no options, and was probably made with \
         {likely}. Give those again, or --objective planted to accept the change"
    )))
}
