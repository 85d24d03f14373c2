//! Sets the chosen objective up for a graph. This is the one place that names the objectives which the multilevel search
//! maximises.

use super::objective::{Instance, ObjectiveFunction, cpm, map_instance, modularity, two_sided};
use super::options::{ClusterOptions, Objective};
use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::flow::Walk;
use crate::graph::{Clustering, DirectedRows, Graph, Level};
use crate::parallel::{map_parallel, ranges};
use crate::storage::Steps;

/// Work that is the same for every objective.
pub(super) trait Job {
    type Output;

    fn run<O: ObjectiveFunction>(self, instance: &Instance<O>, steps: &mut Steps) -> Result<Self::Output>;
}

/// A graph, and what is to be improved on it.
#[derive(Clone, Copy)]
pub(super) struct Setup<'a> {
    /// With [`ClusterOptions::within`], it has no edges between those clusters.
    pub(super) graph: &'a Graph,
    pub(super) options: &'a ClusterOptions,
    /// The nodes of the left side, for bipartite modularity.
    pub(super) is_left: &'a [bool],
    pub(super) context: &'a Context,
}

/// Refuses a graph that lacks what the objective needs, and returns [`Setup::is_left`].
pub(super) fn check_graph(graph: &Graph, options: &ClusterOptions, context: &Context) -> Result<Vec<bool>> {
    if options.resolved_objective() != Objective::Superedges {
        refuse_weightless_nodes(graph, context)?;
    }
    if options.directed {
        DirectedRows::new(graph, context)?;
    }
    if options.resolved_objective() == Objective::Bipartite { graph.left_side(context) } else { Ok(Vec::new()) }
}

/// Refuses a graph with a node whose edges would all vanish from a level, where weights are `f32`.
fn refuse_weightless_nodes(graph: &Graph, context: &Context) -> Result<()> {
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

impl Setup<'_> {
    /// Runs `job` for the objective of the options. Where they have none, that is modularity.
    pub(super) fn run<J: Job>(self, job: J, steps: &mut Steps) -> Result<J::Output> {
        let Setup { graph, options, is_left, context } = self;
        let resolution = options.resolution.unwrap_or(1.0);
        let parts = options.within.as_ref().map(Clustering::labels);
        match options.resolved_objective() {
            Objective::Modularity if options.directed => {
                let edges = two_sided::summed_directions(graph, steps, context)?;
                job.run(&two_sided::directed(graph, edges.adjacency()?, resolution, parts, context)?, steps)
            }
            Objective::Bipartite => {
                job.run(&two_sided::bipartite(graph.adjacency(context)?, is_left, resolution, parts), steps)
            }
            Objective::Cpm => {
                let weights = options.node_weights.as_ref();
                job.run(&cpm::general(graph, options.resolution, weights, parts, context)?, steps)
            }
            Objective::Map if options.directed || parts.is_some() => {
                let (walk, flow_graph) = self.walk(steps)?;
                let instance = map_instance::general(&walk, flow_graph.as_ref(), resolution, context)?;
                match &options.within {
                    Some(parts) => job
                        .run(&map_instance::within(instance, parts.labels(), &vec![0.0; parts.cluster_count()]), steps),
                    None => job.run(&instance, steps),
                }
            }
            Objective::Map => job.run(&map_instance::undirected(graph, resolution, context)?, steps),
            Objective::Modularity | Objective::Superedges | Objective::None => {
                let instance = modularity::on(graph, options.resolution, context)?;
                job.run(&modularity::within(instance, parts), steps)
            }
        }
    }

    /// The walk of the map equation, and if it is directed, the graph of its flows.
    pub(super) fn walk(&self, steps: &mut Steps) -> Result<(Walk<'_>, Option<Level>)> {
        let walk = Walk::new(self.graph, self.options.directed, self.context)?;
        let flow_graph =
            self.options.directed.then(|| map_instance::mean_flow_graph(&walk, steps, self.context)).transpose()?;
        Ok((walk, flow_graph))
    }
}
