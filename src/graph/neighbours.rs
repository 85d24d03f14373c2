//! Lists the neighbours of some nodes, without reading the rest of the graph.

use crate::context::Context;
use crate::error::{Result, require};
use crate::graph::{Graph, LazyGraph};
use crate::storage::Audience;

/// What is kept of each neighbour, beside its id.
const BYTES_PER_NEIGHBOUR: u64 = 128;

/// Which of a node's edges count.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Direction {
    /// Those that lead to it.
    In,
    /// Those that lead from it.
    Out,
    /// All, each once.
    #[default]
    Both,
}

/// The neighbours of one node.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Neighbourhood {
    /// The node's id.
    pub node: String,
    /// In id order. A node with a loop is among them.
    pub neighbours: Vec<Neighbour>,
    /// Who may read the ids.
    pub(crate) audience: Audience,
}

/// The far end of an edge.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// Its id.
    pub id: String,
    /// Its number in node order.
    pub number: u32,
    /// That of the edge, or of the direction that was asked for. It is 1 in a graph without weights.
    pub weight: f64,
    /// Its cluster, once [`ClusteringFile::look_up`](crate::ClusteringFile::look_up) has found one.
    pub cluster: Option<String>,
}

/// Lists the neighbours of the nodes with these ids. Only their rows are read and checked.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// let around = orcagraph::neighbours(&graph, &["17"], orcagraph::Direction::Both, &context)?;
/// assert_eq!(Vec::from_iter(around[0].neighbours.iter().map(|neighbour| &neighbour.id)), ["6", "7"]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn neighbours(
    graph: &Graph,
    ids: &[impl AsRef<str>],
    direction: Direction,
    context: &Context,
) -> Result<Vec<Neighbourhood>> {
    let rule = "--direction needs the edges' directions, and this graph has none; convert it with --keep-directions";
    require(direction == Direction::Both || graph.info().directed, rule)?;
    graph.provenance().guard(|| {
        let rows = LazyGraph::new(graph)?.within_budget(BYTES_PER_NEIGHBOUR, context);
        let around = |id: &str| {
            context.check_cancelled()?;
            let node = rows.node_of(id)?;
            let mut neighbours = Vec::new();
            for (number, edge_weight, ways) in rows.stored_edges(node, direction != Direction::Both)? {
                let weight = match direction {
                    Direction::In => ways.inward,
                    Direction::Out => ways.outward,
                    Direction::Both => edge_weight,
                };
                if weight > 0.0 {
                    neighbours.push(Neighbour { id: rows.id(number)?, number, weight, cluster: None });
                }
            }
            Ok(Neighbourhood { node: rows.id(node)?, neighbours, audience: graph.provenance().audience })
        };
        ids.iter().map(|id| around(id.as_ref())).collect()
    })
}
