//! Draws a small graph node by node, with colours and shapes for its clusters.

use maud::{Markup, html};

use super::layout::{AREA, HEIGHT, Placement, Spring, WITH_MARGIN, line, name_within, place};
use super::markup::plain;
use super::survey::Survey;
use super::svg::{self, COLOURS, DISTINCT_CLUSTERS, FIGURE_WIDTH, Point, colour_of, label, mark, shape_of};

/// Up to this many nodes are drawn large enough to hold their ids.
const MAX_NAMED_NODES: usize = 80;
/// How strongly the layout pushes the nodes apart.
const REPULSION: f64 = 45.0;

/// Returns the figure, or `None` if the graph is empty or too large to draw.
pub(super) fn figure(survey: &Survey) -> Option<Markup> {
    let labels = survey.clustering.labels();
    let edges = survey.edges.as_ref().filter(|_| !labels.is_empty())?;
    let radius = if labels.len() <= MAX_NAMED_NODES { 8.0 } else { 5.0 };
    let padded_radii = vec![radius * 1.2; labels.len()];
    let springs: Vec<Spring> = edges.iter().map(|&edge| spring_for(edge, labels)).collect();
    let Placement { centres, scale } = place(&padded_radii, &springs, REPULSION);

    let radius = (radius * scale).max(1.8);
    let path = |is_inside: bool| {
        let chosen = edges.iter().filter(|&&edge| is_inside_cluster(edge, labels) == is_inside);
        String::from_iter(chosen.map(|edge| line(edge.map(|end| centres[end as usize]))))
    };
    // The more edges there are, the thinner.
    let width = (30.0 / (edges.len() as f64).sqrt()).clamp(0.2, 1.1);
    let drawing = html! {
        g transform=(WITH_MARGIN) {
            g stroke-width=(format!("{width:.2}")) { path.between d=(path(false)) {} path.inside d=(path(true)) {} }
            @for ((node, &centre), &cluster) in (0..).zip(&centres).zip(labels) {
                @let id = survey.labels.of(node, 60);
                @let tooltip = format!("{id}, in cluster {}", plain(&survey.clustering.name(cluster), 24));
                (cluster_mark(cluster as usize, centre, radius, &tooltip))
                (name_within(centre, radius * 0.85, &id).unwrap_or_default())
            }
        }
        (legend(survey))
    };
    let mut caption = String::from("Colour and shape show the cluster. Edges between clusters are fainter.");
    if survey.sizes.len() > DISTINCT_CLUSTERS {
        caption += &format!(" Past the {DISTINCT_CLUSTERS} largest, clusters are grey.");
    }
    Some(svg::figure("graph", "The graph", HEIGHT, drawing, &caption))
}

fn is_inside_cluster([a, b]: [u32; 2], labels: &[u32]) -> bool {
    labels[a as usize] == labels[b as usize]
}

/// Returns an edge's spring, which is short and stiff inside a cluster, so that clusters stay together.
fn spring_for(edge: [u32; 2], labels: &[u32]) -> Spring {
    let ends = edge.map(|end| end as usize);
    if is_inside_cluster(edge, labels) {
        Spring { ends, gap: 14.0, strength: 1.0 }
    } else {
        Spring { ends, gap: 50.0, strength: 0.15 }
    }
}

/// Draws a centred row with the marks and names of the largest clusters, one for each colour.
fn legend(survey: &Survey) -> Markup {
    let shown = survey.sizes.len().min(COLOURS);
    let spacing = AREA[0] / COLOURS as f64;
    html! {
        @for cluster in 0..shown {
            @let x = FIGURE_WIDTH / 2.0 + (cluster as f64 - shown as f64 / 2.0) * spacing + 16.0;
            (cluster_mark(cluster, [x, HEIGHT - 12.0], 5.5, ""))
            (label([x + 11.0, HEIGHT - 8.0], "start", &plain(&survey.clustering.name(cluster as u32), 7)))
        }
    }
}

/// Draws a mark in a cluster's shape and colour.
fn cluster_mark(cluster: usize, centre: Point, radius: f64, tooltip: &str) -> Markup {
    mark(shape_of(cluster), centre, radius, &format!("disc {}", colour_of(cluster)), tooltip)
}
