//! `--objective map`: flat, nested and directed.

use serde_json::Value;

use crate::support::*;

/// The four forms of the map equation.
const FORMS: [&str; 4] = ["", "--nested", "--directed", "--nested --directed"];

/// Returns the flag of a form that also applies to a flat clustering.
fn directions_of(form: &str) -> &'static str {
    if form.contains("--directed") { "--directed" } else { "" }
}

/// Returns the code length that a run has minimised, at resolution 1.
fn bits(summary: &Value) -> f64 {
    summary.get("nested_codelength").unwrap_or(&summary["codelength"]).as_f64().unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-7, "{found} is not {expected}");
}

/// Formats arcs as an edge list in which the two directions of an edge differ in weight.
fn weighted(arcs: impl Iterator<Item = (u32, u32)>) -> String {
    arcs.map(|(a, b)| format!("{a} {b} 1.{}\n", (3 * a + b) % 10)).collect()
}

/// Makes a sandbox with `g.ocg`, a graph of [`teams_in_fields`] with its directions.
fn sandbox_with_teams(nodes: u32) -> Sandbox {
    let sandbox = Sandbox::with("g", edge_list(teams_in_fields(nodes)));
    sandbox.run("convert g --keep-directions -o g.ocg");
    sandbox
}

#[test]
fn two_triangles_have_the_length_of_the_formula() {
    let plogp = |fourteenths: f64| fourteenths / 14.0 * (fourteenths / 14.0).log2();
    let entropy_of_nodes = -4.0 * plogp(2.0) - 2.0 * plogp(3.0);
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    let summary = sandbox.json("cluster g --objective map");
    assert_eq!(summary["clusters"], 2);
    assert_close(bits(&summary), plogp(2.0) - 4.0 * plogp(1.0) + 2.0 * plogp(8.0) + entropy_of_nodes);
    sandbox.write("together", "0\n".repeat(6));
    assert_close(sandbox.measure("evaluate g together", "codelength"), entropy_of_nodes);
}

#[test]
fn the_summary_has_what_evaluate_and_the_report_find() {
    let sandbox = Sandbox::with("g", weighted(teams_in_fields(2000)));
    for form in FORMS {
        let outputs = "-o c.tsv --hierarchy h.tsv --report run.html";
        let summary = sandbox.json(&format!("cluster g --loops keep --objective map {form} {outputs}"));
        assert_eq!(summary["objective"], "map");
        assert_eq!(summary["objective_value"], bits(&summary));
        assert_eq!(summary.get("nested_codelength").is_some(), form.contains("--nested"));

        let flat_flags = format!("--loops keep {}", directions_of(form));
        let flat_bits = sandbox.measure(&format!("evaluate g c.tsv {flat_flags}"), "codelength");
        assert_close(summary["codelength"].as_f64().unwrap(), flat_bits);
        if form.contains("--nested") {
            assert_eq!(column(&sandbox.text("h.tsv"), 1), column(&sandbox.text("c.tsv"), 1));
            assert_close(bits(&sandbox.json(&format!("evaluate g h.tsv --loops keep {form}"))), bits(&summary));
            assert!(bits(&summary) < flat_bits);
        }
        sandbox.run(&format!("report g c.tsv {flat_flags} -o again.html"));
        let modularity = summary["modularity"].as_f64().unwrap();
        for page in ["run.html", "again.html"] {
            assert!(sandbox.text(page).contains(&format!("{modularity:.4}")), "{form}: {page}");
        }
    }
}

#[test]
fn every_objective_reports_its_value() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    let value = |flags: &str| sandbox.measure(&format!("cluster g {flags}"), "objective_value");
    assert_close(value("--objective modularity"), 6.0 / 7.0 - 0.5);
    assert_close(value("--resolution 1.5"), 6.0 / 7.0 - 0.75);
    assert_close(value("--objective cpm --resolution 0.5"), 3.0);
    assert_close(value("--objective superedges --max-size 3"), 1.0);
    // At half the Markov time, each triangle is left in one of 28 steps.
    let plogp = |steps: f64| steps / 28.0 * (steps / 28.0).log2();
    let expected = plogp(2.0) - 4.0 * plogp(1.0) + 2.0 * plogp(15.0) - 4.0 * plogp(4.0) - 2.0 * plogp(6.0);
    assert_close(value("--objective map --resolution 2 -k 2"), expected);
    assert!(sandbox.json("cluster g --paper")["objective_value"].is_null());
}

