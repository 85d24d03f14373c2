//! Reading a mapped graph: rows, passes over them, and sums by label.
//!
//! `Adjacency::row` gives a node's neighbours and weights as slices, from any layout or level. It is an enum and not a
//! trait, so each kernel is compiled once. A graph is verified before its first use, and bounds checks stay on. `local`
//! checks each row as it reads it instead. In random order nearly every edge is a cache miss, so kernels read a `Batch`
//! of rows into flat arrays, whose misses overlap. Packed rows are decoded as one stream.
//!
//! Two kernels have a version for AVX-512, chosen at run time: that decoder, and the choice of a group in `rough/`.
//! Both give the same bits as the plain ones, which a test holds.
//!
//! Weights are scaled so that the heaviest is 1. Levels store them as `f32`, but reported measures are those of the
//! input, in `f64`.

pub(super) mod active;
pub(super) mod adjacency;
pub(super) mod batch;
pub(super) mod chunks;
pub(super) mod directed;
pub(super) mod lazy_graph;
pub(super) mod leaving;
pub(super) mod passes;
mod places;
pub(super) mod row;
pub(super) mod row_cache;
pub(super) mod sample;
pub(super) mod tally;
