//! The settings of stochastic local clustering: the paper's R and S (section 3).

use crate::error::{Flag, Result, require};

/// The settings of stochastic local clustering.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct AnnealingOptions {
    /// How many times the search starts from the seed's neighbourhood. Default: 20, or 2 to cover a graph.
    pub restarts: Option<u32>,
    /// The steps after each start. Default: 500, or 50 to cover a graph.
    pub steps: Option<u32>,
}

impl AnnealingOptions {
    /// Lists the flags of these options, each with whether it is set.
    pub(crate) fn given(&self) -> [Flag; 2] {
        [
            Flag { name: "--restarts", is_given: self.restarts.is_some() },
            Flag { name: "--steps", is_given: self.steps.is_some() },
        ]
    }

    /// Refuses values that are out of range.
    pub(crate) fn check(&self) -> Result<()> {
        require(self.restarts != Some(0), "--restarts must be 1 or more")
    }
}
