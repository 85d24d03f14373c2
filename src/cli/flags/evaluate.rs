//! The flags that say how a clustering is measured.

use clap::Args;

use super::words::{Words, one_of};
use crate::import::TruthFormat;

const TRUTH_FORMATS: Words<TruthFormat> = &[("clustering", TruthFormat::Clustering), ("groups", TruthFormat::Groups)];

/// The flags of `evaluate` that name no file.
#[derive(Debug, Args)]
pub struct EvaluateFlags {
    /// What the truth is [default: recognised]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(TRUTH_FORMATS))]
    pub truth_format: Option<TruthFormat>,
    /// CLUSTERING is a hierarchy: measure its finest level, and the code length of the tree
    #[arg(long)]
    pub nested: bool,
    /// The code length follows the edges' directions; implies --keep-directions
    #[arg(long)]
    pub directed: bool,
}
