//! Benchmark graphs.

mod lift;

pub use lift::{LiftOptions, lift};
