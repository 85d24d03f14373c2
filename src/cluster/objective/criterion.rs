//! The objectives that a plan can name, and how each is set up for a graph.

use super::{Instance, ObjectiveFunction, cpm, map_instance, modularity, two_sided};
use crate::cluster::real::Real;
use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::flow::Walk;
use crate::graph::{Clustering, DirectedRows, Graph, Level, NodeWeights};
use crate::parallel::{map_parallel, ranges};
use crate::storage::Steps;

/// An objective that is a sum over clusters, with the settings that it has.
#[derive(Clone, Copy, Hash)]
pub(crate) enum Criterion {
    Modularity(Form),
    Map(Form),
    Bipartite {
        resolution: Real,
    },
    /// Without a resolution, it takes the graph's density.
    Cpm {
        resolution: Option<Real>,
    },
}

/// The settings of an objective that can follow directions.
#[derive(Clone, Copy, Hash)]
pub(crate) struct Form {
    pub(crate) resolution: Real,
    pub(crate) directed: bool,
}

impl Criterion {
    pub(crate) fn is_directed(self) -> bool {
        matches!(self, Criterion::Modularity(form) | Criterion::Map(form) if form.directed)
    }

    /// The memory that each node needs beyond that of plain modularity. Nodes may have `parents`: parts, or branches.
    pub(crate) fn bytes_per_node(self, has_parents: bool) -> u64 {
        match self {
            // It keeps cuts, and in its general form also an imbalance and a parent.
            Criterion::Map(form) if form.directed || has_parents => 72,
            Criterion::Map(_) | Criterion::Bipartite { .. } | Criterion::Modularity(Form { directed: true, .. }) => 24,
            Criterion::Modularity(_) | Criterion::Cpm { .. } => 0,
        }
    }
}

/// Work that is the same for every objective.
pub(crate) trait Job {
    type Output;

    fn run<O: ObjectiveFunction>(self, instance: &Instance<O>, steps: &mut Steps) -> Result<Self::Output>;
}

/// A criterion, and a graph that has what it needs.
pub(crate) struct Setup<'a> {
    graph: &'a Graph,
    criterion: Criterion,
    /// The parts that are clustered apart, between which the graph has no edges.
    parts: Option<&'a Clustering>,
    /// What each node counts for in CPM.
    weights: Option<&'a NodeWeights>,
    /// The nodes of the left side, for bipartite modularity.
    is_left: Vec<bool>,
    context: &'a Context,
}

impl<'a> Setup<'a> {
    pub(crate) fn new(
        graph: &'a Graph,
        criterion: Criterion,
        weights: Option<&'a NodeWeights>,
        context: &'a Context,
    ) -> Result<Self> {
        refuse_weightless_nodes(graph, context)?;
        if criterion.is_directed() {
            DirectedRows::new(graph, context)?;
        }
        let is_left = if let Criterion::Bipartite { .. } = criterion { graph.left_side(context)? } else { Vec::new() };
        Ok(Setup { graph, criterion, parts: None, weights, is_left, context })
    }

    /// The same on `apart`, which is the graph without the edges between `parts`.
    pub(crate) fn within(self, apart: &'a Graph, parts: &'a Clustering) -> Self {
        Setup { graph: apart, parts: Some(parts), ..self }
    }

    /// Runs `job` with the criterion's objective function.
    pub(crate) fn run<J: Job>(&self, job: J, steps: &mut Steps) -> Result<J::Output> {
        let Setup { graph, weights, context, .. } = *self;
        let parts = self.parts.map(Clustering::labels);
        match self.criterion {
            Criterion::Modularity(Form { resolution, directed: false }) => {
                job.run(&modularity::within(modularity::on(graph, Some(resolution.0), context)?, parts), steps)
            }
            Criterion::Modularity(Form { resolution, directed: true }) => {
                let edges = two_sided::summed_directions(graph, steps, context)?;
                job.run(&two_sided::directed(graph, edges.adjacency()?, resolution.0, parts, context)?, steps)
            }
            Criterion::Bipartite { resolution } => {
                job.run(&two_sided::bipartite(graph.adjacency(context)?, &self.is_left, resolution.0, parts), steps)
            }
            Criterion::Cpm { resolution } => {
                job.run(&cpm::general(graph, resolution.map(|real| real.0), weights, parts, context)?, steps)
            }
            Criterion::Map(Form { resolution, directed: false }) if parts.is_none() => {
                job.run(&map_instance::undirected(graph, resolution.0, context)?, steps)
            }
            Criterion::Map(form) => {
                let (walk, flow_graph) = self.walk(steps)?;
                let instance = map_instance::general(&walk, flow_graph.as_ref(), form.resolution.0, context)?;
                match self.parts {
                    Some(parts) => job
                        .run(&map_instance::within(instance, parts.labels(), &vec![0.0; parts.cluster_count()]), steps),
                    None => job.run(&instance, steps),
                }
            }
        }
    }

    /// The walk of the map equation, and if it is directed, the graph of its flows.
    pub(crate) fn walk(&self, steps: &mut Steps) -> Result<(Walk<'a>, Option<Level>)> {
        let directed = self.criterion.is_directed();
        let walk = Walk::new(self.graph, directed, self.context)?;
        let flow_graph = directed.then(|| map_instance::mean_flow_graph(&walk, steps, self.context)).transpose()?;
        Ok((walk, flow_graph))
    }
}

/// Refuses a graph with a node whose edges would all vanish from a level, where weights are `f32`.
pub(crate) fn refuse_weightless_nodes(graph: &Graph, context: &Context) -> Result<()> {
    const LEAST_WEIGHT: f64 = 1e-38;
    let rows = graph.adjacency(context)?;
    let is_weightless = |&node: &usize| rows.degree(node as u32) > 0 && rows.volume(node as u32) < LEAST_WEIGHT;
    let nodes = ranges(if rows.is_weighted() { rows.node_count() } else { 0 }, 1 << 14);
    let Some(node) = map_parallel(nodes, |mut part| part.find(is_weightless)).into_iter().flatten().next() else {
        return Ok(());
    };
    Err(Error::Impossible(format!(
        "the edges of the node {} weigh under 1e-38 of the heaviest edge, which is too little to cluster by; leave such \
         edges out, or convert with --weight none",
        excerpt(graph.ids(context)?.text(node).as_bytes())
    )))
}
