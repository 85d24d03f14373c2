//! Stochastic local clustering (Schaeffer, "Stochastic Local Clustering for Massive Graphs", 2005):
//! simulated annealing on local density times relative density, around one seed.

pub(crate) mod annealer;
pub(crate) mod candidate;
pub(crate) mod cover;
pub(crate) mod options;
pub(crate) mod search_graph;
#[cfg(test)]
mod tests;

pub use self::options::AnnealingOptions;
