//! Maximises the objective from its start, and tries another guess in each component where the result shows a known
//! fault.
//!
//! - Where one cluster dwarfs the others, or is the only one, small groups may have snowballed. The driver then starts
//!   again, from broad clusters.
//! - Where it explains little, there may be a few large, weak groups. The driver merges well, but never splits. So the
//!   component is split from the top, by sampling, and the driver improves the parts, for as long as that gains.
//! - Where some clusters are frozen noise, weak groups may emerge from it, a few in each cycle. Cycles go on while they
//!   gain.

use super::described::{Described, PlantedProblem};
use super::sampling::divide;
use crate::cluster::ensemble::Start;
use crate::cluster::multilevel::{Guide, Run, Schedule, fresh_cycle, split_to_fit};
use crate::error::Result;
use crate::quality::planted::{Component, Description};
use crate::storage::Steps;

/// A component with less than one part in this many of the edges is not worth passes over the whole graph.
const MIN_PART_OF_EDGES: u64 = 64;
/// With this share of the volume in clusters of noise, further cycles follow. With the second, the result explains
/// little.
const SOME_NOISE: f64 = 0.015;
const MUCH_NOISE: f64 = 0.2;
/// They go on while each saves this many nats an edge.
const MIN_GAIN_OF_CYCLE: f64 = 0.004;
const MAX_FURTHER_CYCLES: usize = 12;
/// Small groups that save this many nats an edge leave no broad ones that could save more.
const AMPLE_NATS: f64 = 0.5;
/// Each division multiplies the number of clusters. Where there are more, the search from small groups finds them.
const MAX_DIVISIONS: usize = 5;
/// A division must multiply what is saved by this.
const MIN_RISE: f64 = 1.001;
/// Modularity at this resolution gives the broad clusters. They must be fine enough that none needs splitting.
const BROAD_RESOLUTION: f64 = 1.5;
/// Clusters without a giant are preferred if they save this share of what those with it do.
const SHARE_WITHOUT_GIANT: f64 = 0.8;

pub(super) fn search(problem: &PlantedProblem, start: Start, run: &Run, steps: &mut Steps) -> Result<Described> {
    let mut found = Described::found_from(problem, start, run, steps)?;
    try_without_giant(problem, &mut found, run, steps)?;
    try_weak_groups(problem, &mut found, run, steps)?;
    try_further_cycles(problem, &mut found, run, steps)?;
    Ok(found)
}

/// Marks the components that `has_fault` accepts, and that are worth more passes. Returns `None` if there are none.
fn with_fault(
    problem: &PlantedProblem,
    found: &Described,
    run: &Run,
    has_fault: impl Fn(&Component, &Description) -> bool,
) -> Option<Vec<bool>> {
    let model = problem.objective.model;
    let min_edges = model.edges() / MIN_PART_OF_EDGES;
    let is_marked = |(component, description): (&Component, _)| {
        component.has_cycle() && component.edges >= min_edges && has_fault(component, description)
    };
    let marks = Vec::from_iter(model.components.iter().zip(&found.descriptions).map(is_marked));
    (marks.contains(&true) && !run.deadline.has_passed()).then_some(marks)
}

fn try_without_giant(problem: &PlantedProblem, found: &mut Described, run: &Run, steps: &mut Steps) -> Result<()> {
    let Some(has_giant) = with_fault(problem, found, run, |_, found| found.is_lopsided || !found.is_divided) else {
        return Ok(());
    };
    let guide = Guide::with_volumes(problem, |node| problem.objective.volume_in_modularity(node, BROAD_RESOLUTION));
    let broad = fresh_cycle(&guide.problem(problem), run, steps)?.labels;
    drop(guide);
    let run = &Run { schedule: run.schedule.brief(), ..*run };
    let other = Described::found_from(problem, Start::Clusters(broad), run, steps)?;
    let is_better = |at: usize| {
        let old = &found.descriptions[at];
        let new = &other.descriptions[at];
        let share = if new.is_lopsided { 1.0 } else { SHARE_WITHOUT_GIANT };
        has_giant[at] && (new.is_evident() || !old.is_evident()) && new.saved > share * old.saved.max(0.0)
    };
    let is_better = Vec::from_iter((0..has_giant.len()).map(is_better));
    found.adopt(&other, &is_better, problem);
    Ok(())
}

fn try_weak_groups(problem: &PlantedProblem, found: &mut Described, run: &Run, steps: &mut Steps) -> Result<()> {
    let model = problem.objective.model;
    let explains_little = |component: &Component, found: &Description| {
        (!found.is_evident() || found.noise > MUCH_NOISE) && found.saved < AMPLE_NATS * component.edges as f64
    };
    let Some(is_weak) = with_fault(problem, found, run, explains_little) else { return Ok(()) };
    let mut broad = Described::whole(problem);
    broad.adopt(found, &Vec::from_iter(is_weak.iter().map(|is_weak| !is_weak)), problem);
    for number in (0..MAX_DIVISIONS).take_while(|_| !run.deadline.has_passed()) {
        let run = &run.reseeded(number);
        let takes_part = |node| is_weak[model.component_of(node)];
        let [parts] = steps.labels(|| Ok([divide(problem, &broad.labels, takes_part, run)?]))?;
        let divided = Described::found_from(problem, Start::Clusters(split_to_fit(parts, problem)), run, steps)?;
        let gains = |at: usize| {
            let new = &divided.descriptions[at];
            // Sweeping most nodes together may save a little more than small groups do, but tells the user less.
            let hides_groups = new.is_lopsided && found.descriptions[at].saved > 0.0;
            is_weak[at] && new.is_evident() && !hides_groups && new.saved > MIN_RISE * broad.descriptions[at].saved
        };
        let has_gained = Vec::from_iter((0..is_weak.len()).map(gains));
        if !has_gained.contains(&true) {
            break;
        }
        broad.adopt(&divided, &has_gained, problem);
    }
    let rank = |of: &Description| (of.is_evident(), of.saved);
    let is_better = |(broad, found): (&Description, _)| broad.is_evident() && rank(broad) > rank(found);
    let is_better = Vec::from_iter(broad.descriptions.iter().zip(&found.descriptions).map(is_better));
    found.adopt(&broad, &is_better, problem);
    Ok(())
}

fn try_further_cycles(problem: &PlantedProblem, found: &mut Described, run: &Run, steps: &mut Steps) -> Result<()> {
    let components = &problem.objective.model.components;
    for number in 0..MAX_FURTHER_CYCLES {
        let Some(has_noise) = with_fault(problem, found, run, |_, found| found.noise > SOME_NOISE) else { break };
        let run = &Run { schedule: Schedule { passes: 0.0, ..run.schedule }, ..run.reseeded(number) };
        let next = Described::found_from(problem, Start::Clusters(found.labels.clone()), run, steps)?;
        let gain_of =
            |at: usize| if has_noise[at] { next.descriptions[at].saved - found.descriptions[at].saved } else { 0.0 };
        let goes_on = (0..has_noise.len()).any(|at| gain_of(at) > MIN_GAIN_OF_CYCLE * components[at].edges as f64);
        let has_gained = Vec::from_iter((0..has_noise.len()).map(|at| gain_of(at) > 0.0));
        found.adopt(&next, &has_gained, problem);
        if !goes_on {
            break;
        }
    }
    Ok(())
}