#[test]
fn output_is_the_same_for_any_threads_memory_and_layout() {
    for text in [edge_list(teams_in_fields(12_000)), weighted(teams_in_fields(12_000))] {
        let sandbox = Sandbox::with("g", text);
        sandbox.run("convert g --keep-directions --loops keep -o packed.ocg");
        sandbox.run("convert packed.ocg -o plain.ocg --layout plain");
        for form in FORMS {
            let result_of = |way: &str| {
                let command = format!("cluster {way} --objective map {form} -o c.tsv --hierarchy h.tsv");
                let mut summary = sandbox.json(&command);
                summary["seconds"].take();
                summary["peak_memory_bytes"].take();
                [sandbox.text("c.tsv"), sandbox.text("h.tsv"), summary.to_string()]
            };
            let expected = result_of("packed.ocg --threads 1");
            for way in ["plain.ocg --threads 5", "g --keep-directions --loops keep --threads 2 --memory 20M"] {
                assert!(result_of(way) == expected, "{way} {form}");
            }
        }
    }
}

#[test]
fn every_start_and_effort_finds_the_planted_groups() {
    let sandbox = Sandbox::with("g", edge_list(planted(2000)));
    sandbox.write("truth", planted_truth(2000));
    let starts = ["orca", "leiden", "nibble", "ebfs", "ganc", "annealing"].map(|name| format!("--algorithm {name}"));
    for setting in starts.iter().map(String::as_str).chain(["--effort fast", "--effort best"]) {
        for form in ["", "--nested --directed"] {
            sandbox.connected_clustering("g", &format!("--objective map {form} {setting}"));
            let agreement = sandbox.measure("evaluate g c.tsv --truth truth", "ari");
            assert!(agreement > 0.97, "{form} {setting}: {agreement}");
        }
    }
}

#[test]
fn more_effort_gives_a_shorter_code() {
    let sandbox = Sandbox::new();
    sandbox.run("generate attractor --nodes 1000 -o g.tsv");
    for form in ["", "--nested --directed"] {
        let bits_at = |effort| bits(&sandbox.json(&format!("cluster g.tsv --objective map {form} --effort {effort}")));
        let lengths = ["fast", "normal", "best"].map(bits_at);
        assert!(lengths[2] < lengths[0] && lengths[1] <= lengths[0], "{form}: {lengths:?}");
    }
}

#[test]
fn small_groups_that_modularity_merges_are_found() {
    let sandbox = Sandbox::new();
    sandbox.run("generate ring-of-cliques --cliques 4000 --size 8 -o g.ocg");
    assert!(sandbox.json("cluster g.ocg --objective modularity")["clusters"].as_u64() < Some(1000));
    for flags in ["", "--objective map"] {
        let printed = sandbox.run(&format!("cluster g.ocg --json {flags}"));
        assert!(printed.json()["clusters"] == 4000 && printed.stderr.is_empty(), "{flags}: {}", printed.stderr);
    }
}

#[test]
fn both_levels_of_a_planted_hierarchy_are_recovered() {
    let sandbox = Sandbox::new();
    for parameters in ["--seed 0", "--seed 1", "--seed 2", "--branching 12 --size 20"] {
        sandbox.run(&format!("generate hierarchy {parameters} -o g.ocg --truth fine.tsv --coarse-truth coarse.tsv"));
        let summary = sandbox.json("cluster g.ocg --objective map --nested --hierarchy h.tsv");
        assert_eq!(summary["levels"].as_array().unwrap().len(), 2, "{parameters}");
        for (level, truth) in [(1, "fine.tsv"), (2, "coarse.tsv")] {
            let labels = column(&sandbox.text("h.tsv"), level);
            sandbox.write("level", labels.iter().map(|label| format!("{label}\n")).collect::<String>());
            assert_eq!(sandbox.measure(&format!("evaluate g.ocg level --truth {truth}"), "ari"), 1.0, "{parameters}");
        }
    }
}

