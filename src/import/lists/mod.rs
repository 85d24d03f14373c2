//! Reads the formats whose lines are no table: a node and its neighbours on each, or an edge behind a letter.

pub(super) mod adjacency;
pub(super) mod dimacs;
pub(super) mod interactions;
pub(super) mod metis;
mod rows;
pub(super) mod successors;
