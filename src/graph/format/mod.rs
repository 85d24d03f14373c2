//! The graph file: its sections, its two layouts of rows, node ids and directions, and its verification.
//!
//! `formats/graph.md` specifies the bytes.

pub(super) mod arrows;
pub(super) mod check;
pub(super) mod file;
pub(super) mod ids;
pub(super) mod packed;
#[cfg(target_arch = "x86_64")]
mod packed_avx512;
pub(super) mod packed_stream;
pub(super) mod sections;
