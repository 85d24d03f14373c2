//! The value of `--node-weights`.

use std::path::Path;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, NodeWeights};
use crate::import::read_node_weights;

/// Reads the weights that the flag names: those of a table, or the sizes that the graph has `stored`.
pub fn read(value: &Path, graph: &Graph, context: &Context) -> Result<NodeWeights> {
    if value == Path::new("stored") {
        NodeWeights::stored_in(graph, context)
    } else {
        read_node_weights(value, graph, context)
    }
}
