//! Reads a truth, which is a clustering or a list of groups, and decides which.

use std::path::Path;

use super::columns::{Levels, RowFormat};
use super::file::ClusteringFile;
use super::groups::{self, Sample};
use super::listing::Listing;
use super::rows;
use crate::context::Context;
use crate::error::{Error, Place, Result, counted};
use crate::graph::{Graph, Ids};
use crate::import::detect;
use crate::import::source::Source;
use crate::quality::Truth;

/// What the lines of a truth's file are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum TruthFormat {
    /// A node and its cluster, or one label, as [`read_partial_clustering`](crate::import::read_partial_clustering) reads.
    Clustering,
    /// The ids of one group's nodes. Groups may overlap.
    Groups,
}

/// Reads a truth for `graph` from a file, or from standard input if `path` is `-`.
///
/// Without a `format`, a file that reads as a clustering is one, and lines of nodes that differ in length are groups.
/// Any other file is refused. Ids that the graph lacks and nodes that the file lacks are left out, with a notice.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// std::fs::write(folder.join("groups.txt"), "1 2 3 4\n3 9 33\n").unwrap();
/// let truth = orcagraph::read_truth(folder.join("groups.txt"), None, &graph, &context)?;
/// assert_eq!((truth.group_count(), truth.covered()), (2, 6));
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn read_truth(
    path: impl AsRef<Path>,
    format: Option<TruthFormat>,
    graph: &Graph,
    context: &Context,
) -> Result<Truth> {
    let path = path.as_ref();
    // A graph without nodes has no groups.
    if format == Some(TruthFormat::Clustering) || graph.node_count() == 0 {
        return Ok(Listing::read(&ClusteringFile::new(path), Levels::One, graph, context)?
            .into_partial_clustering(context)?
            .into());
    }
    context.require_memory_for(graph.info().nodes)?;
    let ids = graph.ids(context)?;
    graph.run(context, || {
        let mut source = detect::open_table(path, context)?;
        let sample = Sample::of(&source, ids);
        if format == Some(TruthFormat::Groups) {
            if source.has_exact_header {
                return Err(Error::bad_file(source.name(), Place::File, "this is a table, not one group a line"));
            }
            return groups::read(source, &sample, graph, context).map(Truth::from_cover);
        }
        if source.has_exact_header || !sample.may_be_groups() {
            return read_as_clustering(source, graph, context);
        }
        if !sample.is_surely_groups() || starts_as_clustering(&mut source, ids)? {
            return read_as_clustering(source, graph, context).map_err(suggest_groups);
        }
        let name = source.name().to_owned();
        let cover = groups::read(source, &sample, graph, context)?;
        let groups = counted(cover.group_count() as u64, "group");
        context.notice(format!("{}: read as {groups}, one a line (--truth-format says otherwise)", name.display()));
        Ok(Truth::from_cover(cover))
    })
}

fn read_as_clustering(source: Source, graph: &Graph, context: &Context) -> Result<Truth> {
    let file = ClusteringFile::new(source.name());
    Ok(Listing::parse(source, &file, Levels::One, graph, context)?.into_partial_clustering(context)?.into())
}

/// Whether the reader of clusterings finds no fault in the start of a text. It leaves `source` where it is.
fn starts_as_clustering(source: &mut Source, ids: Ids) -> Result<bool> {
    let silent = Context::silent()?;
    let file = ClusteringFile::new(source.name());
    source.try_out(|source| {
        let format = match RowFormat::guess(source, &file, Levels::One, ids, &silent) {
            Ok(format) => format,
            Err(Error::BadFile { place: Place::Line(_), .. }) => return Ok(false),
            // The input could not be read.
            Err(error) => return Err(error),
        };
        let text = source.sample();
        let len = if source.is_complete() { text.len() } else { (format.dialect.cutting().whole_records_len)(text) };
        Ok(rows::parse(&text[..len], &format, ids).is_ok())
    })?
}

/// Names the flag for groups in the error of a file that is no clustering.
fn suggest_groups(mut error: Error) -> Error {
    if let Error::BadFile { cause, place: Place::Line(_), .. } = &mut error {
        cause.push_str("; if each line is a group of nodes, give --truth-format groups");
    }
    error
}
