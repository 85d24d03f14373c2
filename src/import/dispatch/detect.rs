//! Opens an input and recognises its format: from the content, and then from the name.

use std::path::{Path, PathBuf};

use crate::context::Context;
use crate::error::{Error, Place, Result, as_database_url};
use crate::graph::{FORMAT, Graph};
use crate::import::collection::{self, Archive, Listing, Member, Zip};
use crate::import::input::{Origin, Source, ending_of, foreign};
use crate::import::lists::{adjacency, dimacs, interactions, metis, successors};
use crate::import::matrix::{labelled, market};
use crate::import::options::{Format, ReadOptions};
use crate::import::table::{TABLE_FLAGS, into_text, json_lines, triples};
use crate::import::{document, webgraph};
use crate::storage::Container;

/// An input whose format is known.
pub(crate) enum Opened {
    /// An input with at most white space in it.
    Empty(Origin),
    /// One of our own graph files.
    Graph(Graph),
    /// A SQLite database.
    Database(PathBuf),
    /// A folder or an archive.
    Files(Listing),
    /// numpy's `.npz`.
    Arrays(Zip),
    WebGraph(webgraph::Files),
    /// A text, already decoded. Parquet and JSON Lines are given as the text of a table.
    Text(Format, Source),
}

/// Opens the input of a graph, and recognises its format unless the options give it.
pub(crate) fn open(path: &Path, options: &ReadOptions, context: &Context) -> Result<Opened> {
    if as_database_url(path).is_some() {
        return Err(Error::BadOptions(
            "only `index` reads a PostgreSQL database; `export STORE` then gives its graph".into(),
        ));
    }
    match (options.format, webgraph::Files::find(path)) {
        (Some(Format::WebGraph), None) => {
            return Err(Error::bad_file(path, Place::File, "WebGraph needs both NAME.graph and NAME.properties"));
        }
        (Some(Format::WebGraph), Some(files)) => return Ok(Opened::WebGraph(files)),
        (None, Some(files)) if files.graph != path || !is_text_file(path) => return Ok(Opened::WebGraph(files)),
        _ if path.is_dir() => return Ok(Opened::Files(collection::list_folder(path)?)),
        _ => {}
    }
    open_source(Source::open(path, options.compression)?, None, options, context)
}

/// Does the same for a file of a folder or an archive.
pub(super) fn open_member(member: &mut Member, options: &ReadOptions, context: &Context) -> Result<Opened> {
    if member.is_file() {
        open(&member.path, options, context)
    } else {
        open_source(member.open()?, Some(member), options, context)
    }
}

fn open_source(source: Source, member: Option<&Member>, options: &ReadOptions, context: &Context) -> Result<Opened> {
    let ending = ending_of(&source.origin.name);
    if source.head.is_empty() {
        return Ok(Opened::Empty(source.origin));
    }
    if source.head.starts_with(b"SQLite format 3\0") || options.format == Some(Format::Sqlite) {
        let refusal = source.origin.error("a SQLite database is read in place; give its own, uncompressed file");
        return if source.is_plain_file() { Ok(Opened::Database(source.origin.name)) } else { Err(refusal) };
    }
    if collection::is_archive(&source.head) {
        return Ok(match collection::open_archive(source, member, context)? {
            Archive::Files(listing) => Opened::Files(listing),
            Archive::Arrays(arrays) => Opened::Arrays(arrays),
        });
    }
    if is_graph_file(&source.head, &ending) {
        let name = source.origin.name.clone();
        return Graph::from_container(Container::new(source.into_bytes(context)?, &name, &FORMAT)?).map(Opened::Graph);
    }
    let source =
        into_text(source, options, "--encoding names its encoding, such as windows-1252 or utf-16le", context)?;
    let format = match options.format {
        _ if source.is_complete() && source.head.trim_ascii().is_empty() => return Ok(Opened::Empty(source.origin)),
        None | Some(Format::Parquet) => recognise(&source, &ending, options)?,
        Some(format) => format,
    };
    if format == Format::JsonLines {
        options.allow_for_text(TABLE_FLAGS, "JSON Lines")?;
        return Ok(Opened::Text(Format::EdgeList, json_lines::into_text(source, options, context)?));
    }
    Ok(Opened::Text(format, source))
}

