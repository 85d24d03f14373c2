//! The limits that a user sets on the number and the sizes of the clusters, and what nodes count for in them.

use bytemuck::Zeroable;
use derive_more::{Add, AddAssign, SubAssign};

use crate::cluster::greedy::fragments::Admission;
use crate::cluster::multilevel::{Eligible, Problem};
use crate::cluster::objective::ObjectiveFunction;
use crate::cluster::options::as_cap;
use crate::cluster::plan::Sizes;
use crate::context::Context;
use crate::error::{Error, Result, counted, excerpt};
use crate::graph::{Adjacency, Graph, MAX_NODES, NodeSizes, NodeWeights, components_where, fold_by_label, renumber};

/// Weights become whole numbers in a unit that makes the greater limit at most this.
const MAX_SCALED_LIMIT: f64 = 1e9;

/// The nodes' weights and the limits on their sums, as whole numbers.
pub(crate) struct Amounts {
    /// Empty if every node counts 1.
    of_nodes: Vec<u32>,
    min_size: u32,
    max_size: u32,
}

impl Amounts {
    /// Scales by a power of ten, which keeps weights with a few decimals exact. Others are rounded up.
    pub(crate) fn new(graph: &Graph, sizes: &Sizes, context: &Context) -> Result<Amounts> {
        let max_size = sizes.max;
        let greater_limit = max_size.or(sizes.min);
        let Some((weights, greater_limit)) = sizes.weights.as_ref().zip(greater_limit) else {
            return Ok(Amounts {
                of_nodes: Vec::new(),
                min_size: as_cap(sizes.min.unwrap_or(1)),
                max_size: as_cap(max_size.unwrap_or(u64::MAX)),
            });
        };
        max_size.map(|cap| check_heavy_nodes(graph, weights, cap, context)).transpose()?;
        let weights = weights.values();
        let mut scale = 10f64.powi((MAX_SCALED_LIMIT / greater_limit as f64).log10().floor() as i32);
        if weights.iter().all(|weight| weight.fract() == 0.0 && *weight > 0.0) {
            scale = scale.min(1.0);
        }
        let scaled_cap = max_size.map_or(MAX_NODES as u32, |cap| (cap as f64 * scale) as u32);
        let round_up = |weight: f64| (weight * scale - 1e-6).ceil().clamp(1.0, MAX_SCALED_LIMIT) as u32;
        Ok(Amounts {
            of_nodes: weights.iter().map(|&weight| round_up(weight).min(scaled_cap)).collect(),
            min_size: sizes.min.map_or(1, |min_size| round_up(min_size as f64)),
            max_size: scaled_cap,
        })
    }
}

/// Refuses a node that is above the cap by itself or, if the weights allow that, tells the user of all such.
fn check_heavy_nodes(graph: &Graph, weights: &NodeWeights, cap: u64, context: &Context) -> Result<()> {
    let mut heavy = weights.values().iter().enumerate().filter(|&(_, &weight)| weight > cap as f64);
    let Some((node, weight)) = heavy.next() else { return Ok(()) };
    let id = excerpt(graph.ids(context)?.text(node).as_bytes());
    if !weights.may_pass_cap {
        let cause = format!("the node {id} weighs {weight}, which is above the cap of {cap}; see --max-size");
        return Err(Error::Impossible(cause));
    }
    let nodes = counted(heavy.count() as u64 + 1, "node");
    context.notice(format!("left {nodes} with more edges than the cap of {cap} alone, such as {id} with {weight}"));
    Ok(())
}

/// What a clustering must satisfy.
#[derive(Clone, Copy)]
pub(crate) struct Constraints<'a> {
    /// The exact number of clusters, if one is wanted.
    pub(crate) cluster_count: Option<usize>,
    pub(crate) min_size: u32,
    pub(crate) max_size: u32,
    pub(crate) sizing: Sizing<'a>,
    /// `--min-size` as it was given, for messages.
    given_min_size: u64,
}

impl<'a> Constraints<'a> {
    /// Takes the limits of a plan, and refuses a number of clusters that the sizes do not allow.
    pub(crate) fn new(graph: &Graph, sizes: &Sizes, count: Option<u64>, amounts: &'a Amounts) -> Result<Self> {
        let constraints = Constraints {
            cluster_count: count.map(|count| count as usize),
            min_size: amounts.min_size,
            max_size: amounts.max_size,
            sizing: Sizing { amounts: NodeSizes::new(&amounts.of_nodes), anchors: 0 },
            given_min_size: sizes.min.unwrap_or(1),
        };
        let Some(count) = count else { return Ok(constraints) };
        let nodes = graph.info().nodes;
        let total = constraints.sizing.amounts.total(nodes as usize);
        let content = match &sizes.weights {
            Some(weights) => format!("{} that weigh {}", counted(nodes, "node"), weights.values().iter().sum::<f64>()),
            None => counted(nodes, "node"),
        };
        if count > nodes || count.saturating_mul(amounts.min_size.into()) > total {
            let each = match sizes.min {
                Some(min_size) => format!(", and --min-size asks {min_size} for each cluster"),
                None => String::new(),
            };
            return Err(constraints.impossible(&format!("the graph has {content}{each}")));
        }
        if count.saturating_mul(constraints.max_total()) < total {
            let cap = sizes.max.unwrap_or_default();
            return Err(constraints
                .impossible(&format!("the graph has {content}, and --max-size allows {cap} in each cluster")));
        }
        Ok(constraints)
    }

