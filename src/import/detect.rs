//! Opens an input and recognises its format: from the content, and then from the name.

use std::path::{Path, PathBuf};

use super::compression::{Stream, plain_name};
use super::document::{dot, gml, pajek};
use super::foreign::{self, is_binary};
use super::options::{Format, Quote, ReadOptions};
use super::source::{Source, empty_file};
use super::{adjacency_list, dimacs, labelled_matrix, matrix_market, metis, neighbour_lists, webgraph};
use crate::context::Context;
use crate::conventions::HEADER_MARK;
use crate::error::{Error, Place, Result};
use crate::graph::{FORMAT, Graph};
use crate::storage::Container;

/// How much of a text's start is searched for the keywords of a format.
const START_BYTES: usize = 16 << 10;
/// The first bytes of other files that start like a graph file: a search store, PNG and HDF5.
const SIMILAR_MAGIC: [&[u8]; 3] = [b"\x89OCS", b"\x89PNG", b"\x89HDF"];
/// The flags that apply to a Parquet file.
const PARQUET_FLAGS: [&str; 9] = [
    "--source",
    "--target",
    "--weight none",
    "--weight NAME",
    "--weight NUMBER",
    "--duplicates",
    "--loops",
    "--bipartite",
    "--keep-directions",
];

/// An input whose format is known.
pub(super) enum Opened {
    /// An input with at most white space in it, by its name.
    Empty(PathBuf),
    /// One of our own graph files.
    Graph(Graph),
    /// A SQLite database.
    Database(PathBuf),
    /// A folder of shards.
    Folder(PathBuf),
    WebGraph(webgraph::Files),
    /// A text, already decoded. Parquet is given as the text of an edge list.
    Text(Format, Source),
}

/// Opens the input of a graph, and recognises its format unless the options give it.
pub(super) fn open(path: &Path, options: &ReadOptions, context: &Context) -> Result<Opened> {
    match (options.format, webgraph::Files::find(path)) {
        (Some(Format::WebGraph), None) => {
            return Err(Error::bad_file(path, Place::File, "WebGraph needs both NAME.graph and NAME.properties"));
        }
        (Some(Format::WebGraph), Some(files)) => return Ok(Opened::WebGraph(files)),
        (None, Some(files)) if files.graph != path || !is_text_file(path) => return Ok(Opened::WebGraph(files)),
        _ if path.is_dir() => return Ok(Opened::Folder(path.to_owned())),
        _ => {}
    }
    let source = Source::new(Stream::open(path, options.compression)?)?;
    let extension = plain_name(path).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if source.head.is_empty() {
        return Ok(Opened::Empty(source.origin.name));
    }
    if source.head.starts_with(b"SQLite format 3\0") || options.format == Some(Format::Sqlite) {
        let cause = "a SQLite database is read in place; give its own, uncompressed file";
        return if source.is_plain_file() {
            Ok(Opened::Database(path.to_owned()))
        } else {
            Err(Error::bad_file(source.name(), Place::File, cause))
        };
    }
    if is_graph_file(&source.head, &extension) && !SIMILAR_MAGIC.iter().any(|magic| source.head.starts_with(magic)) {
        let name = source.name().to_owned();
        let container = Container::new(source.into_bytes(context)?, &name, &FORMAT)?;
        return Graph::from_container(container).map(Opened::Graph);
    }
    let source = into_text(source, options, context)?;
    if source.is_complete() && source.head.trim_ascii().is_empty() {
        return Ok(Opened::Empty(source.origin.name));
    }
    let format = match options.format {
        None | Some(Format::Parquet) => recognise(&source, &extension, options)?,
        Some(format) => format,
    };
    Ok(Opened::Text(format, source))
}

/// Whether a file starts like a graph file. A few bytes may be wrong or missing, so that damage there is reported
/// as such.
fn is_graph_file(head: &[u8], extension: &str) -> bool {
    let agreeing = head.iter().zip(FORMAT.magic).filter(|&(&byte, expected)| byte == expected).count();
    agreeing >= 6
        || (agreeing == head.len() && agreeing > 1)
        || (extension == "ocg" && (agreeing > 0 || is_binary(head)))
}

/// Whether a file starts with printable text, which tells METIS's `.graph` from WebGraph's.
fn is_text_file(path: &Path) -> bool {
    let Ok(source) = Stream::open(path, None).and_then(Source::new) else { return false };
    let is_unprintable = |character: char| character.is_control() && !character.is_whitespace();
    source.head.len() > 3 && str::from_utf8(source.sample()).is_ok_and(|text| !text.contains(is_unprintable))
}

/// Opens a table that is not the graph, such as a clustering. No flags apply to it.
pub(super) fn open_table(path: &Path, context: &Context) -> Result<Source> {
    let source = open_text(path, context)?;
    match foreign::describe_text(&start_of(&source)) {
        Some(description) if !source.has_exact_header && !description.starts_with("RDF") => {
            Err(this_is(&source, &description))
        }
        _ if source.head.is_empty() => Err(empty_file(source.name())),
        _ => Ok(source),
    }
}

