//! The default objective, the planted partition: groups of every size, no groups in noise, and a tree around the
//! result.

use rand::{RngExt, SeedableRng};

use crate::support::*;

/// Clusters a generated graph without flags, and returns the agreement with its planted groups.
fn agreement_on(model: &str) -> f64 {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("generate {model} -o g.ocg --truth truth.tsv"));
    let summary = sandbox.connected_clustering("g.ocg", "");
    assert_eq!(summary["objective"], "planted");
    assert_eq!(summary["beats_chance"], true);
    assert_eq!(summary["objective_value"], summary["bits_saved"]);
    sandbox.measure("evaluate g.ocg c.tsv --truth truth.tsv", "ari")
}

/// Draws edges between `nodes` at random. With `has_hubs`, low numbers are far likelier ends.
fn noise(nodes: std::ops::Range<u32>, edges: u32, has_hubs: bool) -> Vec<(u32, u32)> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(edges.into());
    let mut end =
        || nodes.start + (random.random::<f64>().powi(if has_hubs { 3 } else { 1 }) * nodes.len() as f64) as u32;
    (0..edges).map(|_| (end(), end())).collect()
}

#[test]
fn many_small_groups_are_found() {
    assert!(agreement_on("lfr --nodes 50000 --mixing 0.7") >= 0.99);
    assert_eq!(agreement_on("ring --cliques 200 --size 5"), 1.0);
}

#[test]
fn groups_of_all_sizes_are_found() {
    let sizes = "--mean-degree 20 --max-degree 1000 --size 20,5000 --size-exponent 2";
    assert!(agreement_on(&format!("lfr --nodes 50000 --mixing 0.4 {sizes}")) >= 0.98);
}

#[test]
fn a_few_large_weak_groups_are_found() {
    assert!(agreement_on("lfr --nodes 50000 --mixing 0.55 --mean-degree 20 --size 2000,8000") >= 0.95);
}

#[test]
fn weak_groups_between_small_and_large_are_found() {
    assert!(agreement_on("lfr --nodes 20000 --mixing 0.6 --mean-degree 20 --size 300,3000") >= 0.95);
    assert!(agreement_on("lfr --nodes 50000 --mixing 0.7 --mean-degree 20 --size 100,400") >= 0.95);
}

#[test]
fn noise_stays_whole_and_the_notice_names_flags_that_divide_it() {
    for (nodes, edges, has_hubs) in
        [(60, 200, false), (3000, 3600, false), (3000, 4500, true), (3000, 6000, false), (3000, 30_000, true)]
    {
        for is_weighted in [false, true] {
            let line = |(a, b): (u32, u32)| format!("{a} {b} {}\n", if is_weighted { 1 << ((a ^ b) % 5) } else { 1 });
            let sandbox =
                Sandbox::with("g", noise(0..nodes, edges, has_hubs).into_iter().map(line).collect::<String>());
            let printed = sandbox.run("cluster g --duplicates max --json");
            let summary = printed.json();
            assert!(summary["superedges"] == 0 && summary["beats_chance"] == false, "{edges} {is_weighted}: {summary}");
            assert!(printed.stderr.contains("--objective modularity or -k divides it anyway"), "{}", printed.stderr);
            for flags in ["--objective modularity".into(), format!("-k {}", summary["clusters"].as_u64().unwrap() + 3)]
            {
                let divided = sandbox.json(&format!("cluster g --duplicates max {flags}"));
                assert!(divided["largest"].as_u64().unwrap() < u64::from(nodes / 2), "{edges} {flags}");
                assert_eq!(divided["beats_chance"], false, "{edges} {flags}");
            }
        }
    }
}

#[test]
fn skewed_weights_between_all_pairs_are_noise() {
    for seed in 0..6 {
        let spread = [2.0, 1.0][seed as usize % 2];
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let line = |(a, b)| {
            format!("{a} {b} {}\n", (0..12).map(|_| spread * (random.random::<f64>() - 0.5)).sum::<f64>().exp())
        };
        let sandbox = Sandbox::with("g", clique(0..50 + 30 * seed as u32).map(line).collect::<String>());
        assert_eq!(sandbox.json("cluster g")["clusters"], 1, "{seed}");
    }
}

#[test]
fn small_caves_are_kept_though_only_their_modularity_beats_chance() {
    let cave = |at: u32| clique(4 * at..4 * at + 4).skip(1).chain([(4 * at, (4 * at + 19) % 20)]);
    let summary = Sandbox::with("g", edge_list((0..5).flat_map(cave))).json("cluster g");
    assert!(summary["clusters"] == 5 && summary["beats_chance"] == true, "{summary}");
}

