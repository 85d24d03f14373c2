//! Draws the adjacency matrix in cluster order.

use maud::{Markup, html};

use super::markup::thousands;
use super::survey::Survey;
use super::svg::{self, SHADES, shade_at, shade_legend, tenths};

/// The height of the figure, with its legend.
const HEIGHT: f64 = 460.0;
/// The width and the height of the matrix.
const SIDE: f64 = 420.0;
/// The side of the smallest frame around a cluster. A smaller one would hide its cells.
const MIN_FRAME_SIDE: f64 = 6.0;

/// Returns the figure, or `None` if the graph is empty.
pub(super) fn figure(survey: &Survey) -> Option<Markup> {
    if survey.bins == 0 {
        return None;
    }
    let max_arcs = survey.cells.iter().copied().fold(1.0, f64::max);
    let nodes_per_bin = survey.node_count().div_ceil(survey.bins as u64);
    let drawing = html! {
        g transform="translate(30 8)" { (draw_cells(survey, max_arcs)) (draw_frames(survey)) }
        @if nodes_per_bin > 1 {
            (shade_legend(HEIGHT - 8.0, "Edges in a cell (log scale)", "1", &thousands(max_arcs as u64)))
        }
    };
    let mut caption = String::from(
        "Nodes stand in the order of their clusters, largest first. \
         Edges inside clusters lie along the diagonal, where the larger clusters are framed.",
    );
    if nodes_per_bin > 1 {
        caption += &format!(" A row or column stands for about {} nodes.", thousands(nodes_per_bin));
    }
    Some(svg::figure("matrix", "Adjacency matrix", HEIGHT, drawing, &caption))
}

/// Draws the cells that hold arcs, on a logarithmic scale up to `max_arcs`. All cells of one shade are one path.
fn draw_cells(survey: &Survey, max_arcs: f64) -> Markup {
    let bins = survey.bins;
    let mut paths = vec![String::new(); SHADES];
    for (cell, &arcs) in survey.cells.iter().enumerate() {
        if arcs > 0.0 {
            let shade = shade_at(if max_arcs > 1.0 { arcs.ln() / max_arcs.ln() } else { 1.0 });
            paths[shade] += &format!("M{} {}h1v1h-1z", cell % bins, cell / bins);
        }
    }
    html! {
        g transform=(format!("scale({:.4})", SIDE / bins as f64)) shape-rendering="crispEdges" {
            @for (shade, cells) in paths.iter().enumerate() { path class={ "q" (shade) } d=(cells) {} }
        }
    }
}

/// Draws a frame around the matrix, and one around the block of each cluster that is large enough.
fn draw_frames(survey: &Survey) -> Markup {
    let sides = survey.sizes.iter().map(|&size| SIDE * f64::from(size) / survey.node_count() as f64);
    let blocks = sides.scan(0.0, |corner: &mut f64, side| Some((std::mem::replace(corner, *corner + side), side)));
    html! {
        rect.frame width=(SIDE) height=(SIDE) {}
        @for (corner, side) in blocks.take_while(|&(_, side)| side >= MIN_FRAME_SIDE) {
            rect.block x=(tenths(corner)) y=(tenths(corner)) width=(tenths(side)) height=(tenths(side)) {}
        }
    }
}