/// Opens and decodes a text that is not the graph. It may be empty.
pub(super) fn open_text(path: &Path, context: &Context) -> Result<Source> {
    into_text(Source::new(Stream::open(path, None)?)?, &ReadOptions::default(), context)
}

/// Returns the error for a file of a kind that cannot be read here.
fn this_is(source: &Source, description: &str) -> Error {
    Error::bad_file(source.name(), Place::File, format!("this is {description}"))
}

/// Decodes a source into text, or fails with what it is instead.
fn into_text(source: Source, options: &ReadOptions, context: &Context) -> Result<Source> {
    if options.format == Some(Format::Parquet) || source.head.starts_with(b"PAR1\x15") {
        options.allow_only(&PARQUET_FLAGS, "Parquet")?;
        #[cfg(feature = "parquet")]
        return super::parquet::into_text(source, context);
        #[cfg(not(feature = "parquet"))]
        return Err(this_is(&source, "Parquet, and this build lacks the feature `parquet`"));
    }
    if let Some(description) = foreign::describe_by_magic(&source.head) {
        return Err(this_is(&source, &description));
    }
    let is_said_to_be_text = options.encoding.is_some() || options.separator.is_some();
    if !is_said_to_be_text && is_binary(&source.head) {
        let description = if source.name().extension().is_some_and(|extension| extension == "graph") {
            "binary; if it is a WebGraph file, its .properties file must lie beside it"
        } else {
            "binary, in no supported format; save the graph as an edge list"
        };
        return Err(this_is(&source, description));
    }
    let mut source = source.decode(options.encoding.as_deref(), context)?;
    if source.head.starts_with(HEADER_MARK.as_bytes())
        && options.separator.is_none()
        && options.header.is_none()
        && options.quote != Some(Quote::None)
    {
        source.has_exact_header = true;
        source.skip(HEADER_MARK.len())?;
    }
    Ok(source)
}

/// Returns the start of a text, without leading white space.
fn start_of(source: &Source) -> String {
    String::from_utf8_lossy(&source.head[..source.head.len().min(START_BYTES)]).trim_start().to_owned()
}

/// Skips the comments of GML or DOT at the start of a text.
fn after_comments(mut start: &str) -> &str {
    loop {
        let end = match start.as_bytes() {
            [b'#', ..] | [b'/', b'/', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            _ => return start,
        };
        start = start.split_once(end).map_or("", |(_, rest)| rest.trim_start());
    }
}

/// Recognises the format of a text. `extension` is in lower case, and decides only where the content does not.
fn recognise(source: &Source, extension: &str, options: &ReadOptions) -> Result<Format> {
    let start = start_of(source).to_lowercase();
    let sample = source.sample();
    let names_columns = options.source.is_some() || options.target.is_some() || options.header.is_some();
    if source.has_exact_header {
        let is_matrix = !names_columns && labelled_matrix::recognise(source);
        return Ok(if is_matrix { Format::LabelledMatrix } else { Format::EdgeList });
    }
    if start.starts_with("<") && start.contains("<graphml") {
        return Ok(Format::GraphMl);
    }
    if let Some(description) =
        foreign::describe_text(&start_of(source)).or_else(|| foreign::describe_by_ending(extension))
    {
        return Err(this_is(source, &description));
    }
    let by_name = format_of_extension(extension);
    let format = if matrix_market::recognise(sample) {
        Format::MatrixMarket
    } else if dot::recognise(after_comments(&start)) {
        Format::Dot
    } else if gml::recognise(after_comments(&start)) {
        Format::Gml
    } else if pajek::recognise(&start) {
        Format::Pajek
    } else if dimacs::recognise(sample) {
        Format::Dimacs
    } else if let Some(format) = neighbour_lists::recognise(sample, extension).filter(|_| !names_columns) {
        format
    } else if by_name == Format::EdgeList && !names_columns && labelled_matrix::recognise(source) {
        Format::LabelledMatrix
    } else if by_name == Format::AdjacencyList || adjacency_list::recognise(sample) {
        // This comes before the next two formats, since its lines may pass for theirs.
        Format::AdjacencyList
    } else if metis::recognise(source) {
        Format::Metis
    } else if webgraph::text::recognise(source) {
        Format::WebGraphText
    } else if extension == "mtx" && matrix_market::lacks_only_the_banner(source) {
        return Err(source.error(0, "the banner %%MatrixMarket is missing; add it, or remove the line of sizes"));
    } else {
        by_name
    };
    Ok(format)
}

/// Returns the text format that an extension stands for. Any unknown one is an edge list's.
fn format_of_extension(extension: &str) -> Format {
    match extension {
        "adjlist" | "adj" => Format::AdjacencyList,
        "graph" | "metis" | "chaco" => Format::Metis,
        "graph-txt" => Format::WebGraphText,
        "gr" => Format::Dimacs,
        "gml" => Format::Gml,
        "graphml" => Format::GraphMl,
        "dot" | "gv" => Format::Dot,
        _ => Format::EdgeList,
    }
}