/// Whether a file starts like a graph file. A few bytes may be wrong or missing, so that damage there is reported
/// as such.
fn is_graph_file(head: &[u8], ending: &str) -> bool {
    let agreeing = head.iter().zip(FORMAT.magic).filter(|&(&byte, expected)| byte == expected).count();
    let is_cut_short = agreeing == head.len() && agreeing > 1;
    let is_named_so = ending == "ocg" && (agreeing > 0 || foreign::is_binary(head));
    // A search store, PNG and HDF5 start similarly.
    let is_similar = [b"\x89OCS", b"\x89PNG", b"\x89HDF"].iter().any(|magic| head.starts_with(*magic));
    (agreeing >= 6 || is_cut_short || is_named_so) && !is_similar
}

/// Whether a file starts with printable text, which tells METIS's `.graph` from WebGraph's.
fn is_text_file(path: &Path) -> bool {
    let Ok(source) = Source::open(path, None) else { return false };
    let is_unprintable = |character: char| character.is_control() && !character.is_whitespace();
    source.head.len() > 3 && str::from_utf8(source.sample()).is_ok_and(|text| !text.contains(is_unprintable))
}

/// Recognises the format of a text. Its `ending` decides only where the content does not.
fn recognise(source: &Source, ending: &str, options: &ReadOptions) -> Result<Format> {
    let sample = source.sample();
    let names_columns = options.source.is_some() || options.target.is_some() || options.header.is_some();
    let is_matrix = || !names_columns && labelled::recognise(source);
    if source.has_exact_header {
        return Ok(if is_matrix() { Format::LabelledMatrix } else { Format::EdgeList });
    }
    let document = document::recognise(&foreign::start_of(&source.head).to_lowercase());
    let self_describing = (json_lines::recognise(source).then_some(Format::JsonLines))
        .or_else(|| foreign::is_json(&source.head).then_some(Format::NodeLink))
        .or(document.filter(|format| matches!(format, Format::GraphMl | Format::Gexf)))
        .or_else(|| triples::recognise(source).then_some(Format::NTriples));
    if let Some(format) = self_describing {
        return Ok(format);
    }
    if let Some(kind) = foreign::describe_text(&source.head).or_else(|| foreign::describe_by_ending(ending)) {
        return Err(foreign::this_is(source, &kind));
    }
    let by_name = match ending {
        "adjlist" | "adj" => Format::AdjacencyList,
        "graph" | "metis" | "chaco" => Format::Metis,
        "graph-txt" => Format::WebGraphText,
        "gr" => Format::Dimacs,
        "gml" => Format::Gml,
        "gexf" => Format::Gexf,
        "graphml" => Format::GraphMl,
        "dot" | "gv" => Format::Dot,
        _ => Format::EdgeList,
    };
    let by_content = (market::recognise(sample).then_some(Format::MatrixMarket))
        .or(document)
        .or_else(|| dimacs::recognise(sample).then_some(Format::Dimacs))
        .or_else(|| interactions::recognise(sample, ending).filter(|_| !names_columns))
        .or_else(|| (by_name == Format::EdgeList && is_matrix()).then_some(Format::LabelledMatrix))
        // This comes before the next two formats, since its lines may pass for theirs.
        .or_else(|| (by_name == Format::AdjacencyList || adjacency::recognise(sample)).then_some(Format::AdjacencyList))
        .or_else(|| metis::recognise(sample).then_some(Format::Metis))
        .or_else(|| successors::recognise(sample).then_some(Format::WebGraphText));
    if by_content.is_none() && ending == "mtx" && market::lacks_only_the_banner(source) {
        return Err(source.error(0, "the banner %%MatrixMarket is missing; add it, or remove the line of sizes"));
    }
    Ok(by_content.unwrap_or(by_name))
}
