//! A first cycle that pauses on its way down, and repeats cycles on a coarse level (a W-cycle, in multigrid's terms).
//!
//! Most of what a further cycle gains comes from its coarse levels, and most of its cost from the input. On most graphs
//! these cheap cycles therefore replace the full ones. What they gain also tells on which graphs they do not.
//! Nor do they on a sparse graph, whose finest levels were made without any move.

use super::coarsening::is_sparse;
use super::cycle::{Scored, Solution, ascend, descend};
use super::presets::{COARSE_CYCLES, COARSE_WORK_PART, MIN_COARSE_GAIN, Preset};
use super::problem::Problem;
use super::repeat::repeat_cycles;
use super::run::Run;
use crate::cluster::objective::ObjectiveFunction;
use crate::error::Result;
use crate::graph::Level;
use crate::storage::Steps;

/// The result of the first cycle.
pub(super) struct FirstCycle {
    pub(super) solution: Solution,
    /// Whether further cycles from the input promise to repay their cost.
    pub(super) wants_more_cycles: bool,
}

/// Runs a cycle from singletons on the last of `levels`, with further cycles on the finest level that is cheap.
pub(super) fn cycle_with_coarse_cycles<O: ObjectiveFunction>(
    input: &Problem<O>,
    mut levels: Vec<Level>,
    run: &Run,
    steps: &mut Steps,
) -> Result<FirstCycle> {
    let mut labels = ascend(input, &mut levels, None, run, steps)?;
    let mut wants_more_cycles = true;
    let mut upper_levels = Vec::new();
    if let Some(index) = first_cheap_level(input, &levels)? {
        upper_levels = levels.split_off(index + 1);
        let coarse = input.on(&levels[index])?;
        [labels] = steps.labels(|| Ok([descend(&coarse, &upper_levels, labels, run)?]))?;
        let mut first = Scored::new(Solution { labels, levels: upper_levels });
        let first_score = first.score(&coarse, run.context)?;
        let preset = Preset { max_cycles: COARSE_CYCLES, min_cycle_gain: MIN_COARSE_GAIN, ..run.preset };
        let mut last = repeat_cycles(&coarse, first, &Run { preset, ..*run }, steps)?;
        let gain = last.score(&coarse, run.context)? - first_score;
        wants_more_cycles = gain > MIN_COARSE_GAIN || is_sparse(&input.graph);
        Solution { labels, levels: upper_levels } = last.solution;
    }
    let [labels] = steps.labels(|| Ok([descend(input, &levels, labels, run)?]))?;
    levels.append(&mut upper_levels);
    Ok(FirstCycle { solution: Solution { labels, levels }, wants_more_cycles })
}

/// The finest level on which a pass costs a small part of one over the input.
fn first_cheap_level<O: ObjectiveFunction>(input: &Problem<O>, levels: &[Level]) -> Result<Option<usize>> {
    for (index, level) in levels.iter().enumerate() {
        if COARSE_WORK_PART * level.adjacency()?.work() <= input.graph.work() {
            return Ok(Some(index));
        }
    }
    Ok(None)
}
