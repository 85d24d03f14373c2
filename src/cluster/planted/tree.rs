//! Builds a tree around a clustering, by the same search: within its clusters for the finer levels, and on the graph of
//! its clusters for the broader ones. A level is made only of what beats chance.
//!
//! For `--hierarchy`, a finer level clusters each cluster as a graph of its own, at half the charge for the labels. It
//! must add over an eighth to the number of clusters. A broader level clusters the graph of the clusters, by the edges
//! between them. Its clusters are divided in turn, which gives the levels that it skipped.

use super::described::{Described, problem_on};
use super::{chance, guesses};
use crate::cluster::ensemble::Start;
use crate::cluster::multilevel::{Earlier, Run, labels_of_groups};
use crate::cluster::objective::planted_model::Model;
use crate::error::Result;
use crate::graph::{
    Adjacency, Graph, Grouping, Groups, Hierarchy, Level, LevelArc, NO_NODE, PartialClustering, RowAccess, RowBuilder,
    label_bound, number_parts, relabel, renumber, sizes_of,
};
use crate::storage::{Steps, filled};

/// The finer levels pay half the charge for their labels. That shows groups that are too small to repay all of it.
const FINER_RESOLUTION: f64 = 2.0;
/// A level must add more than one cluster for this many of the level above.
const MIN_ADDED_PART: usize = 8;

/// Returns the hierarchy one level of which is `labels`. No level divides the cluster of the node `unsplit`.
///
/// With an `earlier` tree, its finer levels are brought up to date, and its broader ones follow their clusters.
pub(crate) fn tree_around(
    graph: &Graph,
    mut labels: Vec<u32>,
    unsplit: Option<usize>,
    earlier: Option<&PartialClustering>,
    run: &Run,
    steps: &mut Steps,
) -> Result<Hierarchy> {
    let run = &Run { schedule: run.schedule.brief(), ..*run };
    renumber(&mut labels);
    let own_level = earlier.and_then(PartialClustering::chosen_level).unwrap_or(0);
    let broader = match earlier {
        Some(earlier) => earlier_broader_maps(earlier, own_level, &labels),
        None => {
            let input = graph.adjacency(run.context)?;
            let model = Model::new(&input, Some(&labels), run.context)?;
            broader_maps(input, model, &labels, run, steps)?
        }
    };
    let mut earlier_levels = earlier.map(|earlier| (0..own_level).rev().map(|level| earlier.choosing(level)));
    let mut maps = divide_repeatedly(labels, run, |labels| {
        let earlier = match earlier_levels.as_mut().map(Iterator::next) {
            Some(None) => return Ok(labels.to_vec()),
            level => level.flatten(),
        };
        let apart = graph.inner_edges(labels, false, run.context)?;
        let apart = apart.adjacency(run.context)?;
        let model = Model::new(&apart, None, run.context)?;
        let problem = &problem_on(&model, apart).with_resolution(FINER_RESOLUTION);
        let mut search = |start| -> Result<Vec<u32>> {
            let found = guesses::search(problem, start, run, steps)?;
            Ok(chance::keep_real(problem, found, run, steps)?.labels)
        };
        let mut finer = search(Start::Fresh(None))?;
        if let Some(mut earlier) = earlier.as_ref().map(Earlier::new) {
            model.split(&mut earlier.labels);
            finer = earlier.updated(finer, |labels| search(Start::Clusters(labels)), problem, run.context)?;
        }
        if let Some(kept) = unsplit {
            finer = filled(finer.len(), |node| finer[if labels[node] == labels[kept] { kept } else { node }]);
            renumber(&mut finer);
        }
        Ok(finer)
    })?;
    maps.extend(broader);
    Ok(Hierarchy::from_maps(maps))
}

/// Returns the maps from the clusters of `labels` up through the levels above `own_level` of an earlier tree. Each
/// cluster goes where most of its nodes were.
fn earlier_broader_maps(earlier: &PartialClustering, own_level: usize, labels: &[u32]) -> Vec<Vec<u32>> {
    let mut labels = labels.to_vec();
    let mut maps = Vec::new();
    for level in own_level + 1..earlier.level_count() {
        let (numbers, parts) = number_parts(&labels, earlier.choosing(level).labels());
        let unused = earlier.label_count_on(level) as u32..;
        let mut best = Vec::from_iter(unused.take(label_bound(&labels)).map(|own| (0, own)));
        for ((size, group), parent) in sizes_of(&numbers).into_iter().zip(parts.groups).zip(parts.clusters) {
            if parent != NO_NODE && size > best[group as usize].0 {
                best[group as usize] = (size, parent);
            }
        }
        let mut parents = Vec::from_iter(best.into_iter().map(|(_, parent)| parent));
        renumber(&mut parents);
        relabel(&mut labels, &parents);
        maps.push(parents);
    }
    maps
}

