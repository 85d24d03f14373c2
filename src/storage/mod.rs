//! Keeps bytes on disk: mapping, the checksummed container, atomic files, resumable steps and external sort.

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
