//! Contraction: groups of nodes become the nodes of a level file.

mod buckets;
pub(super) mod groups;
pub(super) mod level;
mod members;
pub(super) mod row_builder;
