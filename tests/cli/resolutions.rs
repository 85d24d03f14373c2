//! `resolutions`.

use serde_json::Value;

use crate::support::*;

#[test]
fn the_suggestion_recovers_planted_groups() {
    let sandbox = Sandbox::new();
    for (mixing, objective) in [(0.2, "cpm"), (0.4, "map"), (0.5, "modularity")] {
        sandbox.run(&format!("generate lfr --nodes 5000 --mixing {mixing} -o g.ocg --truth truth.tsv"));
        let suggested = sandbox.measure(&format!("resolutions g.ocg --objective {objective}"), "suggested");
        sandbox.run(&format!("cluster g.ocg --objective {objective} --resolution {suggested} -o c.tsv"));
        let agreement = sandbox.measure("evaluate g.ocg c.tsv --truth truth.tsv", "ari");
        assert!(agreement >= 0.95, "{objective} at {suggested}: {agreement}");
    }
}

#[test]
fn both_levels_of_a_hierarchy_are_plateaus() {
    let sandbox = Sandbox::new();
    sandbox.run("generate hierarchy -o g.ocg");
    let scan = sandbox.json("resolutions g.ocg -o table.tsv --chart chart.svg");
    let counts = Vec::from_iter(
        scan["plateaus"].as_array().unwrap().iter().map(|plateau| plateau["clusters"].as_u64().unwrap()),
    );
    assert!(counts.contains(&4) && counts.contains(&16), "{counts:?}");
    let rows = scan["resolutions"].as_array().unwrap();
    assert!(rows.iter().all(|row| (0.0..=1.0).contains(&row["stability"].as_f64().unwrap())));
    assert_eq!(
        column(&sandbox.text("table.tsv"), 1),
        Vec::from_iter(rows.iter().map(|row| row["clusters"].as_u64().unwrap() as u32))
    );
    assert_eq!(sandbox.text("chart.svg").matches("<circle").count(), 2 * rows.len());
    assert_eq!(sandbox.json("resolutions g.ocg --threads 1"), scan);
}

#[test]
fn seeds_disagree_on_a_graph_without_structure() {
    let ring = edge_list((0..600).map(|node| (node, (node + 1) % 600)));
    let scan = Sandbox::with("g", ring).json("resolutions g --range 1,1 --seeds 5");
    let [row] = &scan["resolutions"].as_array().unwrap()[..] else { panic!("{scan}") };
    assert!(row["stability"].as_f64().unwrap() < 0.9, "{row}");
    assert_eq!((&row["persistence"], scan["suggested"].as_f64()), (&Value::Null, Some(1.0)));
}

#[test]
fn any_graph_gets_a_scan_and_bad_flags_an_error() {
    for graph in ["source,target\n", "1 1\n", "1 2\n", TWO_TRIANGLES] {
        for flags in ["", "--objective cpm", "--objective map --directed"] {
            assert!(
                Sandbox::with("g", graph).measure(&format!("resolutions g {flags} --chart c.svg"), "suggested") > 0.0
            );
        }
    }
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.fails("resolutions g --range 2,1", 2, "--range");
    sandbox.fails("resolutions g --seeds 1", 2, "--seeds");
    sandbox.fails("resolutions g --objective bipartite", 1, "--bipartite");
}
