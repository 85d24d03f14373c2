//! Builds a store.

use super::store::{Source, Store};
use crate::cluster::{Algorithm, ClusterOptions, Objective, cluster};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::{Result, require};
use crate::graph::lengths::{Lengths, Scale};
use crate::graph::{Clustering, Corpus, NodeWeights};
use crate::storage::Output;

const DEFAULT_BLOCK_SIZE: u64 = 1600;
/// An edge between blocks takes several times the bytes of one inside. With the fewest superedges alone,
/// queries read fewer blocks but more bytes than with a small cut.
const CUT_WEIGHT: f64 = 1.0 / 3.0;

/// The settings of [`index`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct IndexOptions {
    /// The blocks, as a clustering of the corpus's graph. Default: they are found.
    pub clustering: Option<Clustering>,
    /// The most nodes in a block that is found. Default: 1600.
    pub max_size: Option<u64>,
    /// What each node of the corpus's graph counts for in `max_size`, such as its bytes. Default: 1.
    pub node_weights: Option<NodeWeights>,
    /// Seeds the finding of blocks.
    pub seed: u64,
    /// How long the edges are.
    pub lengths: Lengths,
}

impl IndexOptions {
    /// Checks the options alone, which a caller may want before it reads a large graph.
    pub fn check(&self) -> Result<()> {
        if self.clustering.is_some() {
            require(self.max_size.is_none(), "--clusters gives the blocks, so --max-size does not apply")?;
            require(self.node_weights.is_none(), "--clusters gives the blocks, so --node-weights does not apply")?;
        }
        self.for_clustering().check()
    }

    fn for_clustering(&self) -> ClusterOptions {
        ClusterOptions {
            algorithm: Algorithm::Leiden,
            objective: Some(Objective::Superedges),
            max_size: self.max_size.or(Some(DEFAULT_BLOCK_SIZE)),
            node_weights: self.node_weights.clone(),
            seed: self.seed,
            cut_weight: Some(CUT_WEIGHT),
            ..ClusterOptions::default()
        }
    }
}

/// Writes the search store of a corpus, commits the output, and returns the store mapped.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// let texts = std::path::Path::new("samples/rivers-texts.tsv");
/// let corpus = orcagraph::read_corpus("samples/rivers.tsv", Some(texts), &Default::default(), &context)?;
/// let output = orcagraph::Output::file(folder.join("rivers.ocs"))?;
/// let store = orcagraph::index(&corpus, &Default::default(), output, &context)?;
/// assert_eq!(store.info().nodes, 9);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn index(corpus: &Corpus, options: &IndexOptions, mut output: Output, context: &Context) -> Result<Store> {
    options.check()?;
    FileKind::require_store(output.name())?;
    let graph = corpus.graph();
    context.require_memory_for(graph.info().nodes)?;
    options.lengths.check_fit(graph)?;
    output.inherit(graph.provenance());
    let write = |clustering: &Clustering| {
        graph.check_labelled(clustering.labels())?;
        context.run(|| {
            let scale = Scale::new(options.lengths, graph.max_weight());
            let source = Source {
                graph: &graph.adjacency(context)?,
                ids: Some(graph.ids(context)?),
                texts: corpus.texts(),
                types: corpus.types().collect(),
                columns: &corpus.columns,
                blocks: clustering,
                lengths: options.lengths,
                scale,
                weight_scale: scale,
            };
            source.write(Some(output), context)
        })
    };
    graph.provenance().guard(|| match &options.clustering {
        Some(clustering) => write(clustering),
        None => write(cluster(graph, &options.for_clustering(), context)?.clustering()),
    })
}