#[test]
fn a_shallow_branch_repeats_its_cluster() {
    let lone_clique = clique(2000..2020);
    let sandbox = Sandbox::with("g", edge_list(teams_in_fields(2000).chain(lone_clique)));
    let summary = sandbox.json("cluster g --objective map --nested --hierarchy h.tsv");
    let levels = summary["levels"].as_array().unwrap();
    assert!(levels.len() == 2 && levels[1]["clusters"] == 6, "{summary}");
    for level in [1, 2] {
        let labels = column(&sandbox.text("h.tsv"), level);
        assert!(labels[2000..].iter().all(|&label| label == labels[2000]) && !labels[..2000].contains(&labels[2000]));
    }
}

#[test]
fn resolution_sets_the_scale() {
    let sandbox = sandbox_with_teams(2000);
    for form in FORMS {
        let clusters = ["0", "0.1", "1", "30", "1e300"].map(|resolution| {
            sandbox.measure(&format!("cluster g.ocg --objective map {form} --resolution {resolution}"), "clusters")
        });
        assert!(clusters[..4].is_sorted_by(|a, b| a < b) && clusters[3] <= clusters[4], "{form}: {clusters:?}");
        // At resolution 0, one cluster that no arc enters costs nothing.
        assert!(clusters[0] <= if form.contains("--directed") { 2.0 } else { 1.0 }, "{form}: {clusters:?}");
    }
}

#[test]
fn limits_on_size_and_number_hold() {
    let sandbox = sandbox_with_teams(2000);
    for form in FORMS {
        for limits in ["--max-size 12", "--min-size 50", "-k 7", "-k 150", "-k 40 --min-size 30 --max-size 90"] {
            let flags = format!("--objective map {form} {limits}");
            let summary = sandbox.connected_clustering("g.ocg", &flags);
            assert_within_max_size(&summary, &flags);
            assert!(flag_value(&flags, "-k").is_none_or(|count| summary["clusters"] == count), "{flags}");
            let sizes = orcagraph::Clustering::from_labels(column(&sandbox.text("c.tsv"), 1)).sizes();
            assert!(sizes.into_iter().map(u64::from).min() >= flag_value(&flags, "--min-size"), "{flags}");
        }
    }
}

#[test]
fn an_earlier_result_keeps_its_labels_and_a_poor_one_is_mended() {
    let sandbox = Sandbox::with("g", edge_list(planted(2000)));
    let named = |node: u32| format!("{node}\tgroup-{}\n", node / 40);
    sandbox.write("earlier", (0..2000).filter(|node| node % 50 != 0).map(named).collect::<String>());
    sandbox.write("together", "0\n".repeat(2000));
    sandbox.write("apart", (0..2000).map(|node| format!("{node}\n")).collect::<String>());
    for form in FORMS {
        let table = sandbox.run(&format!("cluster g --objective map {form} --initial earlier")).stdout;
        let kept = table.split_inclusive('\n').skip(1).zip(0..).filter(|&(row, node)| row == named(node)).count();
        assert!(kept >= 1980, "{form}: {kept}");
        let fresh = bits(&sandbox.json(&format!("cluster g --objective map {form}")));
        for poor in ["together", "apart"] {
            let mended = bits(&sandbox.json(&format!("cluster g --objective map {form} --initial {poor}")));
            assert!(mended < 1.001 * fresh, "{form} {poor}: {mended} against {fresh}");
        }
    }
}

#[test]
fn weights_decide_at_any_scale() {
    for scale in ["e-300", "", "e300"] {
        let heavy = |(a, b): (u32, u32)| format!("{a} {b} {}{scale}\n", if a % 2 == b % 2 { 90 } else { 1 });
        let both_ways = clique(0..8).flat_map(|(a, b)| [(a, b), (b, a)]);
        let sandbox = Sandbox::with("g", both_ways.map(heavy).collect::<String>());
        for form in FORMS {
            let table = sandbox.run(&format!("cluster g --objective map {form}")).stdout;
            assert_eq!(column(&table, 1), [0, 1, 0, 1, 0, 1, 0, 1], "{scale} {form}");
        }
    }
}

