//! Writes results for people and other tools.
//!
//! `clustering`, `description` and `graph` hold the public functions. `graph` picks the writer of a format by the
//! output's name, and each such writer reads the graph and its `attributes` through `view`. Beneath them, `table` and
//! `text` write in parallel, in the bounded pieces of `items`.

mod attributes;
mod clustering;
mod description;
mod dot;
mod edge_list;
mod gml;
mod graph;
mod graphml;
mod hosts;
mod items;
mod matrix_market;
mod metis;
mod options;
mod order;
#[cfg(feature = "parquet")]
mod parquet;
mod rows;
mod table;
mod text;
mod view;
mod webgraph;
mod words;

pub use clustering::{
    write_changes, write_clustering, write_curvature, write_dendrogram, write_hierarchy, write_local_clusters,
    write_node_ids, write_resolutions,
};
pub use description::{write_description, write_neighbours, write_node_table};
#[cfg(feature = "cli")]
pub(crate) use graph::export_with_ids;
pub(crate) use graph::write_built;
pub use graph::{export, export_corpus};
pub use hosts::GroupBy;
pub(crate) use options::Holds;
pub use options::{ExportFormat, ExportOptions};
pub use order::Order;
pub(crate) use text::write as write_text;
#[cfg(feature = "cli")]
pub(crate) use webgraph::file_names as webgraph_file_names;
pub(crate) use words::{WordCount, write_word_counts};
