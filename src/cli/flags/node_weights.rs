//! The value of `--node-weights`, which several commands take.

use std::path::Path;

use crate::{Context, Graph, NodeWeights, Result};

/// Reads the weights that `--node-weights` names: those of a table, or the sizes that the graph has `stored`.
pub fn read_node_weights(value: &Path, graph: &Graph, context: &Context) -> Result<NodeWeights> {
    if value == Path::new("stored") {
        NodeWeights::stored_in(graph, context)
    } else {
        crate::import::read_node_weights(value, graph, context)
    }
}
