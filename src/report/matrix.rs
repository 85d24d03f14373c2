//! Draws the adjacency matrix in cluster order.

use std::fmt::Write;

use super::markup::thousands;
use super::palette::{SHADES, shade_at, shade_legend};
use super::survey::Survey;
use super::svg;

/// The height of the figure, with its legend.
const HEIGHT: f64 = 460.0;
/// The width and the height of the matrix.
const SIDE: f64 = 420.0;
/// The side of the smallest frame around a cluster. A smaller one would hide its cells.
const MIN_FRAME_SIDE: f64 = 6.0;

/// Returns the figure, or `None` if the graph is empty.
pub(super) fn figure(survey: &Survey) -> Option<String> {
    if survey.bins == 0 {
        return None;
    }
    let max_arcs = survey.cells.iter().copied().fold(1.0, f64::max);
    let cells = draw_cells(survey, max_arcs);
    let frames = draw_frames(survey);
    let mut drawing = format!("<g transform=\"translate(30 8)\">{cells}{frames}</g>");
    let mut caption = String::from(
        "Nodes stand in the order of their clusters, largest first. \
         Edges inside clusters lie along the diagonal, where the larger clusters are framed.",
    );
    let nodes_per_bin = survey.node_count().div_ceil(survey.bins as u64);
    if nodes_per_bin > 1 {
        drawing += &shade_legend(HEIGHT - 8.0, "Edges in a cell (log scale)", "1", &thousands(max_arcs as u64));
        _ = write!(caption, " A row or column stands for about {} nodes.", thousands(nodes_per_bin));
    }
    Some(svg::figure("matrix", "Adjacency matrix", HEIGHT, &drawing, &caption))
}

/// Draws the cells that hold arcs, on a logarithmic scale up to `max_arcs`. All cells of one shade are one path.
fn draw_cells(survey: &Survey, max_arcs: f64) -> String {
    let bins = survey.bins;
    let mut paths = vec![String::new(); SHADES];
    for (cell, &arcs) in survey.cells.iter().enumerate() {
        if arcs > 0.0 {
            let shade = shade_at(if max_arcs > 1.0 { arcs.ln() / max_arcs.ln() } else { 1.0 });
            _ = write!(paths[shade], "M{} {}h1v1h-1z", cell % bins, cell / bins);
        }
    }
    let cell_side = SIDE / bins as f64;
    let mut drawing = format!("<g transform=\"scale({cell_side:.4})\" shape-rendering=\"crispEdges\">\n");
    for (shade, path) in paths.iter().enumerate() {
        _ = writeln!(drawing, "<path class=\"q{shade}\" d=\"{path}\"/>");
    }
    drawing + "</g>"
}

/// Draws a frame around the matrix, and one around the block of each cluster that is large enough.
fn draw_frames(survey: &Survey) -> String {
    let mut drawing = format!("<rect class=\"frame\" width=\"{SIDE}\" height=\"{SIDE}\"/>");
    let mut corner = 0.0;
    for &size in &survey.sizes {
        let side = SIDE * f64::from(size) / survey.node_count() as f64;
        if side < MIN_FRAME_SIDE {
            break;
        }
        _ = write!(
            drawing,
            "<rect class=\"block\" x=\"{corner:.1}\" y=\"{corner:.1}\" width=\"{side:.1}\" height=\"{side:.1}\"/>"
        );
        corner += side;
    }
    drawing
}