/// Has `divide` cluster each cluster as a graph of its own, for as long as that adds enough of them.
///
/// Returns the maps that lead from the nodes, through those levels, to `labels`. No labels have gaps.
fn divide_repeatedly(
    mut labels: Vec<u32>,
    run: &Run,
    mut divide: impl FnMut(&[u32]) -> Result<Vec<u32>>,
) -> Result<Vec<Vec<u32>>> {
    let mut maps = Vec::new();
    while !run.deadline.has_passed() {
        let finer = divide(&labels)?;
        let count = label_bound(&labels);
        if (label_bound(&finer) - count) * MIN_ADDED_PART <= count {
            break;
        }
        maps.insert(0, labels_of_groups(&finer, labels));
        labels = finer;
    }
    maps.insert(0, labels);
    Ok(maps)
}

/// Returns the maps from the clusters of `labels` to the broadest level. `finer` is the model of `graph`.
///
/// Clustering the graph of those clusters may skip levels, which dividing its result brings out.
fn broader_maps(graph: Adjacency, finer: Model, labels: &[u32], run: &Run, steps: &mut Steps) -> Result<Vec<Vec<u32>>> {
    let problem = problem_on(&finer, graph);
    let level = problem.contract(Grouping::of(labels), RowAccess::Random, steps, run.context)?;
    let coarse = problem.on(&level)?;
    let unit_of = |cluster: usize| {
        finer.components[coarse.totals_of_node(cluster as u32).members.component as usize].cautious_unit
    };
    let units = filled(coarse.node_count(), unit_of);

    let (model, found) = cluster_clusters(&coarse.graph, &units, run, steps)?;
    let parents = evident_or(found, &model, |cluster| cluster);
    if label_bound(&parents) == parents.len() || run.deadline.has_passed() {
        return Ok(Vec::new());
    }
    let mut maps = divide_repeatedly(parents.clone(), run, |parents| {
        let apart = inner_edges(&coarse.graph, parents, run, steps)?;
        let (model, found) = cluster_clusters(&apart.adjacency()?, &units, run, steps)?;
        Ok(evident_or(found, &model, |cluster| parents[cluster as usize]))
    })?;
    maps.extend(broader_maps(level.adjacency()?, model, &parents, run, steps)?);
    Ok(maps)
}

/// Clusters a graph of clusters, by the edges between them alone. Its weights are sums of the input's, and keep its
/// `units`.
fn cluster_clusters(graph: &Adjacency, units: &[f64], run: &Run, steps: &mut Steps) -> Result<(Model, Described)> {
    let mut model = Model::new(graph, None, run.context)?;
    for (&unit, cluster) in units.iter().zip(0..) {
        let at = model.component_of(cluster);
        model.components[at].cautious_unit = unit;
        model.components[at].unit = unit;
    }
    let found = Described::found_from(&problem_on(&model, graph.clone()), Start::Fresh(None), run, steps)?;
    Ok((model, found))
}

/// The labels that were found, in the components where they are beyond doubt. Other nodes go by `otherwise`.
fn evident_or(found: Described, model: &Model, otherwise: impl Fn(u32) -> u32) -> Vec<u32> {
    let Described { mut labels, descriptions } = found;
    let count = label_bound(&labels) as u32;
    for (label, node) in
        labels.iter_mut().zip(0..).filter(|&(_, node)| !descriptions[model.component_of(node)].is_evident())
    {
        *label = count + otherwise(node);
    }
    renumber(&mut labels);
    labels
}

/// Writes a level without the edges between the clusters of `labels`.
fn inner_edges(graph: &Adjacency, labels: &[u32], run: &Run, steps: &mut Steps) -> Result<Level> {
    let itself = filled(labels.len(), |node| node as u32);
    let build_row = |builder: &mut RowBuilder, _: &Groups, node: u32| {
        graph.row(node, &mut builder.buffer).for_each(|target, weight| {
            if labels[target as usize] == labels[node as usize] {
                builder.arcs.push(LevelArc { target, weight: weight as f32 });
            }
        });
    };
    Level::with_rows(|| Ok(Groups::new(graph, &itself, itself.len())), build_row, steps, run.context)
}
