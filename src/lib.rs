//! Out-of-core, parallel and reproducible graph clustering.
//!
//! A [`Graph`] is a memory-mapped file; memory holds a few words for each node. Every job takes a
//! [`Context`], which sets its threads, memory budget and work folder and never changes its result.
//!
//! ```
//! use orcagraph::{ClusterOptions, Context, ContextOptions, ReadOptions};
//!
//! let context = Context::new(ContextOptions::default())?;
//! let graph = orcagraph::read_graph("samples/karate.tsv", &ReadOptions::default(), &context)?;
//! let found = orcagraph::cluster(&graph, &ClusterOptions::default(), &context)?;
//! let measures = orcagraph::evaluate(&graph, found.clustering(), &context)?;
//! assert!(measures.indices.modularity > Some(0.41));
//! for (id, cluster) in graph.node_ids(&context)?.zip(found.clustering().labels()) {
//!     println!("{id} is in cluster {cluster}");
//! }
//! # Ok::<(), orcagraph::Error>(())
//! ```
//!
//! | Job | Start at |
//! |---|---|
//! | Get a graph | [`convert`], [`Graph::open`], [`read_graph`], [`build_graph`], [`generate`] |
//! | Cluster it | [`cluster`], [`resolutions`], [`local`] |
//! | Judge a clustering | [`evaluate`], [`compare_with_truth`], [`read_truth`], [`write_report`] |
//! | Write results | [`write_clustering`], [`export`] |
//! | Search by keywords | [`index`], [`Searcher`] |
//!
//! Options gain fields from release to release, so take the default and assign to it. Fields are named after the
//! command's flags, and so are they in errors. A function that takes an [`Output`] commits it; one that borrows
//! it leaves that to the caller.
//!
//! Features: `parquet`, `sqlite` and `cli` (the command) are on by default, and `distributed` is off.

#[cfg(not(all(target_endian = "little", target_pointer_width = "64")))]
compile_error!("orcagraph maps its files as they are, and needs a little-endian, 64-bit target");

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod cluster;
mod codec;
mod context;
mod conventions;
mod distributed;
mod error;
mod export;
mod flow;
mod generate;
mod graph;
mod import;
mod observer;
mod parallel;
mod quality;
mod report;
mod search;
mod storage;
#[cfg(test)]
mod testing;

pub use cluster::{Abandoned, AtBound, BatchSeries, Compaction, NibbleOptions, Spread, StartNode, WalkOptions};
pub use cluster::{Algorithm, ClusterOptions, Clustered, Effort, Objective, cluster, objective_value};
pub use cluster::{AnnealingOptions, Cut, Dendrogram, GancOptions};
pub use cluster::{LocalAlgorithm, LocalCluster, LocalOptions, local};
pub use cluster::{Plateau, Resolution, Resolutions, ResolutionsOptions, resolutions};
pub use context::{BudgetAllocator, Context, ContextOptions};
pub use distributed::{Peers, Share};
pub use error::{Error, Place, Result};
pub use export::write_resolutions;
pub use export::{ExportOptions, check_export, export};
pub use export::{
    write_clustering, write_curvature, write_dendrogram, write_hierarchy, write_local_clusters, write_node_ids,
};
pub use generate::{Attractor, Caveman, Gaussian, Lfr, Model, NestedGroups};
pub use generate::{GenerateOptions, Generated, LiftOptions, generate, lift};
pub use graph::{
    Clustering, Corpus, Duplicates, Graph, GraphInfo, Hierarchy, Layout, Loops, NodeTexts, NodeWeights,
    PartialClustering,
};
pub use import::{ClusteringFile, TruthFormat, read_truth};
pub use import::{Column, Compression, Format, NodeIds, Quote, ReadOptions, WeightColumn};
pub use import::{EdgeArrays, build_graph};
pub use import::{
    convert, input_files, read_clustering, read_corpus, read_corpus_clustering, read_graph, read_hierarchy,
    read_node_ids, read_node_weights, read_partial_clustering, read_queries, read_texts,
};
pub use observer::Observer;
#[doc(hidden)]
pub use parallel::recording::{LoopTimes, take_loop_times};
pub use quality::{CodelengthOptions, codelength, nested_codelength};
pub use quality::{Comparison, Indices, Measures, Truth, compare, compare_with_truth, evaluate, evaluate_levels};
pub use quality::{bipartite_modularity, directed_modularity};
pub use report::{ReportOptions, write_report, write_resolutions_chart};
pub use search::{Connection, Found, NearNode, Node, Reads, Unmatched, matching_spans};
pub use search::{IndexOptions, Lengths, Store, StoreInfo, index, upgrade_store};
pub use search::{NearOptions, Ranking, SearchOptions, Searcher, SearcherOptions};
pub use storage::Output;
