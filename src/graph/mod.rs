//! Graphs on disk: the file format, access to rows, the builder, contraction and clusterings.
//!
//! An edge is stored as two *arcs*, one from each end. The *row* of a node is the list of its arcs.

mod access;
mod build;
mod contract;
mod corpus;
mod format;
pub(crate) mod lengths;
mod mapped_graph;
mod names;
mod neighbours;
mod partition;

pub(crate) use access::active::{ActiveSet, Activity, ChunkActivity};
pub(crate) use access::adjacency::{Adjacency, RowBuffer};
pub(crate) use access::batch::{Arcs, Batch};
pub(crate) use access::chunks::Chunk;
pub(crate) use access::directed::DirectedRows;
pub(crate) use access::lazy_graph::LazyGraph;
pub(crate) use access::leaving::{LeavingArcs, WeightSplit};
pub(crate) use access::passes::Sweep;
pub(crate) use access::row::{Row, Weights};
pub(crate) use access::row_cache::RowCache;
pub(crate) use access::sample::Sampling;
pub(crate) use access::tally::Tally;
pub(crate) use build::builder::{BuildReport, Builder, BuiltGraph};
pub(crate) use build::directions::stored::StoredDirections;
pub(crate) use build::edge_batch::EdgeBatch;
pub(crate) use build::id_writer::IdWriter;
pub(crate) use build::options::{BuildOptions, Numbering};
pub use build::options::{Duplicates, Loops};
pub(crate) use build::renaming::Ranked;
pub(crate) use build::superedges::Superedges;
pub use build::update::UpdateCounts;
pub(crate) use build::writer::GraphWriter;
pub(crate) use contract::groups::{Grouping, Groups};
pub(crate) use contract::level::{Level, NodeLoads, NodeSizes, RowAccess};
pub(crate) use contract::row_builder::{LevelArc, RowBuilder};
pub(crate) use corpus::{ColumnOfType, FIELD_SEPARATOR, FieldValue, NodeRecord, TextWriter};
pub use corpus::{Corpus, NodeTexts};
pub(crate) use format::arrows::{ArcPair, INWARD, OUTWARD};
pub(crate) use format::ids::{Ids, compare_ids, is_integer, parse_natural};
pub use format::sections::Layout;
pub(crate) use format::sections::{FORMAT, Loop, loop_weight_at};
pub use mapped_graph::{Graph, GraphInfo};
pub(crate) use names::Names;
pub use neighbours::{Direction, Neighbour, Neighbourhood, neighbours};
pub use partition::clustering::Clustering;
pub(crate) use partition::components::{Forest, components_where, components_within, split_disconnected};
pub(crate) use partition::cover::Cover;
pub use partition::hierarchy::Hierarchy;
pub(crate) use partition::label_ranges::LabelRanges;
pub(crate) use partition::labels::{
    fill_with_singles, fold_by_label, fold_in_order, label_bound, relabel, renumber, sizes_of, sum_by_label,
};
pub use partition::node_set::NodeSet;
pub use partition::node_weights::NodeWeights;
pub use partition::partial::PartialClustering;
pub(crate) use partition::parts::{heirs_of, number_parts};
pub(crate) use partition::record::Record;
pub(crate) use partition::sides::{LEFT_PREFIX, RIGHT_PREFIX};

/// The marker for "no node" and "no cluster". Both are numbered from 0, in 32 bits.
pub(crate) const NO_NODE: u32 = u32::MAX;
/// The largest number of nodes in a graph. The numbers above are left for markers.
pub(crate) const MAX_NODES: u64 = u32::MAX as u64 - 2;
