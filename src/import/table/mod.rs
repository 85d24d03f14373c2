//! Delimited text, as people and programs save it. Edge lists and clusterings are both tables.

mod guess;
mod records;

pub(super) use guess::{Table, is_numeric, simplified};
pub(super) use records::{Dialect, Fields, Records, Separator};
