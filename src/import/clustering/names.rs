//! What the names of a clustering's columns mean.

use crate::conventions::simplified;

/// The names of the column of nodes, likeliest first, as `simplified` leaves them. Each may also end in "id".
pub(super) const NODE_NAMES: [&str; 5] = ["node", "id", "vertex", "name", "label"];
/// The names of the column of clusters, likewise.
pub(super) const CLUSTER_NAMES: [&str; 10] = [
    "cluster",
    "community",
    "module",
    "partition",
    "modularityclass",
    "membership",
    "group",
    "class",
    "block",
    "truth",
];
/// The names of a column of nodes' weights, likewise.
pub(super) const WEIGHT_NAMES: [&str; 3] = ["weight", "size", "bytes"];
/// What tools that keep a table of cells or nodes call their result. Of each kind, a table may have several.
const RESULT_NAMES: [&[&str]; 3] = [
    &["seuratclusters"],
    &["leiden", "louvain", "infomap", "walktrap", "kmeans", "phenograph", "snnres"],
    &["cluster", "communit"],
];

/// Whether a column has this name, with or without "id" after it.
pub(super) fn is_named(column_name: &[u8], name: &str) -> bool {
    matches!(simplified(column_name).strip_prefix(name), Some("" | "id"))
}

/// Returns the columns that are named most like the result of a clustering, such as scanpy's `leiden`.
pub(super) fn result_columns(header: &[Vec<u8>]) -> Vec<usize> {
    let with_any = |parts: &[&str]| {
        Vec::from_iter(
            (0..header.len()).filter(|&column| parts.iter().any(|part| simplified(&header[column]).contains(part))),
        )
    };
    RESULT_NAMES.into_iter().map(with_any).find(|columns| !columns.is_empty()).unwrap_or_default()
}

/// Returns the columns that have names such as `level_1`, in the order of those numbers.
pub(super) fn numbered_levels(header: &[Vec<u8>]) -> Vec<usize> {
    let number_of = |column: usize| simplified(&header[column]).strip_prefix("level")?.parse::<u32>().ok();
    let mut columns = Vec::from_iter((0..header.len()).filter(|&column| number_of(column).is_some()));
    columns.sort_by_key(|&column| number_of(column));
    columns
}
