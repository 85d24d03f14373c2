//! Warns of modularity's resolution limit (Fortunato and Barthélemy, 2007).
//!
//! In a graph of m edges, merging two adjacent groups of fewer than √(m / 2) edges each raises the modularity, however
//! clear the groups are.

use super::options::{ClusterOptions, Objective};
use crate::context::Context;
use crate::graph::Graph;

/// From this many edges the limit is above 220 edges, which is more than a group of 20 nodes can have.
const MIN_EDGES: u64 = 100_000;

/// Points to the map equation if the graph is large, and the user has chosen neither the objective nor a scale.
pub(super) fn notice_resolution_limit(graph: &Graph, options: &ClusterOptions, context: &Context) {
    let has_default_objective = options.objective.is_none() && options.resolved_objective() == Objective::Modularity;
    let has_chosen_scale = options.resolution.is_some()
        || options.k.is_some()
        || options.min_size.is_some()
        || options.max_size.is_some()
        || options.initial.is_some()
        || options.fixed.is_some()
        || options.within.is_some();
    let edges = graph.info().edges;
    if has_default_objective && !has_chosen_scale && edges >= MIN_EDGES {
        let limit = (edges / 2).isqrt();
        context.notice(format!(
            "in a graph this large, modularity merges communities of fewer than about {limit} edges; --objective map \
             finds them"
        ));
    }
}
