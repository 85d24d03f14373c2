//! Says whether the clusters are real, and shows a few measures, each with what to compare it to.

use maud::{Markup, html};

use super::markup::{decimal, thousands};
use crate::error::counted;
use crate::quality::{Measures, Verdict};

/// Returns the verdict. `modularity` may follow directions, and `sizes` are the clusters', largest first.
pub(super) fn section(measures: &Measures, modularity: Option<f64>, verdict: Verdict, sizes: &[u32]) -> Markup {
    let Measures { indices, disconnected, .. } = measures;
    let card = |name: &str, value: String, beside: &str| html! { div { dt { (name) } dd { b { (value) } (beside) } } };
    let share = |share: f64| format!("{:.1}%", 100.0 * share);
    let range = match sizes {
        [largest, .., smallest] if largest != smallest => {
            format!("{} to {}", thousands(*smallest), thousands(*largest))
        }
        _ => thousands(indices.largest),
    };
    html! {
        section #measures {
            p #verdict {
                (verdict.sentence())
                @if *disconnected > 0 { " They include " (counted(*disconnected, "cluster")) " in pieces that no edge joins." }
            }
            dl {
                (card("Clusters", thousands(indices.clusters), &format!("of {range} nodes")))
                @if let Some((coverage, undirected)) = indices.coverage.zip(indices.modularity) {
                    (card("Weight inside", share(coverage),
                        &format!("by chance: {}", share((coverage - undirected).max(0.0)))))
                    (card("Modularity", decimal(modularity, 4), "one cluster: 0; the bound: 1"))
                }
                @if measures.bits_saved.is_some() {
                    (card("Bits saved an edge", decimal(measures.bits_saved, 2), "without clusters: 0"))
                }
            }
        }
    }
}
