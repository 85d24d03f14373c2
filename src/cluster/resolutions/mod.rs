//! Answers "which resolution?" by clustering at many, from the highest down.
//!
//! Each seed has a chain of runs, and each run starts from the graph of the finer clusters that its chain found last. Only
//! its way down visits the input. The chains share nothing, so that their agreement means something.
//!
//! Memory: 8 bytes a node for each seed, besides that of one run.

mod options;
mod suggestion;

pub use self::options::ResolutionsOptions;
pub use self::suggestion::{Plateau, Resolution, Resolutions};
use super::ensemble::{Start, maximise};
use super::multilevel::{Deadline, Problem, Run, Schedule};
use super::objective::criterion::{Job, Setup};
use super::objective::{Instance, ObjectiveFunction};
use super::options::Effort;
use super::value::flat_value;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph};
use crate::quality::{CodelengthOptions, codelength, compare, evaluate_briefly};
use crate::storage::Steps;

/// Clusters a graph at a range of resolutions, each with several seeds, and suggests one.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// let scan = orcagraph::resolutions(&graph, &Default::default(), &context)?;
/// let mut options = orcagraph::ClusterOptions::default();
/// options.resolution = Some(scan.suggested);
/// assert!(orcagraph::cluster(&graph, &options, &context)?.clustering().cluster_count() < 5);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn resolutions(graph: &Graph, options: &ResolutionsOptions, context: &Context) -> Result<Resolutions> {
    let criterion = options.criterion()?;
    let nodes = graph.info().nodes;
    context
        .require_memory_with(nodes, (criterion.bytes_per_node(false) + 8 * options.seed_count() as u64 + 12) * nodes)?;
    graph.verify(context)?;
    let mut rows = graph.run(context, || {
        Setup::new(graph, criterion, None, context)?
            .run(Scan { graph, options, context }, &mut Steps::transient(context))
    })?;
    rows.reverse();
    Ok(Resolutions::new(rows, nodes))
}

/// The runs at every resolution.
struct Scan<'a> {
    graph: &'a Graph,
    options: &'a ResolutionsOptions,
    context: &'a Context,
}

impl Job for Scan<'_> {
    type Output = Vec<Resolution>;

    /// `instance` has the resolution 1.
    fn run<O: ObjectiveFunction>(self, instance: &Instance<O>, steps: &mut Steps) -> Result<Vec<Resolution>> {
        let Scan { graph, options, context } = self;
        // The seed must matter on every level, or all runs would seem to agree.
        let schedule = Schedule { shuffles: true, ..Schedule::of(Effort::Normal).brief() };
        let run = Run { schedule, seed: options.seed, deadline: Deadline::default(), context };
        let mut chains: Vec<Option<Clustering>> = vec![None; options.seed_count()];
        let mut finer: Option<Clustering> = None;
        let mut rows = Vec::new();
        for resolution in options.ladder(graph) {
            let problem =
                Problem::new(instance, u32::MAX).with_resolution(resolution * instance.objective.resolution());
            let mut best = (f64::NEG_INFINITY, 0);
            for (number, chain) in chains.iter_mut().enumerate() {
                let start = Start::Fresh(chain.take().map(Clustering::into_labels));
                let labels = maximise(&problem, start, &run.reseeded(number).reseeded(rows.len()), steps)?.labels;
                let score = problem.score(&labels, context)?;
                if score > best.0 {
                    best = (score, number);
                }
                *chain = Some(Clustering::from_labels(labels));
            }
            let runs = Vec::from_iter(chains.iter().flatten());
            let (_, best) = best;
            rows.push(self.describe(resolution, &runs, runs[best], finer.as_ref())?);
            finer = Some(runs[best].clone());
        }
        Ok(rows)
    }
}

impl Scan<'_> {
    /// Measures the `runs` at one resolution. `finer` is the best at the one before.
    fn describe(
        &self,
        resolution: f64,
        runs: &[&Clustering],
        best: &Clustering,
        finer: Option<&Clustering>,
    ) -> Result<Resolution> {
        let Scan { graph, options, context } = *self;
        let agreement = |a, b| Ok(compare(a, b, context)?.ari.unwrap_or(1.0).max(0.0));
        let agreements = runs.windows(2).map(|pair| agreement(pair[0], pair[1])).sum::<Result<f64>>()?;
        let (indices, mut bits) = evaluate_briefly(graph, best, context)?;
        if options.directed {
            bits = codelength(graph, best, &CodelengthOptions { directed: true, resolution: None }, context)?;
        }
        Ok(Resolution {
            resolution,
            clusters: indices.clusters,
            objective_value: flat_value(graph, best, &options.at(resolution), &indices, context)?,
            stability: agreements / (runs.len() - 1) as f64,
            persistence: finer.map(|finer| agreement(best, finer)).transpose()?,
            codelength: bits,
        })
    }
}
