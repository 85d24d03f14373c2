//! The value of `--node-weights`, which several commands take.

use std::path::Path;

use crate::{Context, Graph, NodeWeights, Result};

/// Reads the weights that `--node-weights` names: a table's, each node's `degree`, or the sizes that the graph has
/// `stored`.
pub fn read_node_weights(value: &Path, graph: &Graph, context: &Context) -> Result<NodeWeights> {
    match value.to_str() {
        Some("degree") => NodeWeights::degrees(graph, context),
        Some("stored") => NodeWeights::stored_in(graph, context),
        _ => crate::import::read_node_weights(value, graph, context),
    }
}
