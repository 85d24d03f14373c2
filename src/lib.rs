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
//! assert_eq!(measures.indices.clusters, 2);
//! for (id, cluster) in graph.node_ids(&context)?.zip(found.clustering().labels()) {
//!     println!("{id} is in cluster {cluster}");
//! }
//! # Ok::<(), orcagraph::Error>(())
//! ```
//!
//! | Job | Start at |
//! |---|---|
//! | Get a graph | [`convert`], [`Graph::open`], [`read_graph`], [`build_graph`], [`generate()`] |
//! | Cluster it | [`cluster()`], [`resolutions`], [`local`] |
//! | Judge a clustering | [`evaluate`], [`compare_with_truth`], [`read_truth`], [`write_report`] |
//! | Ask about it | [`describe`], [`neighbours`] |
//! | Write results | [`write_clustering`], [`export()`] |
//! | Search by keywords | [`index`], [`Searcher`] |
//!
//! The root has what these jobs commonly need, and each job's module has the rest. `docs/rust.md` goes through them.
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
pub mod cluster;
mod codec;
mod context;
mod conventions;
mod distributed;
mod error;
pub mod export;
mod flow;
pub mod generate;
pub mod graph;
pub mod import;
mod observer;
mod parallel;
pub mod quality;
pub mod report;
pub mod search;
mod storage;
#[cfg(test)]
mod testing;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;

pub use cluster::{Algorithm, ClusterOptions, Effort, Objective, cluster, local, resolutions};
pub use context::{BudgetAllocator, Context, ContextOptions};
pub use distributed::{Peers, Share};
pub use error::{Error, Place, Result};
pub use export::{ExportOptions, export, write_clustering};
pub use generate::{Lfr, LiftOptions, Model, generate, lift};
pub use graph::{Clustering, Direction, Graph, Hierarchy, Layout, NodeWeights, PartialClustering, neighbours};
pub use import::{
    ClusteringFile, Column, EdgeArrays, ReadOptions, WeightColumn, build_graph, convert, read_clustering, read_corpus,
    read_graph, read_hierarchy, read_truth,
};
pub use observer::Observer;
#[doc(hidden)]
pub use parallel::recording::{LoopTimes, take_loop_times};
pub use quality::{
    Truth, codelength, compare, compare_with_truth, describe, directed_modularity, evaluate, evaluate_levels,
};
pub use report::{ReportOptions, write_report};
pub use search::{IndexOptions, NearOptions, SearchOptions, Searcher, Store, index, upgrade_store};
pub use storage::Output;
