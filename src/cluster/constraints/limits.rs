//! The limits that a user sets on the number and the sizes of the clusters.

use crate::cluster::options::{ClusterOptions, as_cap};
use crate::context::Context;
use crate::error::{Error, Result, counted};
use crate::graph::{Graph, MAX_NODES, NodeSizes, components_where, renumber};

/// What a clustering must satisfy. Sizes count nodes of the input.
#[derive(Clone, Copy)]
pub(crate) struct Constraints<'a> {
    /// The exact number of clusters, if one is wanted.
    pub(crate) cluster_count: Option<usize>,
    pub(crate) min_size: u32,
    pub(crate) max_size: u32,
    /// What each node counts for.
    pub(crate) weights: NodeSizes<'a>,
}

impl Constraints<'_> {
    /// Takes the limits from the options, and refuses a number of clusters that the graph does not allow.
    pub(crate) fn new(graph: &Graph, options: &ClusterOptions, context: &Context) -> Result<Self> {
        let constraints = Constraints {
            cluster_count: options.k.map(|count| count as usize),
            min_size: as_cap(options.min_size.unwrap_or(1)),
            max_size: options.cap(),
            weights: NodeSizes::OF_INPUT,
        };
        let Some(count) = options.k else { return Ok(constraints) };
        let Constraints { min_size, max_size, .. } = constraints;
        let nodes = graph.info().nodes;
        let impossible = |reason: String| Err(Error::Impossible(format!("-k {count} is impossible: {reason}")));
        if count.saturating_mul(u64::from(min_size)) > nodes {
            let each = match options.min_size {
                Some(min_size) => format!(", and --min-size asks {min_size} for each cluster"),
                None => String::new(),
            };
            return impossible(format!("the graph has {}{each}", counted(nodes, "node")));
        }
        if count * u64::from(max_size) < nodes {
            return impossible(format!(
                "the graph has {nodes} nodes, and --max-size allows {max_size} in each cluster"
            ));
        }
        if options.resolved_objective().keeps_clusters_connected() {
            let components = renumber(&mut components_where(&graph.adjacency(context)?, |_, _| true, context)?);
            if components as u64 > count {
                return impossible(format!("clusters are connected, and the graph has {components} components"));
            }
        }
        Ok(constraints)
    }

    /// A size cap under which there are at least as many clusters as are wanted.
    pub(crate) fn max_size_for_enough_clusters(&self, nodes: usize) -> u32 {
        match self.cluster_count {
            // One cluster fewer of this size cannot hold all nodes.
            Some(count) if count > 1 => self.max_size.min(((nodes - 1) / (count - 1)) as u32),
            _ => self.max_size,
        }
    }

    pub(super) fn has_cap(&self) -> bool {
        u64::from(self.max_size) < MAX_NODES
    }

    /// The greatest size of a cluster, which has no bound without a cap.
    pub(super) fn max_total(&self) -> u64 {
        if self.has_cap() { self.max_size.into() } else { u64::MAX }
    }

    /// The number of clusters below the least size.
    pub(super) fn count_small(&self, labels: &[u32]) -> usize {
        self.weights.sizes_of(labels).into_iter().filter(|&size| size < self.min_size.into()).count()
    }

    /// Tells the user of the clusters that are left below the least size.
    pub(super) fn notice_small(&self, labels: &[u32], context: &Context) {
        let small = self.count_small(labels);
        if small == 0 {
            return;
        }
        let limits = if self.cluster_count.is_some() {
            " that -k and --max-size allow"
        } else if (self.max_size as usize) < labels.len() {
            " with room under --max-size"
        } else {
            ""
        };
        let clusters = counted(small as u64, "cluster");
        context.notice(format!("left {clusters} below --min-size {}, for lack of a neighbour{limits}", self.min_size));
    }
}
