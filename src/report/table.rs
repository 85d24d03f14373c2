//! Makes the cards of measures, and the table of the largest clusters, which `table.js` sorts and searches.

use maud::{Markup, html};

use super::explorer::Explorer;
use super::markup::{decimal, percent, plain, thousands};
use super::survey::Survey;
use super::svg::colour_of;
use crate::quality::Measures;

const HEADINGS: [&str; 5] = ["Cluster", "Nodes", "Share", "Conductance", "Best-connected members"];

/// Returns a card for each measure. With `is_directed`, the code length is that of a walk along the directions.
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

/// Returns the section that holds the table.
pub(super) fn clusters(survey: &Survey, explorer: &Explorer) -> Markup {
    let listed = survey.listed.len();
    html! {
        section #clusters {
            h2 { "Clusters" }
            p {
                "Conductance is the share of a cluster's edge ends that leave it; lower is better separated. "
                "The members named have the most weight inside it."
                (survey.note_on_largest("lists", listed))
            }
            p { input type="search" aria-label="Filter the table" placeholder="Filter the table"; " " output {} }
            div.scroll tabindex="0" {
                table {
                    thead { tr { @for text in HEADINGS { th scope="col" { button type="button" { (text) } } } } }
                    tbody { @for cluster in 0..listed { "\n" (row(survey, explorer, cluster)) } "\n" }
                }
            }
        }
    }
}

/// Returns one cluster's row. The script sorts by the `data-value` attributes, and searches the `bdi` elements.
fn row(survey: &Survey, explorer: &Explorer, cluster: usize) -> Markup {
    let size = survey.sizes[cluster];
    let conductance = survey.conductance(cluster);
    let name = plain(&survey.clustering.name(cluster as u32), 40);
    html! {
        tr {
            td {
                @if survey.is_graph_drawn() { i class=(colour_of(cluster)) {} }
                a href=(explorer.address_of(survey.leader(cluster), size)) { bdi { (name) } }
            }
            td data-value=(size) { (thousands(size)) }
            td data-value=(size) { (percent(size.into(), survey.node_count())) }
            td data-value=(format!("{:e}", conductance.unwrap_or(-1.0))) { (decimal(conductance, 4)) }
            td { @for member in survey.listed[cluster].leaders() { bdi { (survey.labels.of(member, 80)) } " " } }
        }
    }
}
