//! Makes the table of the largest clusters, which `table.js` sorts and searches.

use maud::{Markup, html};

use super::explorer::Explorer;
use super::markup::{decimal, percent, plain, thousands};
use super::survey::Survey;
use super::svg::colour_of;
use crate::quality::ClusterFacts;

const HEADINGS: [&str; 5] = ["Cluster", "Nodes", "Share", "Conductance", "Best-connected members"];

/// Returns the section that holds the table.
pub(super) fn clusters(survey: &Survey, explorer: &Explorer) -> Markup {
    let listed = survey.listed.len();
    html! {
        section #clusters {
            h2 { "Clusters" }
            p {
                "Conductance is the share of a cluster's edge ends that leave it; lower is better. "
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
    let ClusterFacts { size, conductance, leaders, .. } = survey.listed[cluster];
    let name = plain(&survey.clustering.name(cluster as u32), 40);
    html! {
        tr {
            td {
                @if survey.is_graph_drawn() { i class=(colour_of(cluster)) {} }
                a href=(explorer.address_of(survey.leader(cluster))) { bdi { (name) } }
            }
            td data-value=(size) { (thousands(size)) }
            td data-value=(size) { (percent(size.into(), survey.node_count())) }
            td data-value=(format!("{:e}", conductance.unwrap_or(-1.0))) { (decimal(conductance, 4)) }
            td { @for &member in leaders { bdi { (survey.labels.of(member, 80)) } " " } }
        }
    }
}
