//! Writes results for people and other tools.

mod clustering;
mod edge_list;
mod table;

pub use clustering::{write_clustering, write_hierarchy};
pub(crate) use edge_list::write_edge_list;
pub(crate) use table::{is_table_name, needs_neutralising};
