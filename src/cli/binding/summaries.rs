//! The summary of each job, as the JSON that its command prints.

use std::time::Duration;

use serde_json::Value;

use crate::cli::flags::evaluate::EvaluateFlags;
pub use crate::cli::print::clustering::Evaluated;
use crate::cli::print::clustering::{summarise_clustering, summarise_evaluation};
use crate::cli::print::local::summarise_local_clusters;
use crate::cli::print::queries::QueryResult;
use crate::cli::print::resolutions::summarise_resolutions;
use crate::cli::print::summary::Summary;
use crate::cluster::{ClusterOptions, Clustered, LocalCluster, LocalOptions, Resolutions};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::quality::Truth;
use crate::search::{Connection, Found, NearNode, Store};

/// Describes a graph, as `info` does.
pub fn of_graph(graph: &Graph) -> String {
    Summary::of_graph(&graph.info()).into_json().to_string()
}

/// Describes a store, as `info` does.
pub fn of_store(store: &Store) -> String {
    Summary::of_store(&store.info()).into_json().to_string()
}

/// Measures and describes the result of a run, as `cluster` does.
pub fn of_run(graph: &Graph, clustered: &Clustered, options: &ClusterOptions, context: &Context) -> Result<String> {
    Ok(summarise_clustering(graph, clustered, options, context)?.into_json().to_string())
}

/// Measures a clustering and compares it with a truth, as `evaluate` does.
pub fn of_evaluation(
    graph: &Graph,
    evaluated: &Evaluated,
    truth: Option<&Truth>,
    flags: &EvaluateFlags,
    context: &Context,
) -> Result<String> {
    Ok(summarise_evaluation(graph, evaluated, truth, flags, context)?.into_json().to_string())
}

/// Describes a scan, as `resolutions` does.
pub fn of_resolutions(graph: &Graph, scan: &Resolutions) -> String {
    summarise_resolutions(&graph.info(), scan).into_json().to_string()
}

/// Describes the cluster around each seed, as `local` does.
pub fn of_local_clusters(clusters: &[LocalCluster], options: &LocalOptions) -> String {
    summarise_local_clusters(clusters, options).into_json().to_string()
}

/// Describes the answers to a query, as `search` does.
pub fn of_connections(store: &Store, terms: Vec<String>, found: Found<Connection>, elapsed: Duration) -> String {
    Value::Object(QueryResult { terms, found, elapsed }.to_json(&store.info())).to_string()
}

/// Describes the answers to a query, as `near` does.
pub fn of_near_nodes(store: &Store, terms: Vec<String>, found: Found<NearNode>, elapsed: Duration) -> String {
    Value::Object(QueryResult { terms, found, elapsed }.to_json(&store.info())).to_string()
}
