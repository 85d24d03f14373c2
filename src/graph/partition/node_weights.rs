//! What each node counts for.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Graph, sum_by_label};

/// The greatest sum of all weights. Its square is still finite.
const MAX_TOTAL: f64 = 1e100;

/// A weight for each node, such as the bytes of its row, which size limits and CPM then count in place of nodes.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// let edges = orcagraph::EdgeArrays::new(4, &[0, 1, 2, 3], &[1, 2, 3, 1]);
/// let graph = orcagraph::build_graph(&edges, None, &Default::default(), &context)?;
/// let mut options = orcagraph::ClusterOptions::default();
/// options.node_weights = Some(orcagraph::NodeWeights::new(vec![90.0, 20.0, 20.0, 20.0])?);
/// options.max_size = Some(100);
/// assert_eq!(orcagraph::cluster(&graph, &options, &context)?.clustering().labels(), [1, 0, 0, 0]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NodeWeights {
    values: Arc<Vec<f64>>,
    /// Whether a node that is above the cap gets a cluster of its own. Otherwise it is an error.
    pub(crate) may_pass_cap: bool,
}

impl Hash for NodeWeights {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        bytemuck::cast_slice::<f64, u64>(&self.values).hash(hasher);
    }
}

impl NodeWeights {
    /// Takes the weights in node order. Each must be a finite number, 0 or more.
    pub fn new(weights: Vec<f64>) -> Result<NodeWeights> {
        if let Some(weight) = weights.iter().find(|weight| !(0.0..=f64::MAX).contains(*weight)) {
            return Err(Error::Impossible(format!("a node weighs {weight}, and weights are finite and not negative")));
        }
        if weights.iter().sum::<f64>() > MAX_TOTAL {
            return Err(Error::Impossible(format!(
                "the nodes' weights sum to more than {MAX_TOTAL:e}, which is the limit"
            )));
        }
        Ok(NodeWeights { values: Arc::new(weights), may_pass_cap: false })
    }

    /// Takes the sizes that a supernode graph holds.
    pub fn stored_in(graph: &Graph, context: &Context) -> Result<NodeWeights> {
        let advice = "--node-weights stored needs a supernode graph; `export --quotient` writes one to a .ocg file";
        let sizes = graph.node_sizes(context)?.ok_or_else(|| Error::Impossible(advice.into()))?;
        NodeWeights::new(sizes.iter().copied().map(f64::from).collect())
    }

    /// Gives each node its number of neighbours, so that a cluster's size is the length of its rows.
    ///
    /// A node with more neighbours than the cap gets a cluster of its own, with a notice.
    pub fn degrees(graph: &Graph, context: &Context) -> Result<NodeWeights> {
        let rows = graph.adjacency(context)?;
        let degrees = (0..rows.node_count() as u32).map(|node| rows.degree(node) as f64).collect();
        Ok(NodeWeights { values: Arc::new(degrees), may_pass_cap: true })
    }

    /// The weights, in node order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Fails unless there is one weight for each node of `graph`.
    pub(crate) fn check_fit(&self, graph: &Graph) -> Result<()> {
        let nodes = graph.node_count();
        if self.values.len() != nodes {
            return Err(Error::Impossible(format!(
                "there are {} node weights, and the graph has {nodes} nodes",
                self.values.len()
            )));
        }
        Ok(())
    }

    /// The weight of each of `count` clusters.
    pub(crate) fn totals(&self, labels: &[u32], count: usize) -> Vec<f64> {
        sum_by_label(labels, self.values.iter().copied(), count)
    }
}