    /// The error for a number of clusters that cannot be had.
    pub(super) fn impossible(&self, reason: &str) -> Error {
        Error::Impossible(format!("-k {} is impossible: {reason}", self.cluster_count.unwrap_or_default()))
    }

    /// Refuses fewer clusters than the graph has components.
    pub(crate) fn check_components(&self, graph: &Adjacency, context: &Context) -> Result<()> {
        let Some(count) = self.cluster_count else { return Ok(()) };
        match renumber(&mut components_where(graph, |_, _| true, context)?) {
            components if components > count => {
                Err(self.impossible(&format!("clusters are connected, and the graph has {components} components")))
            }
            _ => Ok(()),
        }
    }

    /// Has the cap of the input's problem count the nodes' weights, if they have any.
    pub(crate) fn bind<O: ObjectiveFunction>(&self, problem: Problem<'a, O>) -> Problem<'a, O> {
        if self.has_cap() && self.sizing.amounts.are_listed() {
            problem.with_sizes(self.sizing.amounts)
        } else {
            problem
        }
    }

    /// About how many nodes fit under the cap.
    pub(crate) fn max_nodes(&self) -> u32 {
        if self.has_cap() { self.sizing.amounts.nodes_in(self.max_size) } else { self.max_size }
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
    fn max_total(&self) -> u64 {
        if self.has_cap() { self.max_size.into() } else { u64::MAX }
    }

    /// Whether a cluster of this size is within the cap, and holds no two fixed ones.
    pub(super) fn allows(&self, size: Size) -> bool {
        size.amount <= self.max_total() && size.anchors <= 1
    }

    /// Whether a cluster is below the least size, but not empty.
    pub(super) fn is_small(&self, size: Size) -> bool {
        (1..u64::from(self.min_size)).contains(&size.amount)
    }

    /// Whether a cluster is large enough without one of its nodes.
    pub(super) fn can_spare(&self, cluster: Size, node: u32) -> bool {
        cluster.amount - self.sizing.of(node).amount >= self.min_size.into()
    }

    /// Makes the pairs with a cluster below the least size eligible for merging.
    pub(super) fn small_clusters(&self, labels: &[u32]) -> Eligible {
        let sizes = self.sizing.of_clusters(labels).into_iter().map(|size| size.amount).collect();
        Eligible::SmallerThan { min_size: self.min_size.into(), sizes }
    }

    /// The number of clusters below the least size.
    pub(super) fn count_small(&self, labels: &[u32]) -> usize {
        self.sizing.of_clusters(labels).into_iter().filter(|&size| self.is_small(size)).count()
    }

    /// Tells the user of the clusters that are left below the least size.
    pub(super) fn notice_small(&self, labels: &[u32], context: &Context) {
        let small = self.count_small(labels);
        if small == 0 {
            return;
        }
        let limits = if self.cluster_count.is_some() {
            " that -k and --max-size allow"
        } else if self.max_total() < self.sizing.amounts.total(labels.len()) {
            " with room under --max-size"
        } else if self.sizing.anchors > 0 {
            " that --fixed allows"
        } else {
            ""
        };
        let clusters = counted(small as u64, "cluster");
        context.notice(format!(
            "left {clusters} below --min-size {}, for lack of a neighbour{limits}",
            self.given_min_size
        ));
    }
}

/// Admits nodes to the clusters that have room for them.
pub(super) struct Room<'a> {
    pub(super) constraints: Constraints<'a>,
    /// Each cluster's size.
    pub(super) sizes: Vec<Size>,
}

impl Admission for Room<'_> {
    fn admits(&self, node: u32, cluster: u32) -> bool {
        self.constraints.allows(self.sizes[cluster as usize] + self.constraints.sizing.of(node))
    }

    fn admit(&mut self, node: u32, cluster: u32) {
        self.sizes[cluster as usize] += self.constraints.sizing.of(node);
    }
}

/// The size of a node or a cluster.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Zeroable, Add, AddAssign, SubAssign)]
pub(crate) struct Size {
    /// The number of fixed clusters in it.
    pub(crate) anchors: u64,
    /// Its nodes of the input, or their weight.
    pub(crate) amount: u64,
}

/// The sizes of a graph's nodes.
#[derive(Clone, Copy)]
pub(crate) struct Sizing<'a> {
    pub(crate) amounts: NodeSizes<'a>,
    /// This many of the first nodes are *anchors*: each stands for a fixed cluster.
    pub(crate) anchors: u32,
}

impl Sizing<'_> {
    pub(crate) fn of(self, node: u32) -> Size {
        Size { anchors: u64::from(node < self.anchors), amount: self.amounts.of(node).into() }
    }

    /// The size of each cluster.
    pub(crate) fn of_clusters(self, labels: &[u32]) -> Vec<Size> {
        fold_by_label(labels, |node| self.of(node), |a, b| a + b)
    }
}
