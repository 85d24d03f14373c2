//! Sequential greedy steps that the starts and the constraints share.

pub(super) mod agglomeration;
pub(super) mod boundary;
pub(super) mod compaction;
pub(super) mod fragments;
