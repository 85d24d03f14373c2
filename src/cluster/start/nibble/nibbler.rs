//! ModifiedNibble (Figure 4): walks on in batches, for as long as the best conductance falls.

use super::ground::Ground;
use super::options::{Abandoned, AtBound, BatchSeries};
use super::policies::Policies;
use super::reach::Reach;
use super::sweep::{Candidate, Sweep};
use super::walk::Walk;
use crate::context::Context;
use crate::error::Result;

/// The cluster around one node.
pub(crate) struct Nibbled {
    /// The start comes first.
    pub(crate) nodes: Vec<u32>,
    pub(crate) conductance: Option<f64>,
    /// The nodes whose degree was looked at.
    pub(crate) visited: usize,
}

#[derive(Default)]
pub(crate) struct Nibbler {
    reach: Reach,
    walk: Walk,
    sweep: Sweep,
}

impl Nibbler {
    pub(crate) fn nibble(
        &mut self,
        start: u32,
        ground: &impl Ground,
        policies: &Policies,
        context: &Context,
    ) -> Result<Nibbled> {
        self.reach.restart(start, ground)?;
        if self.reach.degrees[0].neighbours == 0 {
            return Ok(Nibbled { nodes: vec![start], conductance: None, visited: 1 });
        }
        let mut best = self.best_of_batches(ground, policies, context)?;
        if policies.abandoned == Abandoned::Adopt {
            best = self.sweep.adopt(&best, &mut self.reach, ground)?;
        }
        let nodes = best.spots.iter().map(|&spot| self.reach.nodes[spot as usize]).collect();
        let visited = self.reach.len();
        if self.reach.is_oversized() {
            *self = Nibbler::default();
        }
        Ok(Nibbled { nodes, conductance: Some(best.conductance).filter(|value| value.is_finite()), visited })
    }

    fn best_of_batches(&mut self, ground: &impl Ground, policies: &Policies, context: &Context) -> Result<Candidate> {
        let Nibbler { reach, walk, sweep } = self;
        let most_active = policies.active_factor * policies.cap as f64;
        let (mut steps, mut is_at_bound, mut best) = (0, false, None::<Candidate>);
        let mut ends = batch_ends(policies.batch_series);
        walk.restart(policies);
        loop {
            let end = ends().clamp(steps + 1, policies.max_steps);
            let stops = |is_at_bound| is_at_bound && policies.at_bound == AtBound::Stop;
            while steps < end && !stops(is_at_bound) {
                context.check_cancelled()?;
                walk.step(reach, ground, policies, is_at_bound)?;
                is_at_bound |= walk.active.len() as f64 >= most_active;
                steps += 1;
            }
            let found = sweep.best(walk, reach, ground, policies)?;
            if let Some(earlier) = best.filter(|earlier| found.conductance >= earlier.conductance) {
                return Ok(earlier);
            }
            if found.conductance == 0.0 || steps == policies.max_steps || stops(is_at_bound) {
                return Ok(found);
            }
            best = Some(found);
        }
    }
}

/// Gives the terms of the series in turn, rounded down.
fn batch_ends(series: BatchSeries) -> impl FnMut() -> u32 {
    let (mut arithmetic, mut geometric) = (series.first, series.first);
    move || {
        let term = arithmetic + geometric;
        (arithmetic, geometric) = (arithmetic + series.difference, geometric * series.ratio);
        term as u32
    }
}
