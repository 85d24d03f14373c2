//! The generators: each plants what its parameters say, or refuses them.

use crate::support::*;

/// Asserts that a generated graph has the nodes, clusters and greatest degree that the model's flags ask for.
#[track_caller]
fn assert_as_asked(summary: &serde_json::Value, model: &str) {
    for (flag, key) in [("--nodes", "nodes"), ("-k", "clusters")] {
        if let Some(count) = flag_value(model, flag) {
            assert_eq!(summary[key], count, "{model}");
        }
    }
    if let Some(max_degree) = flag_value(model, "--max-degree") {
        // A dense cluster is wired as the complement of a sparse one, where an end without a partner adds an edge.
        assert!(summary["max_degree"].as_u64().unwrap() <= max_degree + 1, "{model}: {}", summary["max_degree"]);
    }
}

#[test]
fn every_model_is_seeded_and_its_truth_is_a_good_clustering() {
    let sandbox = Sandbox::new();
    for model in ["attractor -k 9", "gaussian -k 9", "hierarchy", "caveman", "lfr"] {
        let graph_file = |flags: &str| {
            let summary = sandbox.json(&format!("generate {model} -o g.ocg --truth truth {flags}"));
            assert_as_asked(&summary, model);
            sandbox.read("g.ocg")
        };
        let with_another_seed = graph_file("--seed 1");
        let on_one_thread = graph_file("--threads 1");
        assert!(on_one_thread != with_another_seed, "{model}");
        assert!(on_one_thread == graph_file("--memory 20M"), "{model}");
        assert!(sandbox.measure("evaluate g.ocg truth", "modularity") > 0.6, "{model}");
    }
    assert_eq!(counts(&sandbox.json("generate ring --cliques 24 --size 5 -o g.graphml")), (120, 24 * 11));
}

#[test]
fn degrees_sizes_and_mixing_are_as_asked() {
    let sandbox = Sandbox::new();
    let models = [
        ("lfr --nodes 20000 --mean-degree 12 --max-degree 150 --size 30,300 --mixing 0.4", 12.0, 0.6, 30..=300),
        ("lfr --mean-degree 25 --max-degree 30 --size 20,50 --mixing 0.1", 25.0, 0.9, 20..=50),
        ("gaussian --nodes 4000 -k 40 --density 0.2 --ratio 0.25", 26.3, 0.8, 10..=220),
    ];
    for (model, mean_degree, coverage, allowed_sizes) in models {
        let summary = sandbox.json(&format!("generate {model} -o g.ocg --truth truth"));
        assert_as_asked(&summary, model);
        let (nodes, edges) = counts(&summary);
        assert!((2.0 * edges as f64 / nodes as f64 / mean_degree - 1.0).abs() < 0.04, "{model}: {edges}");
        assert!((sandbox.measure("evaluate g.ocg truth", "coverage") - coverage).abs() < 0.01, "{model}");
        let sizes = orcagraph::Clustering::from_labels(column(&sandbox.text("truth"), 1)).sizes();
        assert!(sizes.iter().all(|size| allowed_sizes.contains(size)), "{model}: {sizes:?}");
    }
}

#[test]
fn impossible_parameters_are_refused() {
    let models = [
        ("lfr --mean-degree 60", "--mean-degree"),
        ("lfr --mean-degree 1.1 --max-degree 900", "too low"),
        ("lfr --nodes 130 --size 70,100", "add up"),
        ("lfr --size 3,5", "too small"),
        ("lfr --size 1000,1000", "too few clusters"),
        ("lfr --mixing NaN", "--mixing"),
        ("gaussian -k 2 --density 1 --ratio 9", "more edges"),
        ("gaussian --nodes 0", "from 1"),
        ("attractor -k 501", "-k must"),
        ("caveman --size 9,3", "--size"),
        ("hierarchy --branching 4000000000", "nodes"),
        ("ring --cliques 0", "nodes"),
    ];
    for (model, expected) in models {
        Sandbox::new().fails(&format!("generate {model} -o g.ocg --truth truth"), 2, expected);
    }
    for model in [
        "gaussian --nodes 1",
        "attractor --nodes 1",
        "gaussian --density 0",
        "attractor --nodes 300 -k 300 --density 0",
    ] {
        assert_eq!(Sandbox::new().json(&format!("generate {model} -o g.ocg"))["edges"], 0);
    }
}

#[test]
fn orca_finds_both_levels_of_the_hierarchy_graph() {
    let sandbox = Sandbox::new();
    for (seed, gamma) in [(0, "2"), (1, "2"), (1, "1.5"), (2, "1.5")] {
        sandbox.run(&format!("generate hierarchy --seed {seed} -o g.ocg --truth fine --coarse-truth coarse"));
        let summary = sandbox.json(&format!("cluster g.ocg --paper --gamma {gamma} --hierarchy levels"));
        let count = summary["levels"].as_array().unwrap().len();
        for truth in ["fine", "coarse"] {
            let expected = column(&sandbox.text(truth), 1);
            assert!(
                (1..=count).any(|level| column(&sandbox.text("levels"), level) == expected),
                "{seed} {gamma} {truth}"
            );
        }
    }
}
