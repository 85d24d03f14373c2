//! Graphs on disk: the two layouts, node ids, the builder, clusterings and contraction.

mod access;
mod build;
mod contract;
mod corpus;
mod format;
mod partition;

pub(crate) use access::active::{ActiveSet, Activity, ChunkActivity};
use access::adjacency::Weights;
pub(crate) use access::adjacency::{Adjacency, Row, RowBuffer, WeightSplit};
pub(crate) use access::chunks::Chunk;
pub(crate) use access::passes::Sweep;
pub(crate) use access::peek::Peek;
pub(crate) use access::row_cache::RowCache;
pub(crate) use access::tally::Tally;
pub(crate) use build::renaming::Ranked;
pub(crate) use build::{BuildOptions, BuildReport, Builder, EdgeBatch, GraphWriter, IdWriter, Numbering};
pub use build::{Duplicates, Loops};
pub(crate) use contract::groups::{Grouping, Groups};
pub(crate) use contract::level::{Level, NodeSizes, NodeWeights, RowAccess};
pub(crate) use contract::row_builder::RowBuilder;
pub use corpus::Corpus;
pub(crate) use corpus::TextWriter;
pub(crate) use format::arrows::{INWARD, OUTWARD};
pub(crate) use format::file::{FORMAT, Loop};
pub use format::file::{Graph, GraphInfo, Layout};
pub(crate) use format::ids::{Ids, is_integer, parse_natural};
use format::packed;
pub(crate) use partition::by_label::fold_by_label;
pub use partition::clustering::Clustering;
pub(crate) use partition::clustering::{MOST_NODES, NO_NODE, label_bound, renumber, sizes_of};
pub(crate) use partition::components::{components_where, components_within};
pub use partition::hierarchy::Hierarchy;
pub(crate) use partition::names::Names;
pub use partition::partial::PartialClustering;
