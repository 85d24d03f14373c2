//! The interface of a random graph model with planted clusters, and what several models share.

use rand::RngExt;

use super::edges::{EdgeSink, Random};
use crate::error::{Result, require};

/// A random graph model whose clusters are known by construction.
pub(super) trait PlantedModel: Sync {
    /// Checks the parameters, and returns the greatest number of nodes that the graph can have.
    fn check(&self) -> Result<u64>;
    /// Returns the budget that it needs beyond that of any job on as many nodes. Sorting takes a share of it all.
    fn extra_memory(&self) -> u64 {
        0
    }
    /// Adds the edges of one random graph, and returns each node's cluster.
    fn plant(&self, random: &mut Random, edges: &mut EdgeSink) -> Result<Vec<u32>>;
}

/// Fails unless the value of `flag` is from 0 to 1.
pub(super) fn require_share(value: f64, flag: &str) -> Result<()> {
    require((0.0..=1.0).contains(&value), &format!("{flag} must be from 0 to 1"))
}

/// Fails if a number of clusters is given that the nodes cannot form.
pub(super) fn check_cluster_count(clusters: Option<u32>, nodes: u32) -> Result<()> {
    require(clusters.is_none_or(|clusters| (1..=nodes).contains(&clusters)), "-k must be from 1 to --nodes")
}

/// Returns the number of clusters that was given, or else draws one from log₁₀ to the square root of the nodes.
pub(super) fn choose_cluster_count(given: Option<u32>, nodes: u32, random: &mut Random) -> u32 {
    if let Some(count) = given {
        return count;
    }
    let log_rounded_up = (nodes - 1).max(1).ilog10() + 1;
    let max_count = nodes.isqrt();
    let min_count = log_rounded_up.max(2).min(max_count);
    random.random_range(min_count..=max_count)
}

/// Returns each node's cluster, where the clusters are consecutive runs of nodes of these sizes.
pub(super) fn labels_of_runs(sizes: &[u32]) -> Vec<u32> {
    sizes.iter().zip(0..).flat_map(|(&size, label)| std::iter::repeat_n(label, size as usize)).collect()
}
