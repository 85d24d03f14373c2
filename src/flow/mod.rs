//! The flow of a random walk along a graph's edges, which the map equation describes.
//!
//! An arc's *flow* is how often a long walk steps along it, and a node's is how often the walk arrives there. Without
//! directions, the flow each way is the edge's weight. With them, it is the PageRank of the arc's source times the
//! arc's share of that node's outgoing weight. [`Walk`] gives both kinds in one form.

mod pagerank;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use self::walk::{NodeFlow, Walk};
