//! The flags that say how a truth is read.

use clap::Args;

use super::words::{Words, one_of};
use crate::import::TruthFormat;

const TRUTH_FORMATS: Words<TruthFormat> = &[("clustering", TruthFormat::Clustering), ("groups", TruthFormat::Groups)];

/// The flags that go with `--truth`.
#[derive(Args)]
pub struct TruthFlags {
    /// What the truth is [default: recognised]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(TRUTH_FORMATS))]
    pub truth_format: Option<TruthFormat>,
}
