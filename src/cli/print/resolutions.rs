//! The summary of `resolutions`.

use indicatif::HumanCount;
use serde_json::json;

use super::summary::{Summary, decimal};
use crate::cluster::Resolutions;
use crate::graph::GraphInfo;

/// Describes a scan: a table of the resolutions, the plateaus, and the suggestion.
pub fn summarise_resolutions(info: &GraphInfo, scan: &Resolutions) -> Summary {
    let mut summary = Summary::default();
    summary.add_count("nodes", info.nodes);
    summary.add_count("edges", info.edges);
    summary.add_text("\n  resolution     clusters  objective value  stability   codelength\n");
    let mut rows = Vec::new();
    for row in &scan.resolutions {
        let clusters = HumanCount(row.clusters).to_string();
        let value = decimal(row.objective_value);
        let bits = decimal(row.codelength);
        let remark = if row.resolution == scan.suggested { "  suggested" } else { "" };
        summary.add_text(&format!(
            "{:>12}{clusters:>13}{value:>17}{:>11.3}{bits:>13}{remark}\n",
            row.resolution, row.stability
        ));
        rows.push(json!({
            "resolution": row.resolution,
            "clusters": row.clusters,
            "objective_value": row.objective_value,
            "stability": row.stability,
            "persistence": row.persistence,
            "codelength": row.codelength,
        }));
    }
    summary.add_key("resolutions", rows);
    summary.add_text("\n");
    let mut plateaus = Vec::new();
    for plateau in &scan.plateaus {
        summary.add_line(
            "plateau",
            format!("{} clusters from {} to {}", HumanCount(plateau.clusters), plateau.from, plateau.to),
        );
        plateaus.push(json!({ "from": plateau.from, "to": plateau.to, "clusters": plateau.clusters }));
    }
    summary.add_key("plateaus", plateaus);
    summary.add("suggested", scan.suggested, format!("--resolution {}", scan.suggested));
    summary
}
