//! Hands each input to the reader of its format.

pub(super) mod detect;

use std::path::Path;

use self::detect::Opened;
use super::edge_list::ShardOptions;
use super::input::folder::Shard;
use super::input::{EMPTY, Source, folder};
use super::job::Import;
use super::lists::{adjacency, dimacs, interactions, metis, successors};
use super::matrix::{labelled, market};
use super::options::Format;
use super::table::Record;
use super::{document, edge_list, labels, webgraph};
use crate::context::Context;
use crate::error::{Error, IoContext, Place, Result};
use crate::graph::{Graph, TextWriter};

/// Reads a graph from one input of any format, or from several shards of an edge list.
pub(super) fn read(inputs: &[&Path], import: &Import) -> Result<Graph> {
    import.options.check()?;
    let graph = with_labels(import, |import| match inputs {
        [] => Err(Error::BadOptions("there is no input".into())),
        [input] => read_opened(detect::open(input, import.options, import.context)?, import),
        shards => read_shards(shards, import),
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
    match opened {
        Opened::Database(path) => read_database(&path, None, import),
        Opened::Empty(origin) => Err(origin.error(EMPTY)),
        Opened::Folder(path) => read_shards(&[&path], import),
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
            Format::GraphMl => document::graphml::read(source, import),
            Format::Pajek => document::pajek::read(source, import),
            Format::Dot => document::dot::read(source, import),
            Format::Sif | Format::Ncol | Format::Lgl => interactions::read(source, format, import),
            Format::LabelledMatrix => labelled::read(source, import),
            _ => edge_list::read([Ok(source)].into_iter(), ShardOptions::default(), import),
        },
    }
}

/// Reads a SQLite database, and gives each row's text to `texts`.
#[cfg(feature = "sqlite")]
pub(super) fn read_database(path: &Path, texts: Option<&mut TextWriter>, import: &Import) -> Result<Graph> {
    import.options.allow_only("--weight none, --loops, --keep-directions, --include, --exclude", "a database")?;
    super::sqlite::read(path, texts, import)
}

/// Refuses a SQLite database, which this build cannot read.
#[cfg(not(feature = "sqlite"))]
pub(super) fn read_database(path: &Path, _texts: Option<&mut TextWriter>, _import: &Import) -> Result<Graph> {
    Err(Error::bad_file(path, Place::File, "this is a SQLite database, and this build lacks the feature `sqlite`"))
}

/// Reads the shards of an edge list, opening each only when its turn comes. A folder stands for the files in it.
fn read_shards(inputs: &[&Path], import: &Import) -> Result<Graph> {
    let mut shards = Vec::new();
    for &input in inputs {
        if input.is_dir() {
            let (found, node_lists) = folder::shards_in(input)?;
            import.tell_of(node_lists as u64, "list", |lists| format!("{}: skipped {lists} of nodes", input.display()));
            shards.extend(found);
        } else {
            input.parent().filter(|parent| parent.is_dir()).map(folder::refuse_logged_table).transpose()?;
            shards.push(Shard { path: input.to_owned(), partition: Vec::new() });
        }
    }
    shards.sort_by_key(|shard| !folder::is_named_as_header(&shard.path));
    let options = ShardOptions {
        are_found: inputs.iter().any(|input| input.is_dir()),
        are_several: shards.len() > 1,
        further_rows: sample_partitions(&shards, import)?,
    };
    let mut sources = shards.iter().filter_map(|shard| open_shard(shard, import).transpose()).peekable();
    if sources.peek().is_none() {
        return Err(Error::bad_file(&shards[0].path, Place::File, EMPTY));
    }
    edge_list::read(sources, options, import)
}

/// Reads a few rows from some of the later shards that lie in `key=value` folders.
fn sample_partitions(shards: &[Shard], import: &Import) -> Result<Vec<Record>> {
    const SAMPLED_SHARDS: usize = 32;
    const ROWS_OF_EACH: usize = 64;
    let later = Vec::from_iter(shards.iter().skip(1).filter(|shard| !shard.partition.is_empty()));
    if later.is_empty() {
        return Ok(Vec::new());
    }
    let context = &Context::silent()?;
    let mut rows = Vec::new();
    for shard in later.iter().step_by(later.len().div_ceil(SAMPLED_SHARDS)) {
        if let Some(source) = open_shard(shard, &Import { context, ..*import })? {
            rows.extend(edge_list::first_rows(source, import.options, context)?.into_iter().take(ROWS_OF_EACH));
        }
    }
    Ok(rows)
}

/// Opens one shard, or returns `None` if it is empty.
fn open_shard(shard: &Shard, import: &Import) -> Result<Option<Source>> {
    match detect::open(&shard.path, import.options, import.context)? {
        Opened::Text(Format::EdgeList, mut source) => {
            source.annex.partition.clone_from(&shard.partition);
            Ok(Some(source))
        }
        Opened::Empty(origin) => {
            origin.notice("this shard is empty", import.context);
            Ok(None)
        }
        _ => {
            let cause = "not an edge list, and only edge lists can be shards; --format edgelist reads it as one";
            Err(Error::bad_file(&shard.path, Place::File, cause))
        }
    }
}
