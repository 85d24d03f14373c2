//! Makes the cards at the top of the page, each with a measure and what it means.

use super::markup::{decimal, thousands};
use crate::quality::{CodelengthOptions, Measures};

/// Returns the HTML of all the cards. `walk` is the one whose code length was measured.
pub(super) fn measures(measures: &Measures, walk: &CodelengthOptions) -> String {
    let directions = if walk.directed { " along the edges' directions" } else { "" };
    let indices = &measures.indices;
    let cards = [
        card(
            "Clusters",
            &thousands(indices.clusters),
            &format!("The largest has {} nodes.", thousands(indices.largest)),
        ),
        card(
            "Modularity",
            &decimal(indices.modularity, 4),
            "Coverage beyond what chance gives. 0 is no structure, and 1 is the bound.",
        ),
        card(
            "Code length",
            &decimal(measures.codelength, 4),
            &format!("The map equation's bits for a step of a random walk{directions}. Lower is better."),
        ),
        card("Coverage", &decimal(indices.coverage, 4), "The share of the edges' weight that lies inside clusters."),
        card(
            "Performance",
            &decimal(indices.performance, 4),
            "The share of node pairs that are joined inside a cluster or unjoined across two.",
        ),
        card(
            "Inter-cluster conductance",
            &decimal(indices.inter_cluster_conductance, 4),
            "1 less the conductance of the worst separated cluster. Higher is better.",
        ),
        card(
            "Normalized association",
            &decimal(indices.normalized_association, 4),
            "The share of a cluster's edge ends that stay inside it, on average.",
        ),
        card(
            "Edge compression",
            &decimal(measures.edge_compression, 1),
            &format!("Edges for each of the {} pairs of clusters that an edge joins.", thousands(measures.superedges)),
        ),
        card(
            "Disconnected",
            &thousands(measures.disconnected),
            "Clusters that fall into pieces with no edge between them.",
        ),
    ];
    format!("<dl id=\"measures\">\n{}</dl>\n", cards.concat())
}

fn card(name: &str, value: &str, meaning: &str) -> String {
    format!("<div><dt>{name}</dt><dd><b>{value}</b>{meaning}</dd></div>\n")
}
