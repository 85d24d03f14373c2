//! Reads lists of edges to remove and to add, and writes the graph that they leave.

use std::path::PathBuf;

use super::dispatch::detect::{self, Opened};
use super::job::Import;
use super::options::{ReadOptions, WeightColumn};
use super::{audience_of, dispatch};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::{Error, Place, Result, require};
use crate::graph::{Graph, Layout, Loops, Numbering, UpdateCounts};
use crate::storage::Output;

/// The settings of [`update`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct UpdateOptions {
    /// The edges to remove, whatever their weights: one file of any format, or the shards of an edge list.
    pub remove: Vec<PathBuf>,
    /// The edges to add after that.
    pub add: Vec<PathBuf>,
    /// How both are read, and what becomes of an added edge that is there already. Directions and loops are kept if
    /// the graph has any.
    pub reading: ReadOptions,
    /// How the rows are stored. Default: as the graph's.
    pub layout: Option<Layout>,
}

/// Writes `graph` with some edges removed and then others added to `output`, and returns it mapped.
///
/// The edges, weights and directions are those that converting the whole new list would give. Every node stays.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// std::fs::write(folder.join("new.txt"), "1 35\n2 35\n").unwrap();
/// let mut options = orcagraph::import::UpdateOptions::default();
/// options.add.push(folder.join("new.txt"));
/// let output = orcagraph::Output::file(folder.join("today.ocg"))?;
/// let (today, counts) = orcagraph::import::update(&graph, &options, output, &context)?;
/// assert_eq!((today.info().edges, counts.new_nodes), (80, 1));
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn update(
    graph: &Graph,
    options: &UpdateOptions,
    mut output: Output,
    context: &Context,
) -> Result<(Graph, UpdateCounts)> {
    FileKind::require_graph_file(output.name())?;
    let info = graph.info();
    let mut reading = options.reading.clone();
    require(reading.labels.is_none(), "--labels does not apply to --add and --remove, which name nodes by their ids")?;
    require(info.directed || !reading.keeps_directions(), "--keep-directions does not apply: the graph has none")?;
    reading.keep_directions = info.directed;
    reading.loops = reading.loops.or((info.loops > 0).then_some(Loops::Keep));
    let for_removing =
        ReadOptions { weight: WeightColumn::None, duplicates: None, loops: Some(Loops::Keep), ..reading.clone() };
    output.inherit(graph.provenance());
    let (new, counts) = graph.run(context, || {
        let removed = read_changes(&options.remove, &for_removing, graph, context)?;
        let added = read_changes(&options.add, &reading, graph, context)?;
        let has_other_kind = added.info().edges > 0 && added.info().weighted != info.weighted;
        if let Some(path) = options.add.first().filter(|_| has_other_kind) {
            let cause = match info.weighted {
                true => "the graph has weights, and these edges have none; --duplicates sum gives each 1",
                false => "these edges have weights, and the graph has none; --weight none leaves them out",
            };
            return Err(Error::bad_file(path, Place::File, cause));
        }
        output.inherit(added.provenance());
        let duplicates = reading.duplicates.unwrap_or_default();
        let layout = options.layout.unwrap_or(info.layout);
        graph.updated([&removed, &added], duplicates, layout, &output, context)
    })?;
    new.commit_to(output)?;

    let teller = Import::temporary(&reading, context);
    teller.tell_of(counts.absent, "edge", |edges| format!("could not remove {edges} that the graph lacks"));
    let weights = if info.weighted { "; --duplicates says how their weights merge" } else { "" };
    teller.tell_of(counts.repeated, "edge", |edges| format!("added {edges} that the graph had already{weights}"));
    teller.tell_of(counts.emptied_nodes, "node", |nodes| format!("kept {nodes} whose last edge was removed"));
    Ok((new, counts))
}

/// Reads edges of `graph` into a temporary graph. On a quiet day the file is empty.
fn read_changes(paths: &[PathBuf], reading: &ReadOptions, graph: &Graph, context: &Context) -> Result<Graph> {
    reading.check()?;
    let import = Import::temporary(reading, context);
    let paths = Vec::from_iter(paths.iter().map(PathBuf::as_path));
    let nothing = || import.finish(import.unweighted_builder(Numbering::Named));
    let changes = match paths[..] {
        [] => nothing()?,
        [path] => match detect::open(path, reading, context)? {
            Opened::Empty(_) => nothing()?,
            Opened::Graph(changes) => changes,
            opened => dispatch::read_opened(opened, &import)?,
        },
        _ => dispatch::read(&paths, &import)?,
    };
    let cause = match changes.info() {
        info if info.edges == 0 => None,
        info if info.directed != graph.info().directed => Some("only one of these edges and the graph has directions"),
        _ if graph.has_named_sides(context)? && !changes.has_named_sides(context)? => {
            Some("the graph has two kinds of node; give --bipartite")
        }
        _ => None,
    };
    match cause.zip(paths.first()) {
        Some((cause, path)) => Err(Error::bad_file(path, Place::File, cause)),
        None => Ok(changes.restricted_to(audience_of(&paths, reading))),
    }
}
