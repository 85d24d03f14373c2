//! Stands for the link in a build without the feature `distributed`, where there can be none.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{Fault, Peers};
use crate::error::Result;
use crate::observer::Observer;

pub(super) enum Link {}

impl Link {
    pub(super) fn open(_: &Peers, _: &Fault, _: &AtomicBool, _: &dyn Observer) -> Result<Link> {
        Err(super::peers::not_built_in())
    }

    pub(super) fn send(&self, _: u64, _: Vec<Vec<u8>>) {
        match *self {}
    }

    pub(super) fn receive(&self, _: usize, _: Duration) -> Option<(u64, Vec<u8>)> {
        match *self {}
    }

    pub(super) fn close(self) -> u64 {
        match self {}
    }
}
