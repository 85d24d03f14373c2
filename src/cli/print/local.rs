//! The summary of `local`.

use indicatif::HumanCount;
use serde_json::{Value, json};

use super::summary::{Summary, decimal, word_for};
use crate::cluster::{LocalCluster, LocalOptions};

/// The readable summary lists no more clusters than this.
const MAX_LISTED: usize = 20;

/// Describes the cluster around each seed.
pub fn summarise_local_clusters(clusters: &[LocalCluster], options: &LocalOptions) -> Summary {
    let mut summary = Summary::default();
    summary.add_key("algorithm", word_for(options.algorithm));
    summary.add_key("clusters", clusters.iter().map(to_json).collect::<Value>());
    summary.add_text("      size    fitness  conductance    visited  seed\n");
    for cluster in clusters.iter().take(MAX_LISTED) {
        let size = HumanCount(cluster.nodes.len() as u64).to_string();
        let fitness = decimal(cluster.fitness);
        let conductance = decimal(cluster.conductance);
        let visited = HumanCount(cluster.visited).to_string();
        let seed = cluster.seed.escape_debug();
        summary.add_text(&format!("{size:>10}{fitness:>11}{conductance:>13}{visited:>11}  {seed}\n"));
    }
    if clusters.len() > MAX_LISTED {
        summary.add_text(&format!("and {} more; --json lists all\n", clusters.len() - MAX_LISTED));
    }
    summary
}

fn to_json(cluster: &LocalCluster) -> Value {
    json!({
        "seed": cluster.seed,
        "size": cluster.nodes.len(),
        "fitness": cluster.fitness,
        "conductance": cluster.conductance,
        "visited": cluster.visited,
        "nodes": cluster.nodes,
    })
}
