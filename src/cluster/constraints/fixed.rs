//! Holds known nodes in their clusters. Each such cluster is contracted to one node, an *anchor*, and the search runs on
//! that graph under the rule that no cluster has two anchors.

use super::limits::{Constraints, Sizing};
use super::meeting::meet;
use crate::cluster::ensemble::{Start, maximise};
use crate::cluster::multilevel::{ANCHOR, Problem, Run, Solution, project};
use crate::cluster::objective::ObjectiveFunction;
use crate::error::{Error, Result, counted};
use crate::graph::{Grouping, NO_NODE, NodeSizes, PartialClustering, RowAccess, renumber};
use crate::storage::{Steps, filled};

/// Maximises the objective and meets the constraints, with the `known` nodes held together and their clusters apart.
pub(crate) fn maximise_around<O: ObjectiveFunction>(
    known: &PartialClustering,
    input: &Problem<O>,
    start: Start,
    constraints: Constraints,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let mut map = known.labels().to_vec();
    let anchors = renumber(&mut map);
    let mut count = anchors;
    for node in map.iter_mut().filter(|node| **node == NO_NODE) {
        *node = count as u32;
        count += 1;
    }
    let sizes = constraints.sizing.of_clusters(&map);
    if !sizes.iter().all(|&size| constraints.allows(size)) {
        return Err(Error::Impossible("a cluster of --fixed is larger than --max-size allows".into()));
    }
    if constraints.cluster_count.is_some_and(|wanted| !(anchors..=count).contains(&wanted)) {
        let others = counted((count - anchors) as u64, "other node");
        return Err(
            constraints.impossible(&format!("--fixed has {} and leaves {others}", counted(anchors as u64, "cluster")))
        );
    }
    // No limit is above this, so a larger cluster is as good as one of this size.
    let amounts = Vec::from_iter(sizes.into_iter().map(|size| size.amount.min(u64::from(ANCHOR - 1)) as u32));
    let capped_amount = |node: usize| if constraints.has_cap() { amounts[node] } else { 0 };
    let marked = filled(count, |node| capped_amount(node) | if node < anchors { ANCHOR } else { 0 });

    let levels = [input.contract(Grouping { map: &map, count }, RowAccess::Random, steps, run.context)?];
    let problem = input.on(&levels[0])?.with_anchors(NodeSizes::new(&marked));
    let mut constraints = constraints;
    constraints.sizing = Sizing { amounts: NodeSizes::new(&amounts), anchors: anchors as u32 };
    constraints.check_components(&problem.graph, run.context)?;
    let start = Start::Fresh(start.into_labels().map(|groups| groups_of_free_nodes(&groups, &map, anchors, count)));
    let mut solution = maximise(&problem, start, run, steps)?;
    solution.labels = project(&levels, meet(constraints, &problem, solution.labels, run)?)?;
    solution.levels.splice(..0, levels);
    Ok(solution)
}

/// Carries a start's groups over to the contracted graph of `count` nodes, in which each anchor is alone.
fn groups_of_free_nodes(groups: &[u32], map: &[u32], anchors: usize, count: usize) -> Vec<u32> {
    let mut first_nodes = vec![NO_NODE; groups.len()];
    let mut carried = Vec::from_iter(0..count as u32);
    for (&group, &node) in groups.iter().zip(map).filter(|(_, node)| **node as usize >= anchors) {
        let first = &mut first_nodes[group as usize];
        *first = node.min(*first);
        carried[node as usize] = *first;
    }
    carried
}
