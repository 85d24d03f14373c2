//! Keeps bytes on disk: mapping, the checksummed container, atomic files, resumable steps and external sort.
//!
//! A POSIX lock is dropped when its process closes any descriptor of the file. So users' files are opened only through
//! `storage::Input`, on threads with a descriptor table of their own (`storage/isolation.rs`), and SQLite runs on one
//! too.
//!
//! A job on a mapped file runs under `Graph::run` or `Provenance::guard`. If the file shrinks, a handler for SIGBUS
//! puts zeros in its place, and the guard turns the job's result or panic into an error. An `Audience` says who may
//! read an input, and travels with its data. Whatever writes ids or texts passes it to `Output::inherit`.
//!
//! Passes read in file order, keep only a window of a file over 512 MiB resident, and read ahead. Contraction first
//! copies edges into buckets that fit the cache. ORCA's regions, Nibble and EBFS read rows where they lie, so for a
//! shuffled graph that does not fit the cache, use `--algorithm leiden`.
//!
//! A run is a deterministic series of steps. With `--work-dir`, each result is a file whose key hashes the graph, the
//! plan and all earlier steps, and resuming is looking each up. None is synced: a torn one fails its checksums and is
//! redone. Temporary files have no names, nor on Linux has an unfinished output, so `kill -9` leaves nothing. Files are
//! written with `write`, or by many threads through a map whose blocks are set aside first. So a full disk is never a
//! bus error.

mod ascending;
mod audience;
mod bus_errors;
mod container;
mod container_writer;
mod draft;
mod input;
mod isolation;
pub(crate) mod leb128;
mod mapping;
mod output;
mod provenance;
mod sort;
mod spill;
mod spill_frames;
mod spilling_vec;
mod stamp;
mod steps;
mod vectors;

pub(crate) use ascending::{Ascending, AscendingWriter};
pub(crate) use audience::Audience;
pub(crate) use container::{CheckedBlocks, Container, Format, Tag};
pub(crate) use container_writer::ContainerWriter;
pub(crate) use input::{Input, first_bytes};
#[cfg(feature = "sqlite")]
pub(crate) use isolation::isolate_thread;
pub(crate) use mapping::{Bytes, filled, keep_freed_arrays, prefetch, with_capacity, zeroed};
pub use output::Output;
pub(crate) use provenance::Provenance;
pub(crate) use sort::{Record, Sorter};
pub(crate) use spill::Spill;
pub(crate) use spill_frames::SpillReader;
pub(crate) use spilling_vec::{Budget, SpillingVec};
pub(crate) use stamp::CHANGED;
pub(crate) use steps::Steps;
pub(crate) use vectors::{copy_front, vectorised};
#[cfg(feature = "cli")]
pub(crate) use {bus_errors::check_inputs, draft::destination_of};