#[test]
fn a_search_that_finds_nothing_names_the_time_limit_or_the_weights_if_they_may_be_why() {
    let sandbox = Sandbox::with("g", edge_list((0..500).map(|node| (node, node + 1))));
    assert!(sandbox.run("cluster g --time-limit 0").stderr.contains("--time-limit ended the search"));
    let line = |(a, b): (u32, u32)| format!("{a} {b} {}\n", if a + b == 1 { 1e9 } else { 1.0 });
    sandbox.write("g", clique(0..30).map(line).collect::<String>());
    assert!(sandbox.run("cluster g").stderr.contains("--weight none"));
}

#[test]
fn asking_for_the_hierarchy_changes_no_measure() {
    let edges = [(0, 1)].into_iter().chain(clique(2..22)).chain(clique(22..42)).chain([(21, 22), (5, 5)]);
    let sandbox = Sandbox::with("g", edges.map(|(a, b)| format!("{a} {b} {}\n", 1 + (a + b) % 2)).collect::<String>());
    let [plain, nested] =
        ["", "--hierarchy h.tsv"].map(|flags| sandbox.json(&format!("cluster g --loops keep {flags}")));
    for key in ["bits_saved", "beats_chance", "codelength"] {
        assert_eq!(plain[key], nested[key], "{key}");
    }
}

#[test]
fn each_component_is_judged_as_if_it_were_alone() {
    let sandbox = Sandbox::with_karate();
    sandbox.run("export karate.tsv -o g.txt");
    let alone = column(&sandbox.run("cluster g.txt").stdout, 1);
    let others = noise(100..2100, 10_000, false).into_iter().chain((1500..2500).map(|pair| (2 * pair, 2 * pair + 1)));
    sandbox.write("g.txt", sandbox.text("g.txt") + &edge_list(others).replace(' ', "\t"));
    let printed = sandbox.run("cluster g.txt -o c.tsv --json");
    assert_eq!(printed.json()["clusters"], 1 + 2 + 1000);
    assert!(column(&sandbox.text("c.tsv"), 1).into_iter().zip(alone).all(|(among, alone)| among == alone + 1));
    assert!(printed.stderr.contains("the largest component stays one cluster"), "{}", printed.stderr);
}

#[test]
fn small_differences_count_where_every_pair_has_a_weight() {
    let line =
        |(a, b): (u32, u32)| format!("{a} {b} {}\n", 45 + (a * 7 + b * b) % 11 + if a % 3 == b % 3 { 10 } else { 0 });
    let sandbox = Sandbox::with("g", clique(0..90).map(line).collect::<String>());
    assert!(column(&sandbox.run("cluster g").stdout, 1).into_iter().eq((0..90).map(|node| node % 3)));
}

#[test]
fn the_summary_says_first_how_many_how_large_and_whether_by_chance() {
    let sandbox = Sandbox::with_karate();
    let lead = "2 clusters of 16 to 18 nodes. A typical node is in one of 18.\nThe clusters are real: chance does not explain them.\n\n";
    assert!(sandbox.run("cluster karate.tsv -o c.tsv").stderr.starts_with(lead));
    assert!(sandbox.run("evaluate karate.tsv c.tsv").stdout.starts_with(lead));
    let evaluated = sandbox.json("evaluate karate.tsv c.tsv --objective planted");
    assert_eq!(evaluated["objective_value"], sandbox.json("cluster karate.tsv")["bits_saved"]);

    // These save less than nothing, but no random graph of these degrees has as much modularity.
    assert_eq!(sandbox.json("cluster karate.tsv --objective modularity")["beats_chance"], true);
    sandbox.write("odd", (0..34).map(|node| format!("{}\n", node % 2)).collect::<String>());
    assert!(sandbox.run("evaluate karate.tsv odd").stdout.starts_with("2 clusters of 17 nodes.\nChance could explain"));
    sandbox.write("one", "0\n".repeat(34));
    let of_one = sandbox.json("evaluate karate.tsv one");
    assert!(of_one["bits_saved"] == 0.0 && of_one["beats_chance"] == false);
}

#[test]
fn a_graph_too_small_to_beat_chance_is_divided_by_its_score() {
    let summary = Sandbox::with("g", TWO_TRIANGLES).json("cluster g");
    assert!(summary["clusters"] == 2 && summary["beats_chance"] == false);
}

