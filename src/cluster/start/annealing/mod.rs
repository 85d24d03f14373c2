//! Stochastic local clustering (Schaeffer, "Stochastic Local Clustering for Massive Graphs", 2005):
//! simulated annealing on local density times relative density, around one seed.
//!
//! The paper leaves cooling open: ours is geometric, from 0.5 to 0.02, on the logarithm of the fitness in units of 1 /
//! size. Unless `--paper`, we start from at most 256 neighbours without hubs, and end by taking every step that gains.
//! `cluster --algorithm annealing` covers a graph with such clusters, each among the nodes that are left. Nodes of over
//! 2,048 neighbours go first. A node whose neighbours were all taken joins the cluster that it is tied to most.

pub(crate) mod annealer;
pub(crate) mod candidate;
pub(crate) mod cover;
pub(crate) mod options;
pub(crate) mod search_graph;
#[cfg(test)]
mod tests;

pub use self::options::AnnealingOptions;
