//! The constraints on a clustering: its number of clusters, their sizes, and nodes whose clusters are known.

pub(super) mod fixed;
mod force;
mod limits;
mod meeting;
mod polish;
mod regroup;
mod resolution_search;
mod rest;

pub(super) use self::limits::{Amounts, Constraints};
pub(super) use self::meeting::{meet, meet_by_merging};
pub(super) use self::rest::Rest;