#[test]
fn a_heavy_loop_that_is_kept_makes_a_cluster_of_its_node() {
    let arcs = clique(0..5).flat_map(|(a, b)| [(a, b), (b, a)]);
    let sandbox = Sandbox::with("g", arcs.map(|(a, b)| format!("{a} {b} 1\n")).collect::<String>() + "4 4 200\n");
    for form in FORMS {
        let labels =
            |loops| column(&sandbox.run(&format!("cluster g --objective map {form} --loops {loops}")).stdout, 1);
        assert_eq!(labels("keep"), [0, 0, 0, 0, 1], "{form}");
        assert_eq!(labels("drop"), [0; 5], "{form}");
    }
}

#[test]
fn directions_decide_where_a_node_belongs() {
    // Node 12 is entered from both cliques. Its edges to the first weigh more, but the walk is nearly always in the
    // second, since heavy arcs drain the first.
    let cliques = clique(0..6).chain(clique(6..12)).flat_map(|(a, b)| [(a, b), (b, a)]);
    let mut text: String = cliques.map(|(a, b)| format!("{a} {b} 10\n")).collect();
    text += "0 12 8\n6 12 7\n1 7 20\n2 8 20\n";
    let sandbox = Sandbox::with("g", text);
    for (flags, companion) in [("", 0), ("--directed", 6)] {
        let labels = column(&sandbox.run(&format!("cluster g --objective map -k 2 {flags}")).stdout, 1);
        assert!(labels[0] != labels[6] && labels[12] == labels[companion], "{flags}: {labels:?}");
    }
}

#[test]
fn odd_shapes_give_connected_clusters_and_no_longer_a_code_than_their_components() {
    let matrix = |nodes: u32, arcs: &[(u32, u32)]| {
        let entries = edge_list(arcs.iter().map(|&(a, b)| (a + 1, b + 1)));
        format!("%%MatrixMarket matrix coordinate pattern general\n{nodes} {nodes} {}\n{entries}", arcs.len())
    };
    let shapes = [
        ("one arc", matrix(2, &[(0, 1)])),
        ("isolated nodes", matrix(9, &[(1, 2), (2, 3), (3, 1)])),
        ("a loop alone", matrix(2, &[(0, 0)])),
        ("a star of dangling nodes", matrix(3001, &Vec::from_iter((1..3001).map(|leaf| (0, leaf))))),
        ("a star around a sink", matrix(3001, &Vec::from_iter((1..3001).map(|leaf| (leaf, 0))))),
        ("a path", matrix(3001, &Vec::from_iter((0..3000).map(|node| (node, node + 1))))),
        ("a tree", matrix(3000, &Vec::from_iter((1..3000).map(|node| ((node - 1) / 3, node))))),
        ("a clique without cycles", matrix(100, &Vec::from_iter(clique(0..100)))),
        ("pairs", matrix(2000, &Vec::from_iter((0..1000).map(|pair| (2 * pair, 2 * pair + 1))))),
    ];
    for (shape, text) in shapes {
        let sandbox = Sandbox::with("g.mtx", text);
        sandbox.run("convert g.mtx --keep-directions --loops keep -o g.ocg");
        sandbox.run("cluster g.ocg --resolution 0 -o components.tsv");
        for form in FORMS {
            let summary = sandbox.connected_clustering("g.ocg", &format!("--objective map {form}"));
            let components = sandbox.json(&format!("evaluate g.ocg components.tsv {}", directions_of(form)));
            assert!(bits(&summary) <= bits(&components) + 1e-9, "{shape} {form}: {summary}");
        }
    }
}