#[test]
fn cliques_that_lie_apart_beat_chance() {
    let summary = Sandbox::with("g", edge_list(clique(0..6).chain(clique(6..12)))).json("cluster g");
    assert!(summary["clusters"] == 2 && summary["bits_saved"] == 1.0 && summary["beats_chance"] == true);
}

#[test]
fn flags_of_modularity_alone_still_mean_modularity() {
    let sandbox = Sandbox::with_karate();
    for flags in ["--resolution 1", "--directed", "--algorithm leiden"] {
        assert_eq!(sandbox.json(&format!("cluster karate.tsv {flags}"))["objective"], "modularity");
    }
    for flag in ["--resolution 2", "--directed"] {
        sandbox.fails(&format!("cluster karate.tsv --objective planted {flag}"), 2, flag.split(' ').next().unwrap());
    }
}

/// Clusters `g.ocg` with a hierarchy, and returns each level's agreement with a truth, finest first.
fn agreement_of_levels(sandbox: &Sandbox, truth: &str) -> Vec<f64> {
    sandbox.run("cluster g.ocg -o c.tsv --hierarchy h.tsv");
    assert_eq!(sandbox.text("c.tsv"), sandbox.run("cluster g.ocg").stdout);
    let levels = sandbox.text("h.tsv").lines().next().unwrap().matches('\t').count();
    let of_level =
        |level| sandbox.measure(&format!("evaluate g.ocg h.tsv --cluster-column {} --truth {truth}", level + 2), "ari");
    (0..levels).map(of_level).collect()
}

#[test]
fn the_hierarchy_has_the_planted_levels_and_no_others() {
    let sandbox = Sandbox::new();
    for flags in ["", "--seed 1 --branching 6 --size 20 --density 0.5", "--seed 2 --links 12"] {
        sandbox.run(&format!("generate hierarchy {flags} -o g.ocg --truth fine.tsv --coarse-truth coarse.tsv"));
        assert!(matches!(agreement_of_levels(&sandbox, "fine.tsv")[..], [1.0, _]), "{flags}");
        assert!(matches!(agreement_of_levels(&sandbox, "coarse.tsv")[..], [_, 1.0]), "{flags}");
    }
    sandbox.run("generate lfr --nodes 5000 -o g.ocg --truth truth.tsv");
    assert_eq!(agreement_of_levels(&sandbox, "truth.tsv"), [1.0]);
}

#[test]
fn within_leaves_real_groups_whole_and_the_unlisted_nodes_together() {
    let sandbox = Sandbox::with("g", edge_list(planted(2000)));
    sandbox.write(
        "some.tsv",
        format!("node\tcluster\n{}", (0..120).map(|node| format!("{node}\t{}\n", node / 80)).collect::<String>()),
    );
    for flags in ["", "--resolution 0.5", "--min-size 30"] {
        let printed = sandbox.run(&format!("cluster g --within some.tsv {flags}"));
        assert!(
            column(&printed.stdout, 1).into_iter().eq((0..2000).map(|node| if node < 120 { 1 + node / 40 } else { 0 })),
            "{flags}"
        );
        assert!(!printed.stderr.contains("--min-size"), "{}", printed.stderr);
    }
    sandbox.run("cluster g --within some.tsv --hierarchy h.tsv");
    assert!(column(&sandbox.text("h.tsv"), 1)[120..].iter().all(|&label| label == 0));
    sandbox.fails("cluster g --within some.tsv --max-size 100 -q", 1, "does not list stay together");
}

#[test]
fn a_search_for_weak_groups_gives_the_same_bytes_on_any_threads_and_when_resumed() {
    let sandbox = Sandbox::new();
    sandbox.run("generate lfr --nodes 12000 --mixing 0.3 --mean-degree 10 --size 3000,5000 -o g.ocg --truth truth.tsv");
    sandbox.run("cluster g.ocg --threads 1 -o c.tsv");
    assert!(sandbox.measure("evaluate g.ocg c.tsv --truth truth.tsv", "ari") > 0.85);
    for is_resumed in [false, true] {
        let summary = sandbox.json("cluster g.ocg --threads 3 --work-dir work -o again.tsv");
        assert_eq!(summary["resumed_levels"] != 0, is_resumed);
        assert!(sandbox.read("again.tsv") == sandbox.read("c.tsv"));
    }
}
