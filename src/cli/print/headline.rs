//! The sentences with which the summary of a clustering begins: how many clusters, how large, and whether chance
//! explains them.

use indicatif::HumanCount;

use super::summary::Summary;
use crate::cluster::beats_chance;
use crate::quality::{Measures, Verdict};
use crate::{Clustering, Context, Graph, Result};

/// Describes a clustering in plain words, and then by its measures.
pub fn summarise_measures(
    graph: &Graph,
    clustering: &Clustering,
    measures: &Measures,
    context: &Context,
) -> Result<Summary> {
    let is_beyond_chance = beats_chance(graph, clustering, measures, context)?;
    let mut summary = Summary::of_text(format!(
        "{}\n{}\n\n",
        of_sizes(clustering.sizes()),
        Verdict::new(measures.superedges, is_beyond_chance).sentence()
    ));
    summary.add_measures(&graph.info(), measures);
    summary.add_key("beats_chance", is_beyond_chance);
    Ok(summary)
}

fn of_sizes(mut sizes: Vec<u32>) -> String {
    sizes.sort_unstable();
    let clusters = counted(sizes.len() as u64, "cluster");
    let (Some(&smallest), Some(&largest)) = (sizes.first(), sizes.last()) else { return format!("{clusters}.") };
    if smallest == largest {
        return format!("{clusters} of {}.", counted(largest.into(), "node"));
    }
    let nodes = sizes.iter().map(|&size| u64::from(size)).sum::<u64>();
    let mut passed = 0;
    let holds_middle_node = |size: &&u32| {
        passed += u64::from(**size);
        2 * passed > nodes
    };
    let typical = sizes.iter().find(holds_middle_node).unwrap_or(&largest);
    let [smallest, largest, typical] = [smallest, largest, *typical].map(|size| HumanCount(size.into()));
    format!("{clusters} of {smallest} to {largest} nodes. A typical node is in one of {typical}.")
}

/// A count with its noun, and with its thousands set apart.
fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(count), if count == 1 { "" } else { "s" })
}
