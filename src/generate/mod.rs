//! Generates seeded benchmark graphs with planted clusters.

mod attractor;
mod caves;
mod gaussian;
mod lfr;
mod lift;
mod planted;

use rand::SeedableRng;

pub use self::attractor::Attractor;
pub use self::caves::{Caveman, NestedGroups};
pub use self::gaussian::Gaussian;
pub use self::lfr::Lfr;
#[cfg(feature = "cli")]
pub(crate) use self::lift::lift_memory;
pub use self::lift::{LiftOptions, lift};
use self::planted::{EdgeSink, PlantedModel, Random};
use crate::context::Context;
use crate::error::{Result, require};
use crate::export::write_built;
use crate::graph::{Clustering, Graph, Layout, MAX_NODES};
use crate::storage::Output;

/// A kind of random graph, with its parameters.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Model {
    /// Points around centres in the plane.
    Attractor(Attractor),
    /// Clusters of normally distributed sizes.
    Gaussian(Gaussian),
    /// Groups within groups.
    Hierarchy(NestedGroups),
    /// Dense caves in a ring.
    Caveman(Caveman),
    /// Degrees and cluster sizes by power laws.
    Lfr(Lfr),
}

/// The settings of [`generate`] that all models share.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct GenerateOptions {
    /// Seeds every choice.
    pub seed: u64,
    /// The layout of the graph file.
    pub layout: Layout,
}

/// What [`generate`] made. Nodes are numbered from 0.
#[derive(Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The graph.
    pub graph: Graph,
    /// The planted clusters.
    pub truth: Clustering,
    /// The larger groups that the planted clusters form, if the model is [`Model::Hierarchy`].
    pub coarse_truth: Option<Clustering>,
}

/// Writes a random graph and commits the output: a graph file, unless its name asks [`export`](crate::export())
/// for another format. Edges go to disk as they are made; memory holds a few words for each node.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// use orcagraph::{Lfr, Model, Output};
///
/// let mut model = Lfr::default();
/// model.mixing = 0.2;
/// let output = Output::file(folder.join("lfr.ocg"))?;
/// let made = orcagraph::generate(&Model::Lfr(model), &Default::default(), output, &context)?;
/// assert_eq!(made.truth.labels().len(), 1000);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn generate(model: &Model, options: &GenerateOptions, output: Output, context: &Context) -> Result<Generated> {
    let planted: &dyn PlantedModel = match model {
        Model::Attractor(model) => model,
        Model::Gaussian(model) => model,
        Model::Hierarchy(model) => model,
        Model::Caveman(model) => model,
        Model::Lfr(model) => model,
    };
    let max_nodes = planted.check()?;
    require((1..=MAX_NODES).contains(&max_nodes), &format!("a graph has from 1 to {MAX_NODES} nodes"))?;
    context.require_memory_with(max_nodes, (8 * max_nodes).max(planted.extra_memory()))?;
    let mut labels = Vec::new();
    let graph = write_built(output, context, |output| {
        let mut edges = EdgeSink::new(options.layout, context);
        labels = planted.plant(&mut Random::seed_from_u64(options.seed), &mut edges)?;
        edges.finish(labels.len() as u32, output)
    })?;
    let coarse_truth = match model {
        Model::Hierarchy(model) => {
            Some(Clustering::from_labels(labels.iter().map(|group| group / model.branching).collect()))
        }
        _ => None,
    };
    Ok(Generated { graph, truth: Clustering::from_labels(labels), coarse_truth })
}
