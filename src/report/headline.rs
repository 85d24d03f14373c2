//! Makes the cards at the top of the page, each with a measure and what it means.

use maud::{Markup, html};

use super::markup::{decimal, thousands};
use crate::quality::Measures;

/// Returns all the cards. With `is_directed`, the code length is that of a walk along the directions.
pub(super) fn measures(measures: &Measures, is_directed: bool) -> Markup {
    let Measures { indices, .. } = measures;
    let directions = if is_directed { " along the edges' directions" } else { "" };
    let card =
        |name: &str, value: String, meaning: &str| html! { div { dt { (name) } dd { b { (value) } (meaning) } } };
    let index = |name: &str, value: Option<f64>, meaning: &str| card(name, decimal(value, 4), meaning);
    html! {
        dl #measures {
            (card("Clusters", thousands(indices.clusters),
                &format!("The largest has {} nodes.", thousands(indices.largest))))
            (index("Modularity", indices.modularity,
                "Coverage beyond what chance gives. 0 is no structure, and 1 is the bound."))
            (index("Code length", measures.codelength,
                &format!("The map equation's bits for a step of a random walk{directions}. Lower is better.")))
            (index("Coverage", indices.coverage,
                "The share of the edges' weight that lies inside clusters."))
            (index("Performance", indices.performance,
                "The share of node pairs that are joined inside a cluster or unjoined across two."))
            (index("Inter-cluster conductance", indices.inter_cluster_conductance,
                "1 less the conductance of the worst separated cluster. Higher is better."))
            (index("Normalized association", indices.normalized_association,
                "The share of a cluster's edge ends that stay inside it, on average."))
            (card("Edge compression", decimal(measures.edge_compression, 1),
                &format!("Edges for each of the {} pairs of clusters that an edge joins.", thousands(measures.superedges))))
            (card("Disconnected", thousands(measures.disconnected),
                "Clusters that fall into pieces with no edge between them."))
        }
    }
}
