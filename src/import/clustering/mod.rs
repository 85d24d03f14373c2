//! Reads any tool's clustering: two columns with any labels, one label a line in node order, or one cluster a line. A
//! hierarchy has further columns, and the groups of a truth may overlap.

mod changes;
mod columns;
mod file;
mod groups;
mod listing;
mod look_up;
mod names;
mod node_set;
mod rows;
mod truth;

use std::path::Path;

pub use self::changes::read_changes;
use self::columns::Levels;
pub use self::file::ClusteringFile;
use self::listing::Listing;
pub use self::node_set::read_node_set;
pub use self::truth::{TruthFormat, read_truth};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph, Hierarchy, NodeWeights, PartialClustering};

/// Reads a clustering of `graph` from a file, or from standard input if `path` is `-`.
///
/// Every node must be listed once. Separator, header and compression are recognised.
pub fn read_clustering(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<Clustering> {
    ClusteringFile::new(path).read(graph, context)
}

/// Reads a clustering as [`read_clustering`] does, from a file that may leave nodes out or list others, which a
/// notice then says.
pub fn read_partial_clustering(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<PartialClustering> {
    ClusteringFile::new(path).read_partial(graph, context)
}

/// Reads nested clusterings as [`read_clustering`] reads one: the node, and then a column for each level, finest first.
///
/// This is the table that [`write_hierarchy`](crate::export::write_hierarchy) writes. If the header has names such as
/// `level_1`, only those columns are levels. Each cluster must lie within one cluster of the next level. A level that
/// repeats the one before is dropped, and a plain clustering is a hierarchy of one level.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// let path = orcagraph::EdgeArrays::new(3, &[0, 1], &[1, 2]);
/// let graph = orcagraph::build_graph(&path, None, &Default::default(), &context)?;
/// std::fs::write(folder.join("tree.csv"), "node,team,field\n0,a,x\n1,a,x\n2,b,x\n").unwrap();
/// let hierarchy = orcagraph::read_hierarchy(folder.join("tree.csv"), &graph, &context)?;
/// assert_eq!(hierarchy.level_count(), 2);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn read_hierarchy(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<Hierarchy> {
    ClusteringFile::new(path).read_hierarchy(graph, context)
}

/// Reads a weight for each node of `graph`: a table of `node` and `weight`, or one weight a line in node order.
pub fn read_node_weights(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<NodeWeights> {
    let file = ClusteringFile { holds_weights: true, ..ClusteringFile::new(path) };
    Listing::read(&file, Levels::One, graph, context)?.into_weights()
}

impl ClusteringFile {
    /// Works as [`read_clustering`], with this file's columns.
    pub fn read(&self, graph: &Graph, context: &Context) -> Result<Clustering> {
        Listing::read(self, Levels::One, graph, context)?.into_clustering()
    }

    /// Works as [`read_partial_clustering`], with this file's columns.
    pub fn read_partial(&self, graph: &Graph, context: &Context) -> Result<PartialClustering> {
        Listing::read(self, Levels::One, graph, context)?.into_partial_clustering(context)
    }

    /// Works as [`ClusteringFile::read_partial`], and also takes a hierarchy whose header has names such as `level_1`.
    /// It is for [`ClusterOptions::initial`](crate::ClusterOptions::initial).
    pub fn read_earlier(&self, graph: &Graph, context: &Context) -> Result<PartialClustering> {
        Listing::read(self, Levels::IfNumbered, graph, context)?.into_partial_clustering(context)
    }

    /// Reads only what a result in Parquet records of itself. A pipe is left unread.
    #[cfg(feature = "cli")]
    pub(crate) fn read_record(&self, context: &Context) -> Result<crate::graph::Record> {
        if crate::storage::first_bytes::<4>(&self.path) != Some(*b"PAR1") {
            return Ok(Default::default());
        }
        Ok(crate::import::table::open_table(&self.path, context)?.annex.record)
    }

    /// Works as [`read_hierarchy`], with this file's columns. A column of clusters is then the only level.
    pub fn read_hierarchy(&self, graph: &Graph, context: &Context) -> Result<Hierarchy> {
        Listing::read(self, Levels::Many, graph, context)?.into_hierarchy()
    }

    /// Reads a hierarchy if the header has names such as `level_1`, and else a clustering, as one of a single level.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) fn read_any_levels(&self, graph: &Graph, context: &Context) -> Result<Hierarchy> {
        Listing::read(self, Levels::IfNumbered, graph, context)?.into_hierarchy()
    }
}
