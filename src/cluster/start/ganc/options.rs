//! GANC's settings.

use std::ops::RangeInclusive;

use crate::error::{Flag, Result, require};

/// GANC's settings.
#[derive(Debug, Clone, Default, Hash)]
#[non_exhaustive]
pub struct GancOptions {
    /// The fewest and the most clusters that curvature may choose. Default: up to the number at which
    /// normalized association is greatest.
    pub k_range: Option<(u64, u64)>,
    /// The most passes over the borders; 0 leaves a cut of the dendrogram as it is. Default: 100.
    pub refinement_passes: Option<u32>,
    /// Starts from this level of ORCA's hierarchy, counted from 1, which takes far less memory.
    pub orca_level: Option<u32>,
}

impl GancOptions {
    /// Lists the flags of these options, each with whether it is set.
    pub(crate) fn given(&self) -> [Flag; 3] {
        [
            Flag { name: "--k-range", is_given: self.k_range.is_some() },
            Flag { name: "--refinement-passes", is_given: self.refinement_passes.is_some() },
            Flag { name: "--orca-level", is_given: self.orca_level.is_some() },
        ]
    }

    /// Refuses values that are out of range.
    pub(crate) fn check(&self) -> Result<()> {
        require(self.k_range.is_none_or(|(min, max)| (1..=max).contains(&min)), "--k-range needs 1 ≤ MIN ≤ MAX")?;
        require(self.orca_level != Some(0), "--orca-level counts from 1")
    }

    /// The numbers of clusters that curvature may choose from, if they are given.
    pub(super) fn cluster_range(&self) -> Option<RangeInclusive<u64>> {
        self.k_range.map(|(min, max)| min..=max)
    }
}
