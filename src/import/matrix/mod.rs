//! Reads adjacency matrices: Matrix Market, tables with ids above and beside them, and arrays in memory.

pub(super) mod arrays;
mod entries;
pub(super) mod labelled;
pub(super) mod market;
pub(super) mod npz;
pub(super) mod symmetry;
