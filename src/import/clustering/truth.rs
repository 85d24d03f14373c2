//! Reads a truth, which is a clustering or a list of groups, and decides which.

use std::path::Path;

use super::columns::{Levels, RowFormat};
use super::file::ClusteringFile;
use super::groups::Sample;
use super::listing::Listing;
use super::{groups, rows};
use crate::context::Context;
use crate::error::{Error, Place, Result, counted};
use crate::graph::{Graph, Ids};
use crate::import::input::Source;
use crate::import::table::open_table;
use crate::quality::Truth;

/// What the lines of a truth's file are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum TruthFormat {
    /// A node and its cluster, or one label.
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
    let file = ClusteringFile::new(path);
    // A graph without nodes has no groups.
    if format == Some(TruthFormat::Clustering) || graph.node_count() == 0 {
        return Ok(Listing::read(&file, Levels::One, graph, context)?.into_partial_clustering(context)?.into());
    }
    context.require_memory_for(graph.info().nodes)?;
    let ids = graph.ids(context)?;
    let read_as_clustering =
        |source| Ok(Listing::parse(source, &file, Levels::One, ids, context)?.into_partial_clustering(context)?.into());
    graph.run(context, || {
        let source = open_table(&file.path, context)?;
        let origin = source.origin.clone();
        let sample = Sample::of(&source, ids);
        match format {
            Some(_) if source.has_exact_header => Err(origin.error("this is a table, not one group a line")),
            Some(_) => groups::read(source, &sample, ids, context).map(Truth::from_cover),
            None if source.has_exact_header || !sample.may_be_groups() => read_as_clustering(source),
            None if !sample.is_surely_groups() || starts_as_clustering(source.preview(), &file, ids)? => {
                read_as_clustering(source).map_err(suggest_groups)
            }
            None => {
                let cover = groups::read(source, &sample, ids, context)?;
                let groups = counted(cover.group_count() as u64, "group");
                origin.notice(format!("read as {groups}, one a line (--truth-format says otherwise)"), context);
                Ok(Truth::from_cover(cover))
            }
        }
    })
}

/// Whether the reader of clusterings finds no fault in the start of a text.
fn starts_as_clustering(mut start: Source, file: &ClusteringFile, ids: Ids) -> Result<bool> {
    let Ok(format) = RowFormat::guess(&mut start, file, Levels::One, ids, &Context::silent()?) else {
        return Ok(false);
    };
    let whole_records = &start.head[..(format.dialect.cutting().whole_records_len)(&start.head)];
    Ok(rows::parse(if whole_records.is_empty() { &start.head } else { whole_records }, &format, ids).is_ok())
}

/// Names the flag for groups in the error of a file that is no clustering.
fn suggest_groups(mut error: Error) -> Error {
    if let Error::BadFile { cause, place: Place::Line(_), .. } = &mut error {
        cause.push_str("; if each line is a group of nodes, give --truth-format groups");
    }
    error
}
