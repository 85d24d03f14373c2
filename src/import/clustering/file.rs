//! The public description of a clustering's file.

use std::path::{Path, PathBuf};

use crate::import::options::Column;

/// A file with a clustering. Its columns are recognised unless they are given.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// # let graph = orcagraph::build_graph(&orcagraph::EdgeArrays::new(3, &[0, 1], &[1, 2]), None, &Default::default(), &context)?;
/// std::fs::write(folder.join("cells.csv"), ",batch,kind\n0,a,x\n1,b,x\n2,c,y\n").unwrap();
/// let mut file = orcagraph::ClusteringFile::new(folder.join("cells.csv"));
/// file.cluster_column = Some(orcagraph::Column::Name("kind".into()));
/// assert_eq!(file.read(&graph, &context)?.sizes(), [2, 1]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClusteringFile {
    /// The file, or `-` for standard input.
    pub path: PathBuf,
    /// The column of the nodes.
    pub node_column: Option<Column>,
    /// The column of their clusters.
    pub cluster_column: Option<Column>,
    /// Whether the second column holds weights, and not clusters.
    pub(crate) holds_weights: bool,
}

impl ClusteringFile {
    /// The file at `path`, whose columns are recognised.
    pub fn new(path: impl AsRef<Path>) -> ClusteringFile {
        ClusteringFile { path: path.as_ref().to_owned(), node_column: None, cluster_column: None, holds_weights: false }
    }

    /// Whether the file is known to be a table.
    pub(super) fn is_table(&self) -> bool {
        self.holds_weights || self.node_column.is_some() || self.cluster_column.is_some()
    }
}
