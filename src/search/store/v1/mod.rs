//! The parts of a store that only version 1 has. They are read, and never written.

mod edges;
mod supernodes;

pub(in crate::search) use self::edges::Edges;
pub(in crate::search) use self::supernodes::{Address, Supernodes};
