//! Tells the user when most of a graph has no clusters, why, and how to divide it anyway.

use crate::cluster::objective::planted_model::Model;
use crate::quality::planted::{Component, Description};

/// A component is large with one part in this many of the edges.
const LARGE_PART: u64 = 8;
/// From this [spread](Component::spread) on, heavy edges may hide what the others show.
const WIDE_SPREAD: f64 = 2.0;

/// Returns the large components that are one cluster each, if together they hold most of the edges.
pub(super) fn large_and_whole(model: &Model, descriptions: &[Description]) -> Vec<Component> {
    let edges = model.edges();
    let is_whole = |(component, description): &(&Component, &Description)| {
        LARGE_PART * component.edges >= edges && !description.is_divided
    };
    let whole =
        Vec::from_iter(model.components.iter().zip(descriptions).filter(is_whole).map(|(component, _)| *component));
    if 2 * whole.iter().map(|component| component.edges).sum::<u64>() > edges { whole } else { Vec::new() }
}

/// The notice for such components. If the search `is_within` the user's clusters, they are those.
pub(super) fn explain_whole(model: &Model, whole: &[Component], is_within: bool, is_cut_short: bool) -> String {
    let subject = match whole {
        [_] if is_within => "the largest cluster of --within stays whole",
        _ if is_within => "the large clusters of --within stay whole",
        [_] if model.components.len() == 1 => "the graph stays one cluster",
        [_] => "the largest component stays one cluster",
        _ => "each large component stays one cluster",
    };
    if is_cut_short {
        return format!("{subject}, since --time-limit ended the search before it found real parts");
    }
    let flags = if is_within { "--objective modularity" } else { "--objective modularity or -k" };
    let has_heavy_edges = whole.iter().any(|component| component.spread() >= WIDE_SPREAD);
    let on_weights =
        if has_heavy_edges { ". The weights vary widely, so also try converting with --weight none" } else { "" };
    format!("{subject}, since chance could explain the parts that were found; {flags} divides it anyway{on_weights}")
}
