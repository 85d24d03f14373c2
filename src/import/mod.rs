//! Reads other tools' files: graphs, which become graph files, and clusterings.
//!
//! `dispatch` opens an input through `input`, recognises its format, and hands it to that family's folder. Each reader
//! gives batches of edges to the builder that `job` sets up. Formats with lines are parsed in parallel, in blocks.

mod clustering;
mod collection;
mod corpus;
#[cfg(feature = "sqlite")]
mod database;
mod dispatch;
mod document;
mod edge_list;
mod input;
mod job;
mod labels;
mod lists;
mod matrix;
mod options;
mod table;
mod update;
mod webgraph;

use std::path::{Path, PathBuf};

use self::job::Import;
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
use crate::graph::{Graph, Layout};
use crate::storage::{Audience, Output};
pub use clustering::{
    ClusteringFile, TruthFormat, read_changes, read_clustering, read_hierarchy, read_node_set, read_node_weights,
    read_partial_clustering, read_truth,
};
pub use corpus::queries::read_queries;
#[cfg(feature = "cli")]
pub(crate) use corpus::queries::read_query_lines;
#[cfg(feature = "serve")]
pub(crate) use corpus::queries::split_query;
#[cfg(feature = "cli")]
pub(crate) use corpus::read_corpus_clustering_file;
pub use corpus::texts::read_texts;
pub use corpus::{read_corpus, read_corpus_clustering};
#[cfg(feature = "cli")]
pub(crate) use edge_list::frame;
pub use labels::read_node_ids;
pub use matrix::arrays::{EdgeArrays, build_graph};
pub use options::{Column, Compression, Format, Keys, NodeIds, Quote, ReadOptions, WeightColumn};
pub use update::{UpdateOptions, update};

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
    let import = Import { options, layout, output: Some(&output), literals: None, context };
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
            let files = collection::list_folder(input).map_or(Vec::new(), |listing| listing.known);
            files.into_iter().filter(|file| !collection::names::is_hidden(&file.name)).map(|file| file.path).collect()
        }
        None => vec![input.to_owned()],
    }
}
