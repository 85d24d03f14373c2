//! The flow of a random walk along a graph's edges, which the map equation describes.
//!
//! Without directions, an edge's flow is its weight each way. With them, it follows PageRank.

mod pagerank;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use self::walk::{NodeFlow, Walk};
