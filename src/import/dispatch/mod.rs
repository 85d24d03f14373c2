//! Hands each input to the reader of its format.
//!
//! `import/input/` opens, decompresses, decodes and cuts a file, `collection/` chooses among the files of a folder or
//! an archive, `dispatch/` recognises the format, and `job/` sets the builder up. A new format with rows gives
//! tab-separated text under a header, through `table/adapter.rs`, and any other gives `EdgeBatch`es. The ends of a
//! table have one test of evidence, `Pair::are_alike`, and doubt is refused.
//!
//! One thread decompresses and cuts the text, all parse, and one takes the results in order. Edges go through an
//! external sort, whose runs are delta-coded zstd frames. Numeric ids are ranked through a bitmap; the first id that
//! does not fit moves all to a dictionary, which spills. Repeats are added in order of weight, so the file is the same
//! for any budget and order of lines.

pub(super) mod detect;
mod published;
mod shards;

use std::path::Path;

use self::detect::Opened;
use self::shards::Walk;
#[cfg(feature = "sqlite")]
pub(super) use super::database::read_file as read_database;
use super::edge_list::{EdgeList, ShardOptions};
use super::input::EMPTY;
use super::job::Import;
use super::lists::{adjacency, dimacs, interactions, metis, successors};
use super::matrix::{labelled, market, npz};
use super::options::Format;
use super::{document, labels, webgraph};
use crate::error::{Error, IoContext, Place, Result, require};
use crate::graph::Graph;

/// Reads a graph from one input of any format, or from several shards of an edge list.
pub(super) fn read(inputs: &[&Path], import: &Import) -> Result<Graph> {
    import.options.check()?;
    let graph = with_labels(import, |import| match inputs {
        [] => Err(Error::BadOptions("there is no input".into())),
        [input] => read_opened(detect::open(input, import.options, import.context)?, import),
        shards => Walk::of_paths(shards, import)?.read(shards[0], |opened| read_file(opened, import)),
    })?;
    if import.options.directed && !graph.info().directed {
        let cause = "this graph file has no directions for --directed; convert its source again with --keep-directions";
        return Err(Error::bad_file(inputs[0], Place::File, cause));
    }
    if graph.info().edges == 0 {
        import.context.notice("the graph has no edges");
    }
    Ok(graph)
}

/// Calls `read_graph`, and renames the graph's nodes after the file of labels, if the options name one.
pub(super) fn with_labels(import: &Import, read_graph: impl FnOnce(&Import) -> Result<Graph>) -> Result<Graph> {
    let Some(path) = &import.options.labels else { return read_graph(import) };
    // A missing file of labels is reported before the long read.
    if path != Path::new("-") {
        std::fs::metadata(path).while_trying("open", path)?;
    }
    let graph = read_graph(&Import { output: None, ..*import })?;
    graph.provenance().guard(|| {
        let new_ids = labels::read(path, &graph, import.context)?;
        graph.renamed(new_ids, import.layout, import.output, import.context)
    })
}

/// Reads an input whose format has been recognised.
pub(super) fn read_opened(opened: Opened, import: &Import) -> Result<Graph> {
    require(import.options.member.is_empty() || matches!(opened, Opened::Files(_)), shards::MEMBER_RULE)?;
    read_file(opened, import)
}

fn read_file(opened: Opened, import: &Import) -> Result<Graph> {
    match opened {
        Opened::Database(path) => read_database(&path, None, import),
        Opened::Empty(origin) => Err(origin.error(EMPTY)),
        Opened::Files(listing) => {
            let root = listing.root.clone();
            Walk::of_listing(listing, import)?.read(&root, |opened| read_file(opened, import))
        }
        Opened::Arrays(arrays) => npz::read(&arrays, import),
        Opened::Graph(graph) => {
            import.options.allow_only("", "already a graph file")?;
            match import.output {
                Some(output) => graph.run(import.context, || graph.copy(import.layout, output, import.context)),
                None => Ok(graph),
            }
        }
        Opened::WebGraph(files) => webgraph::read(&files, import),
        Opened::Text(format, source) => match format {
            Format::AdjacencyList => adjacency::read(source, import),
            Format::Metis => metis::read(source, import),
            Format::MatrixMarket => market::read(source, import),
            Format::Dimacs | Format::Pace => dimacs::read(source, import),
            Format::WebGraphText => successors::read(source, import),
            Format::Gml => document::gml::read(source, import),
            Format::GraphMl | Format::Gexf => document::xml::read(source, format, import),
            Format::NodeLink => document::node_link::read(source, import),
            Format::Pajek => document::pajek::read(source, import),
            Format::Dot => document::dot::read(source, import),
            Format::Sif | Format::Ncol | Format::Lgl => interactions::read(source, format, import),
            Format::LabelledMatrix => labelled::read(source, import),
            _ => {
                let mut edges = EdgeList::new(ShardOptions::default(), import)?;
                edges.read(shards::into_table(format, source, import)?, import)?;
                edges.finish(import)
            }
        },
    }
}

/// Refuses a SQLite database, which this build cannot read.
#[cfg(not(feature = "sqlite"))]
pub(super) fn read_database(
    path: &Path,
    _texts: Option<&mut crate::graph::TextWriter>,
    _import: &Import,
) -> Result<Graph> {
    Err(Error::bad_file(path, Place::File, "this is a SQLite database, and this build lacks the feature `sqlite`"))
}
