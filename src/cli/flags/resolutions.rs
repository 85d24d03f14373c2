//! The flags that say how resolutions are scanned.

use super::cluster::objective_with_resolution;
use crate::cluster::{Objective, ResolutionsOptions};

/// The flags of `resolutions` that name no file.
#[derive(clap::Args)]
pub struct ResolutionsFlags {
    /// What the clusterings improve [default: modularity]
    #[arg(long, value_parser = objective_with_resolution())]
    objective: Option<Objective>,
    /// Follow the edges' directions; implies --keep-directions
    #[arg(long)]
    directed: bool,
    /// The lowest and the highest resolution [default: chosen from the graph]
    #[arg(long, value_name = "MIN,MAX", value_parser = parse_real_range)]
    range: Option<(f64, f64)>,
    /// The runs at each resolution [default: 3]
    #[arg(long, value_name = "N")]
    seeds: Option<u32>,
    /// Seeds the runs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

fn parse_real_range(text: &str) -> Result<(f64, f64), &'static str> {
    let ends = text.split_once(',').and_then(|(low, high)| low.trim().parse().ok().zip(high.trim().parse().ok()));
    ends.ok_or("expected two numbers, such as 0.1,10")
}

impl ResolutionsFlags {
    pub fn options(&self) -> ResolutionsOptions {
        let ResolutionsFlags { objective, directed, range, seeds, seed } = *self;
        ResolutionsOptions { objective, directed, range, seeds, seed }
    }
}
