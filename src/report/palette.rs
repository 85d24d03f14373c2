//! Chooses the colours and shapes of clusters, and the shades of quantities. `style.css` defines their classes.

use maud::{Markup, html};

use super::svg::{Shape, label};

/// The number of colours, the classes `c0` and up. They are Okabe and Ito's, which colour-blind eyes tell apart.
pub(super) const COLOURS: usize = 7;
/// How many clusters get a pair of colour and shape of their own. All later ones are grey circles.
pub(super) const DISTINCT_CLUSTERS: usize = Shape::ALL.len() * COLOURS;
/// The number of shades from light to dark, the classes `q0` and up.
pub(super) const SHADES: usize = 7;

/// Returns the CSS class of a cluster's colour.
pub(super) fn colour_of(cluster: usize) -> String {
    if cluster < DISTINCT_CLUSTERS { format!("c{}", cluster % COLOURS) } else { "other".into() }
}

/// Returns the shape of a cluster's nodes.
pub(super) fn shape_of(cluster: usize) -> Shape {
    if cluster < DISTINCT_CLUSTERS { Shape::ALL[cluster % Shape::ALL.len()] } else { Shape::Circle }
}

/// Returns the shade at a position on a scale from 0 to 1. Beyond the scale, it is that of the nearer end.
pub(super) fn shade_at(position: f64) -> usize {
    ((position * SHADES as f64) as usize).min(SHADES - 1)
}

/// Draws a legend on the baseline `y`: the quantity's name, and the shades in a row between the texts for their ends.
pub(super) fn shade_legend(y: f64, name: &str, lightest: &str, darkest: &str) -> Markup {
    html! {
        (label([16.0, y], "start", name))
        (label([284.0, y], "end", lightest))
        @for shade in 0..SHADES {
            rect class={ "q" (shade) } x=(290 + 16 * shade) y=(y - 10.0) width="16" height="11" {}
        }
        (label([408.0, y], "start", darkest))
    }
}
