//! Reads any tool's clustering: two columns with any labels, or one label a line in node order. A hierarchy has
//! further columns, and a truth may instead list groups.

mod columns;
mod groups;
mod listing;
mod nesting;
mod rows;
mod truth;

use std::path::Path;

use self::columns::Levels;
use self::listing::Listing;
pub use self::truth::{TruthFormat, read_truth};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph, Hierarchy, PartialClustering};

/// Reads a clustering of `graph` from a file, or from standard input if `path` is `-`.
///
/// Every node must be listed once. Separator, header, encoding and compression are recognised.
pub fn read_clustering(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<Clustering> {
    Listing::read(path.as_ref(), Levels::One, graph, context)?.into_clustering()
}

/// Reads a clustering as [`read_clustering`] does, from a file that may leave nodes out or list others, which a
/// notice then says.
pub fn read_partial_clustering(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<PartialClustering> {
    Listing::read(path.as_ref(), Levels::One, graph, context)?.into_partial_clustering(context)
}

/// Reads nested clusterings as [`read_clustering`] reads one: the node, and then a column for each level, finest first.
///
/// This is the table that [`write_hierarchy`](crate::write_hierarchy) writes. If the header has names such as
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
    Listing::read(path.as_ref(), Levels::Many, graph, context)?.into_hierarchy()
}