#[test]
fn a_graph_without_edges_has_no_code_length() {
    for (nodes, rows) in [(0, ""), (3, "1\t0\n2\t1\n3\t2\n")] {
        let sandbox = Sandbox::with("g.gr", format!("p tw {nodes} 0\n"));
        for form in FORMS {
            let summary = sandbox.json(&format!("cluster g.gr --objective map {form} -o c.tsv --hierarchy h.tsv"));
            assert_eq!(sandbox.text("c.tsv"), format!("node\tcluster\n{rows}"));
            assert!(["codelength", "nested_codelength", "objective_value"].iter().all(|key| summary[key].is_null()));
        }
    }
}

#[test]
fn an_input_that_calls_itself_undirected_is_never_followed_one_way() {
    let sandbox = Sandbox::with("g.konect", format!("% sym unweighted\n{TWO_TRIANGLES}"));
    let both_ways = sandbox.run("cluster g.konect --objective map --directed --json");
    assert!(both_ways.stderr.contains("each edge leads both ways"), "{}", both_ways.stderr);
    assert_close(bits(&both_ways.json()), bits(&sandbox.json("cluster g.konect --objective map")));

    let graphml = "<graphml><graph edgedefault='directed'><node id='a'/><node id='b'/>\
        <edge source='a' target='b' directed='false'/></graph></graphml>";
    for (name, text) in [
        ("g.graph", "2 1\n2\n1\n"),
        ("g.gr", "p tw 2 1\n1 2\n"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n"),
        ("g.gml", "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"),
        ("g.dot", "graph { a -- b }"),
        ("g.net", "*Vertices 2\n*Edges\n1 2\n"),
        ("g.graphml", graphml),
        ("g.csv", "Source,Target,Type\na,b,Undirected\n"),
    ] {
        sandbox.write(name, text);
        sandbox.fails(&format!("cluster {name} --objective map --directed -o c.tsv"), 2, "--directed does not apply");
    }
}

#[test]
fn a_graph_file_that_cannot_be_followed_says_to_convert_again() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.run("convert g -o undirected.ocg");
    let fixture = |name: &str| std::fs::read(in_project(&format!("formats/fixtures/graph-1/{name}"))).unwrap();
    sandbox.write("one-weight.ocg", fixture("packed-weighted-arrows.ocg"));
    for (file, cause) in [("undirected.ocg", "no directions"), ("one-weight.ocg", "a weight for each direction")] {
        sandbox.run(&format!("cluster {file} --objective map -o c.tsv"));
        for command in [
            format!("cluster {file} --objective map --directed -o d.tsv"),
            format!("evaluate {file} c.tsv --directed"),
            format!("report {file} c.tsv --directed -o r.html"),
        ] {
            sandbox.fails(&command, 1, cause);
            sandbox.fails(&command, 1, "convert its source again with --keep-directions");
        }
    }
    sandbox.write("unweighted.ocg", fixture("packed-arrows.ocg"));
    sandbox.write("source.tsv", fixture("directed.tsv"));
    let bits_of = |input| bits(&sandbox.json(&format!("cluster {input} --objective map --directed")));
    assert_eq!(bits_of("unweighted.ocg"), bits_of("source.tsv"));
}

#[test]
fn what_does_not_apply_or_fit_is_refused() {
    let sandbox = Sandbox::with_karate();
    for (flags, expected) in [
        ("--objective modularity --nested", "--nested applies to --objective planted and map only"),
        ("--objective cpm --directed", "--directed applies to --objective modularity and map only"),
        ("--objective map --paper", "--paper"),
        ("--objective map --resolution -1", "--resolution"),
    ] {
        sandbox.fails(&format!("cluster karate.tsv -o c.tsv {flags}"), 2, expected);
    }
    sandbox.write("crossed", (1..=34).map(|node| format!("{node} {} {}\n", node % 3, node % 2)).collect::<String>());
    sandbox.fails("evaluate karate.tsv crossed --nested", 1, "the levels do not nest");

    sandbox.write("g.gr", "p tw 1000000 1\n1 2\n");
    for (form, budget) in [("", "78M"), ("--nested", "123M")] {
        let command = format!("cluster g.gr --objective map {form} --memory");
        sandbox.fails(&format!("{command} 55M"), 1, &format!("give --memory {budget} or more"));
        assert_eq!(sandbox.json(&format!("{command} {budget}"))["clusters"], 999_999);
    }
}
