//! Builds a tree around a clustering, by the same search: within its clusters for the finer levels, and on the graph of
//! its clusters for the broader ones. A level is made only of what beats chance.

use super::described::{Described, problem_on};
use super::{chance, guesses};
use crate::cluster::ensemble::Start;
use crate::cluster::multilevel::{Run, labels_of_groups};
use crate::cluster::objective::planted_model::Model;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, Grouping, Hierarchy, RowAccess, label_bound, renumber};
use crate::quality::planted::Description;
use crate::storage::{Steps, filled};

/// The finer levels pay half the charge for their labels. That shows the teams that are too small to repay all of it.
const FINER_RESOLUTION: f64 = 2.0;
/// A finer level must add more than one cluster for this many of the level above.
const MIN_ADDED_PART: usize = 8;

/// Returns the hierarchy one level of which is `labels`.
pub(crate) fn tree_around(graph: &Graph, mut labels: Vec<u32>, run: &Run, steps: &mut Steps) -> Result<Hierarchy> {
    let run = &Run { schedule: run.schedule.brief(), ..*run };
    renumber(&mut labels);
    let mut maps = Vec::new();
    let input = graph.adjacency(run.context)?;
    let model = Model::new(&input, Some(&labels), run.context)?;
    add_broader_maps(&mut maps, input, model, &labels, run, steps)?;
    while !run.deadline.has_passed() {
        let finer = divide(graph, &labels, run, steps)?;
        let count = label_bound(&labels);
        if (label_bound(&finer) - count) * MIN_ADDED_PART <= count {
            break;
        }
        maps.insert(0, labels_of_groups(&finer, labels));
        labels = finer;
    }
    maps.insert(0, labels);
    Ok(Hierarchy::from_maps(maps))
}

/// Clusters each cluster as a graph of its own. The labels have no gaps.
fn divide(graph: &Graph, labels: &[u32], run: &Run, steps: &mut Steps) -> Result<Vec<u32>> {
    let apart = graph.inner_edges(labels, false, run.context)?;
    let apart = apart.adjacency(run.context)?;
    let model = Model::new(&apart, None, run.context)?;
    let problem = &problem_on(&model, apart).with_resolution(FINER_RESOLUTION);
    Ok(chance::keep_real(problem, guesses::search(problem, Start::Fresh(None), run, steps)?, run, steps)?.labels)
}

/// Clusters the graph of the clusters of `labels`, and that of the result, until chance explains what is found.
///
/// Only the edges between clusters count there. Their weights are sums of the input's, and so keep the input's unit.
fn add_broader_maps(
    maps: &mut Vec<Vec<u32>>,
    graph: Adjacency,
    finer: Model,
    labels: &[u32],
    run: &Run,
    steps: &mut Steps,
) -> Result<()> {
    let problem = problem_on(&finer, graph);
    let level = problem.contract(Grouping::of(labels), RowAccess::Random, steps, run.context)?;
    let coarse = problem.on(&level)?;
    let mut model = Model::new(&coarse.graph, None, run.context)?;
    for cluster in 0..coarse.node_count() as u32 {
        let unit = finer.components[coarse.totals_of_node(cluster).members.component as usize].dispersion;
        let at = model.component_of(cluster);
        model.components[at].dispersion = unit;
        model.components[at].unit = unit;
    }

    let problem = &problem_on(&model, level.adjacency()?);
    let found = Described::found_from(problem, Start::Fresh(None), run, steps)?;
    let mut broader = Described {
        labels: filled(problem.node_count(), |node| node as u32),
        descriptions: found.descriptions.clone(),
    };
    broader.adopt(&found, &Vec::from_iter(found.descriptions.iter().map(Description::is_evident)), problem);
    let map = broader.labels;
    if label_bound(&map) == map.len() || run.deadline.has_passed() {
        return Ok(());
    }
    maps.push(map.clone());
    add_broader_maps(maps, level.adjacency()?, model, &map, run, steps)
}
