//! Reads other tools' files: graphs, which become graph files, and clusterings.
//!
//! `detect` opens an input and recognises its format, and `dispatch` hands it to that format's module. Formats with
//! lines are parsed in parallel through `blocks`; those under `document` are read front to back.

mod adjacency_list;
mod arrays;
mod blocks;
mod clustering;
mod compression;
mod corpus;
mod decimals;
mod detect;
mod dimacs;
mod dispatch;
mod document;
mod edge_list;
mod encoding;
mod folder;
mod foreign;
mod job;
mod labelled_matrix;
mod labels;
mod limits;
mod matrix_market;
mod metis;
mod name_table;
mod neighbour_lists;
mod neighbour_rows;
mod numbers;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod queries;
mod sides;
mod source;
#[cfg(feature = "sqlite")]
mod sqlite;
mod symmetry;
mod table;
mod texts;
mod webgraph;

use std::path::{Path, PathBuf};

pub use arrays::{EdgeArrays, build_graph};
pub use clustering::{
    ClusteringFile, TruthFormat, read_clustering, read_hierarchy, read_node_weights, read_partial_clustering,
    read_truth,
};
#[cfg(feature = "cli")]
pub(crate) use corpus::read_corpus_clustering_file;
pub use corpus::{read_corpus, read_corpus_clustering};
#[cfg(feature = "cli")]
pub(crate) use edge_list::{Sheet, choose_ends};
use job::Import;
pub use labels::read_node_ids;
pub use options::{Column, Compression, Format, NodeIds, Quote, ReadOptions, WeightColumn};
pub use queries::read_queries;
#[cfg(feature = "cli")]
pub(crate) use queries::read_query_lines;
pub use texts::read_texts;

use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
use crate::graph::{Graph, Layout};
use crate::storage::{Audience, Output};

/// Writes the graph in `inputs` to `output` as a graph file, and returns it mapped.
///
/// Several inputs are shards of one edge list, and so are the files of a folder. The path `-` is standard input.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// use orcagraph::{Graph, Layout, Output, ReadOptions};
///
/// let output = Output::file(folder.join("karate.ocg"))?;
/// orcagraph::convert(&["samples/karate.tsv"], output, Layout::Packed, &ReadOptions::default(), &context)?;
///
/// let graph = Graph::open(folder.join("karate.ocg"))?;
/// graph.verify(&context)?;
/// assert_eq!(graph.info().edges, 78);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn convert(
    inputs: &[impl AsRef<Path>],
    output: Output,
    layout: Layout,
    options: &ReadOptions,
    context: &Context,
) -> Result<Graph> {
    FileKind::require_graph_file(output.name())?;
    let inputs: Vec<&Path> = inputs.iter().map(AsRef::as_ref).collect();
    let import = Import { options, layout, output: Some(&output), context };
    let graph = context.run(|| dispatch::read(&inputs, &import))?.restricted_to(audience_of(&inputs, options));
    graph.commit_to(output)?;
    Ok(graph)
}

/// Opens a graph file, or converts any other supported file to a temporary one.
///
/// The path `-` is standard input.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// use orcagraph::{Column, ReadOptions, WeightColumn};
///
/// std::fs::write(folder.join("mails.csv"), "from,to,mails\nann,bo,3\nbo,cy,2\n").unwrap();
/// let mut options = ReadOptions::default();
/// options.weight = WeightColumn::Column(Column::Name("mails".into()));
/// let graph = orcagraph::read_graph(folder.join("mails.csv"), &options, &context)?;
/// assert_eq!(graph.info().total_weight, 5.0);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn read_graph(input: impl AsRef<Path>, options: &ReadOptions, context: &Context) -> Result<Graph> {
    let input = input.as_ref();
    let import = Import::temporary(options, context);
    Ok(context.run(|| dispatch::read(&[input], &import))?.restricted_to(audience_of(&[input], options)))
}

/// Returns who may read all the files that a graph's ids come from.
fn audience_of(inputs: &[&Path], options: &ReadOptions) -> Audience {
    Audience::of_files(inputs.iter().flat_map(input_files).chain(options.labels.clone()))
}

/// Returns the files that reading `input` opens, so that the command can refuse to write over them.
#[doc(hidden)]
pub fn input_files(input: impl AsRef<Path>) -> Vec<PathBuf> {
    let input = input.as_ref();
    match webgraph::Files::find(input) {
        Some(files) => vec![files.graph, files.properties, input.to_owned()],
        None if input.is_dir() => {
            folder::shards_in(input).into_iter().flat_map(|found| found.shards).map(|shard| shard.path).collect()
        }
        None => vec![input.to_owned()],
    }
}
