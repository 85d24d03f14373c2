//! GANC's settings.

use crate::error::{Flag, Result, require};

/// GANC's settings.
#[derive(Debug, Clone, Default, Hash)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "GANC"))]
#[non_exhaustive]
pub struct GancOptions {
    /// Let curvature choose only from MIN to MAX clusters [default: up to where association is greatest].
    #[cfg_attr(feature = "cli", arg(long, value_name = "MIN,MAX", value_parser = parse_range, conflicts_with = "k"))]
    pub k_range: Option<(u64, u64)>,
    /// The most passes over the borders; 0 refines nothing [default: 100].
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub refinement_passes: Option<u32>,
    /// Start from this level of ORCA's hierarchy, counted from 1, which needs far less memory.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub orca_level: Option<u32>,
}

/// Parses the two ends of a range such as `2,20`. One number is both ends.
#[cfg(feature = "cli")]
pub(crate) fn parse_range(text: &str) -> Result<(u64, u64), &'static str> {
    let (min, max) = text.split_once([',', ':', '-']).unwrap_or((text, text));
    match (min.trim().parse(), max.trim().parse()) {
        (Ok(min), Ok(max)) => Ok((min, max)),
        _ => Err("expected two whole numbers, such as 2,20"),
    }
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
}
