//! Writes results for people and other tools.
//!
//! `clustering` and `graph` hold the public functions. `graph` picks the writer of a format by the output's name, and
//! each such writer reads the graph through `view`. Beneath them, `table` and `text` write in parallel, in the bounded
//! pieces of `items`.

mod clustering;
mod dot;
mod edge_list;
mod gml;
mod graph;
mod graphml;
mod items;
mod matrix_market;
mod metis;
#[cfg(feature = "parquet")]
mod parquet;
mod rows;
mod table;
mod text;
mod view;

pub use clustering::{
    write_clustering, write_curvature, write_dendrogram, write_hierarchy, write_local_clusters, write_node_ids,
    write_resolutions,
};
#[cfg(feature = "cli")]
pub(crate) use graph::check_export;
pub(crate) use graph::write_built;
pub use graph::{ExportOptions, export};
pub(crate) use text::write as write_text;
