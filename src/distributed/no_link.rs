//! Stands for the link in a build without the feature `distributed`, where there can be none.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::peers::{Fault, Message, Peers, not_built_in};
use crate::error::Result;
use crate::observer::Observer;

/// A type with the methods of the real link, and no values.
pub(super) enum Link {}

impl Link {
    /// Always fails, with an error that names the missing feature.
    pub(super) fn open(_: &Peers, _: &Fault, _: &AtomicBool, _: &dyn Observer) -> Result<Link> {
        Err(not_built_in())
    }

    pub(super) fn send(&self, _: u64, _: Vec<Vec<u8>>) {
        match *self {}
    }

    pub(super) fn receive(&self, _: usize, _: Duration) -> Option<Message> {
        match *self {}
    }

    pub(super) fn close(self) -> u64 {
        match self {}
    }
}
