//! Tells from an output's file name which format and compression it asks for.

use std::path::Path;

use crate::error::{Result, require};
use crate::storage::Output;

/// The compression that a file name asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OutputCompression {
    None,
    Gzip,
    Zstd,
}

/// The format that a file name asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FileKind {
    /// Our own graph file, `.ocg`.
    GraphFile,
    /// Our own search store, `.ocs`.
    Store,
    /// A tab-separated table.
    Tsv,
    /// The same, but edges come without a header, as the readers of edge lists expect.
    EdgeList,
    /// A comma-separated table.
    Csv,
    Parquet,
    Metis,
    MatrixMarket,
    GraphMl,
    Gml,
    Dot,
    /// BV, whose ending is also that of METIS.
    WebGraph,
    /// A clustering with one label a line.
    Labels,
    /// The name has no extension, like that of a stream.
    NoExtension,
    /// The extension is none that we write.
    Unknown,
}

fn lowercase_extension(name: &Path) -> String {
    name.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl OutputCompression {
    /// Returns the compression that the last extension of `name` stands for.
    pub(crate) fn of(name: &Path) -> OutputCompression {
        match lowercase_extension(name).as_str() {
            "gz" => OutputCompression::Gzip,
            "zst" => OutputCompression::Zstd,
            _ => OutputCompression::None,
        }
    }
}

impl FileKind {
    /// Returns the format that the extension of `name` stands for, ignoring that of a compressor.
    pub(crate) fn of(name: &Path) -> FileKind {
        let is_compressed = OutputCompression::of(name) != OutputCompression::None;
        let extension =
            if is_compressed { lowercase_extension(&name.with_extension("")) } else { lowercase_extension(name) };
        match extension.as_str() {
            "ocg" if is_compressed => FileKind::Unknown,
            "" if is_compressed => FileKind::EdgeList,
            extension => FileKind::of_ending(extension),
        }
    }

    /// Returns the format that an output is to have.
    pub(crate) fn of_output(output: &Output) -> FileKind {
        output.ending.map_or_else(|| FileKind::of(output.name()), FileKind::of_ending)
    }

    pub(crate) fn of_ending(ending: &str) -> FileKind {
        match ending {
            "ocg" => FileKind::GraphFile,
            "ocs" => FileKind::Store,
            "tsv" => FileKind::Tsv,
            "txt" | "edges" | "edgelist" => FileKind::EdgeList,
            "csv" => FileKind::Csv,
            "parquet" => FileKind::Parquet,
            "graph" | "metis" => FileKind::Metis,
            "mtx" => FileKind::MatrixMarket,
            "graphml" => FileKind::GraphMl,
            "gml" => FileKind::Gml,
            "dot" | "gv" => FileKind::Dot,
            "labels" | "part" => FileKind::Labels,
            "webgraph" => FileKind::WebGraph,
            "" => FileKind::NoExtension,
            _ => FileKind::Unknown,
        }
    }

    /// Whether a graph file under this name would mislead.
    pub(crate) fn names_another_format(name: &Path) -> bool {
        OutputCompression::of(name) != OutputCompression::None
            || !matches!(FileKind::of(name), FileKind::GraphFile | FileKind::NoExtension | FileKind::Unknown)
    }

    /// Refuses a name that would mislead on a graph file.
    pub(crate) fn require_graph_file(name: &Path) -> Result<()> {
        let rule = format!("{} is named like another format; end it in .ocg, or use `export`", name.display());
        require(!FileKind::names_another_format(name), &rule)
    }

    /// Refuses a name that would mislead on a search store.
    pub(crate) fn require_store(name: &Path) -> Result<()> {
        let fits = OutputCompression::of(name) == OutputCompression::None
            && matches!(FileKind::of(name), FileKind::Store | FileKind::NoExtension | FileKind::Unknown);
        require(fits, &format!("{} is named like another format; end it in .ocs", name.display()))
    }

    /// Whether the format can store attributes of nodes, such as their clusters.
    pub(crate) fn has_node_attributes(self) -> bool {
        matches!(self, FileKind::GraphMl | FileKind::Gml | FileKind::Dot)
    }
}
