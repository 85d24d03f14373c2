//! Draws a small graph node by node, with colours and shapes for its clusters.

use super::layout::{Placement, Spring, place};
use super::markup::escaped;
use super::network::{AREA, HEIGHT, name_within, push_line, with_margin};
use super::palette::{COLOURS, DISTINCT_CLUSTERS, colour_of, shape_of};
use super::survey::Survey;
use super::svg::{self, FIGURE_WIDTH, Point, label, mark};

/// Up to this many nodes are drawn large enough to hold their ids.
const MAX_NAMED_NODES: usize = 80;
/// How strongly the layout pushes the nodes apart.
const REPULSION: f64 = 45.0;

/// Returns the figure, or `None` if the graph is empty or too large to draw.
pub(super) fn figure(survey: &Survey) -> Option<String> {
    let edges = survey.edges.as_ref()?;
    let labels = survey.clustering.labels();
    if labels.is_empty() {
        return None;
    }
    let radius = if labels.len() <= MAX_NAMED_NODES { 8.0 } else { 5.0 };
    let padded_radii = vec![radius * 1.2; labels.len()];
    let springs: Vec<Spring> = edges.iter().map(|&edge| spring_for(edge, labels)).collect();
    let Placement { centres, scale } = place(&padded_radii, &springs, REPULSION, AREA);

    let network = draw_edges(edges, labels, &centres) + &draw_nodes(survey, &centres, (radius * scale).max(1.8));
    let drawing = with_margin(&network) + &legend(survey);
    let mut caption = String::from("Colour and shape show the cluster. Edges between clusters are fainter.");
    if survey.sizes.len() > DISTINCT_CLUSTERS {
        caption += &format!(" Past the {DISTINCT_CLUSTERS} largest, clusters are grey.");
    }
    Some(svg::figure("graph", "The graph", HEIGHT, &drawing, &caption))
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

/// Draws the edges between clusters as one path, and those inside as another. The more there are, the thinner.
fn draw_edges(edges: &[[u32; 2]], labels: &[u32], centres: &[Point]) -> String {
    let mut between = String::new();
    let mut inside = String::new();
    for &edge in edges {
        let path = if is_inside_cluster(edge, labels) { &mut inside } else { &mut between };
        push_line(path, edge.map(|end| centres[end as usize]));
    }
    let width = (30.0 / (edges.len() as f64).sqrt()).clamp(0.2, 1.1);
    format!(
        "<g stroke-width=\"{width:.2}\">\
         <path class=\"between\" d=\"{between}\"/><path class=\"inside\" d=\"{inside}\"/></g>\n"
    )
}

/// Draws each node as its cluster's mark, with its id if that fits.
fn draw_nodes(survey: &Survey, centres: &[Point], radius: f64) -> String {
    let mut drawing = String::new();
    for (node, (&centre, &cluster)) in centres.iter().zip(survey.clustering.labels()).enumerate() {
        let id = survey.labels.of(node as u32, 60);
        let tooltip = format!("{}, in cluster {}", escaped(&id, 60), escaped(&survey.clustering.name(cluster), 24));
        drawing += &cluster_mark(cluster as usize, centre, radius, &tooltip);
        drawing += &name_within(centre, radius * 0.85, &id);
    }
    drawing
}

/// Draws a centred row with the marks and names of the largest clusters, one for each colour.
fn legend(survey: &Survey) -> String {
    let shown = survey.sizes.len().min(COLOURS);
    let spacing = AREA[0] / COLOURS as f64;
    let mut drawing = String::new();
    for cluster in 0..shown {
        let x = FIGURE_WIDTH / 2.0 + (cluster as f64 - shown as f64 / 2.0) * spacing + 16.0;
        drawing += &cluster_mark(cluster, [x, HEIGHT - 12.0], 5.5, "");
        drawing += &label([x + 11.0, HEIGHT - 8.0], "start", &escaped(&survey.clustering.name(cluster as u32), 7));
    }
    drawing
}

/// Draws a mark in a cluster's shape and colour.
fn cluster_mark(cluster: usize, centre: Point, radius: f64, tooltip: &str) -> String {
    mark(shape_of(cluster), centre, radius, &format!("disc {}", colour_of(cluster)), tooltip)
}
