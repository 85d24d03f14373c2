//! Makes the table of the largest clusters, which `table.js` sorts and searches.

use super::explorer::Explorer;
use super::markup::{decimal, escaped, percent, thousands};
use super::palette::colour_of;
use super::survey::Survey;

const HEADINGS: [&str; 5] = ["Cluster", "Nodes", "Share", "Conductance", "Best-connected members"];

/// Returns the HTML of the section that holds the table.
pub(super) fn clusters(survey: &Survey, explorer: &Explorer) -> String {
    let headings = HEADINGS.map(|text| format!("<th scope=\"col\"><button type=\"button\">{text}</button>")).concat();
    let rows: String = (0..survey.listed.len()).map(|cluster| row(survey, explorer, cluster)).collect();
    let note = note_on_omissions(survey);
    format!(
        "<section id=\"clusters\"><h2>Clusters</h2>\n\
         <p>Conductance is the share of a cluster's edge ends that leave it; lower is better separated. \
         The members named have the most weight inside it.{note}</p>\n\
         <p><input type=\"search\" aria-label=\"Filter the table\" placeholder=\"Filter the table\"> \
         <output></output></p>\n\
         <div class=\"scroll\" tabindex=\"0\"><table><thead><tr>{headings}</thead>\n\
         <tbody>\n{rows}</tbody></table></div></section>\n"
    )
}

/// Returns one cluster's row. The script sorts by the `data-value` attributes, and searches the `bdi` elements.
fn row(survey: &Survey, explorer: &Explorer, cluster: usize) -> String {
    let swatch =
        if survey.is_graph_drawn() { format!("<i class=\"{}\"></i>", colour_of(cluster)) } else { String::new() };
    let name = escaped(&survey.clustering.name(cluster as u32), 40);
    let size = u64::from(survey.sizes[cluster]);
    let conductance = survey.conductance(cluster);
    let mut members = String::new();
    for member in &survey.listed[cluster].best_members {
        members += &format!("<bdi>{}</bdi> ", survey.labels.escaped(member.node, 80));
    }
    format!(
        "<tr><td>{swatch}<a href=\"{address}\"><bdi>{name}</bdi></a>\
         <td data-value=\"{size}\">{size_text}\
         <td data-value=\"{size}\">{share_text}\
         <td data-value=\"{conductance_key:e}\">{conductance_text}\
         <td>{members}\n",
        address = explorer.address_of(survey.leader(cluster), survey.sizes[cluster]),
        size_text = thousands(size),
        share_text = percent(size, survey.node_count()),
        conductance_key = conductance.unwrap_or(-1.0),
        conductance_text = decimal(conductance, 4),
    )
}

/// Returns a sentence on how much of the clustering the table lists, or nothing if it lists all.
fn note_on_omissions(survey: &Survey) -> String {
    let listed = survey.listed.len();
    let all = survey.sizes.len();
    if listed == all {
        return String::new();
    }
    format!(
        " It lists the {} largest of {} clusters, which hold {} of the nodes.",
        thousands(listed as u64),
        thousands(all as u64),
        percent(survey.nodes_in_largest(listed), survey.node_count())
    )
}
