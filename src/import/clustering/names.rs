//! What the names of a clustering's columns mean, and whether its first record holds such names.

use crate::conventions::{find_named, simplified};
use crate::graph::Ids;
use crate::import::input::is_numeric;

/// The names of the column of nodes, likeliest first.
pub(super) const NODE_NAMES: &str = "node id vertex name label";
/// The names of the column of clusters, likewise.
pub(super) const CLUSTER_NAMES: &str =
    "cluster community module partition modularityclass membership group class block truth";
/// The names of a column of nodes' weights, likewise.
pub(super) const WEIGHT_NAMES: &str = "weight size bytes";
/// What tools that keep a table of cells or nodes call their result. Of each kind, a table may have several.
const RESULT_NAMES: [&str; 3] =
    ["seuratclusters", "leiden louvain infomap walktrap kmeans phenograph snnres", "cluster communit"];

pub(super) fn is_node(field: &[u8], ids: Ids) -> bool {
    ids.find(field, 0).is_some()
}

/// Returns the columns that are named most like the result of a clustering, such as scanpy's `leiden`.
pub(super) fn result_columns(header: &[Vec<u8>]) -> Vec<usize> {
    let has_any = |name: &[u8], parts: &str| parts.split(' ').any(|part| simplified(name).contains(part));
    let with_any = |parts| Vec::from_iter((0..header.len()).filter(|&column| has_any(&header[column], parts)));
    RESULT_NAMES.into_iter().map(with_any).find(|columns| !columns.is_empty()).unwrap_or_default()
}

/// Returns the columns that have names such as `level_1`, in the order of those numbers.
pub(super) fn numbered_levels(header: &[Vec<u8>]) -> Vec<usize> {
    let number_of = |column: usize| simplified(&header[column]).strip_prefix("level")?.parse::<u32>().ok();
    let mut columns = Vec::from_iter((0..header.len()).filter(|&column| number_of(column).is_some()));
    columns.sort_by_key(|&column| number_of(column));
    columns
}

/// Returns the columns of the node and of the cluster, if the record names them. A single column has no node.
pub(super) fn named_columns(record: &[Vec<u8>]) -> Option<(Option<usize>, usize)> {
    let width = record.len();
    // `label` is the cluster only as the last of one or two columns. Among more, it is the node's label.
    let label = find_named(record, "label").filter(|&column| column + 1 == width && width <= 2);
    let cluster = find_named(record, CLUSTER_NAMES).chain(label).next()?;
    let other = (0..width).filter(|_| width == 2);
    let node = find_named(record, NODE_NAMES).chain(other).find(|&node| node != cluster);
    (node.is_some() || width == 1).then_some((node, cluster))
}

/// Whether the first record of `sample` names the columns, and is not a row of a node with such an id.
pub(super) fn is_header(record: &[Vec<u8>], has_levels: bool, sample: &[u8], ids: Ids) -> bool {
    // A column's name, unlike a cluster's, does not occur again.
    let is_name = |field: &[u8]| !is_numeric(field) && memchr::memmem::find_iter(sample, field).nth(1).is_none();
    match (record, named_columns(record)) {
        ([node, second, ..], _) if node == b"node" && (second == b"cluster" || second == b"level_1") => true,
        ([first, ..], _) if has_levels && is_node(first, ids) => false,
        ([first, _, .., last], _) if has_levels && !is_numeric(first) && is_name(last) => true,
        _ if has_levels && !numbered_levels(record).is_empty() => true,
        (_, Some((node, _))) => node.is_none_or(|node| !is_node(&record[node], ids)),
        // pandas and R leave the column of row names unnamed.
        ([first, _, ..], _) if first.is_empty() => true,
        // R calls a vector `x`.
        ([only], _) => only == b"x" && sample.starts_with(b"\"x\"") && is_name(b"\"x\""),
        ([node, label], _) => !is_node(node, ids) && !is_numeric(node) && is_name(label),
        _ => !is_node(&record[0], ids) && !result_columns(record).is_empty(),
    }
}
