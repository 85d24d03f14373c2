//! `local`: the cluster around a node, from the parts of the file that it reaches.

use crate::support::*;

#[test]
fn rows_are_seed_and_node_under_the_original_ids() {
    let sandbox =
        Sandbox::with("g", "source,target\nann,bob\nann,cy\nbob,cy\ncy,-7\n-7,=x\n-7,zoë\n=x,zoë\nsolo,solo\n");
    let Printed { stdout: table, stderr: text } = sandbox.run("local g bob -7 solo");
    assert_eq!(table, "seed\tnode\nbob\tann\nbob\tbob\nbob\tcy\n-7\t-7\n-7\t=x\n-7\tzoë\nsolo\tsolo\n");
    assert!(text.contains("conductance"), "{text}");
    let summary = sandbox.json("local g zoë solo -o c.csv");
    assert_eq!(summary["clusters"][0]["conductance"], 1.0 / 7.0);
    assert_eq!(summary["clusters"][1]["conductance"], serde_json::Value::Null);
    assert!(sandbox.text("c.csv").contains("zoë,'=x\n"));
    sandbox.fails("local g bob nobody -o d.csv", 1, "no node \"nobody\"");
}

#[test]
fn a_planted_group_is_found_in_either_layout_for_any_kind_of_ids() {
    for spell in [
        |node: u32| node.to_string(),
        |node: u32| (7 * node).to_string(),
        |node: u32| format!("-{}", node + 1),
        |node: u32| format!("n{node}"),
    ] {
        let sandbox =
            Sandbox::with("g", planted(4000).map(|(a, b)| format!("{} {}\n", spell(a), spell(b))).collect::<String>());
        for layout in ["packed", "plain"] {
            assert_eq!(sandbox.json(&format!("convert g -o g.ocg --layout {layout}"))["layout"], layout);
            let summary = sandbox.json(&format!("local g.ocg {} --algorithm nibble --max-size 60", spell(2010)));
            let nodes = summary["clusters"][0]["nodes"].as_array().unwrap();
            assert!(nodes.len() == 40 && (2000..2040).all(|node| nodes.contains(&spell(node).into())), "{nodes:?}");
        }
    }
}

#[test]
fn damage_is_an_error_where_the_walk_goes_and_is_not_read_elsewhere() {
    let sandbox = Sandbox::with("g", edge_list((1..400_000).map(|node| (node - 1, node))));
    sandbox.run("convert g -o g.ocg");
    let expected = sandbox.run("local g.ocg 200000").stdout;
    let mut bytes = sandbox.read("g.ocg");
    bytes[600] ^= 1;
    sandbox.write("g.ocg", bytes);
    assert_eq!(sandbox.run("local g.ocg 200000").stdout, expected);
    sandbox.fails("local g.ocg 5", 1, "checksum");
}

#[test]
fn every_node_of_a_caveman_graph_leads_to_its_cave() {
    let sandbox = Sandbox::new();
    for (model, flags) in [("", ""), ("--caves 6 --size 5,60 --seed 1", ""), ("--caves 8 --density 1", "--paper")] {
        sandbox.run(&format!("generate caveman {model} -o g.ocg --truth caves"));
        let caves = column(&sandbox.text("caves"), 1);
        sandbox.write("seeds", (0..caves.len()).map(|node| format!("{node}\n")).collect::<String>());
        let summary = sandbox.json(&format!("local g.ocg --seed-nodes seeds {flags}"));
        assert_eq!(summary["clusters"].as_array().unwrap().len(), caves.len());
        for (cluster, cave) in summary["clusters"].as_array().unwrap().iter().zip(&caves) {
            let expected = (0..caves.len()).filter(|&node| caves[node] == *cave).map(|node| node.to_string());
            assert_eq!(cluster["nodes"], expected.collect::<serde_json::Value>(), "{model}");
            assert!(cluster["fitness"].as_f64() > Some(0.5) && cluster["visited"].as_u64() >= cluster["size"].as_u64());
        }
        sandbox.run(&format!("cluster g.ocg --algorithm annealing {flags} -o c"));
        assert_eq!(sandbox.measure("evaluate g.ocg c --truth caves", "ari"), 1.0);
    }
}

#[test]
fn with_directions_only_outgoing_edges_count() {
    // All point to a triangle, which points nowhere else.
    let sandbox = Sandbox::with(
        "g",
        format!("1 2\n2 1\n2 3\n3 2\n3 1\n1 3\n{}", edge_list((4..40).map(|fan| (fan, 1 + fan % 3)))),
    );
    assert_eq!(sandbox.json("convert g --keep-directions -o g.ocg")["directed"], true);
    sandbox.run("convert g.ocg --layout plain -o plain.ocg");
    sandbox.write("names", (1..40).map(|node| format!("n{}\n", 99 - node)).collect::<String>());
    sandbox.run("convert g.ocg --labels names -o named.ocg");
    for arguments in ["g.ocg 1", "plain.ocg 2", "named.ocg n98", "g 3 --keep-directions"] {
        let cluster = &sandbox.json(&format!("local {arguments}"))["clusters"][0];
        assert_eq!(cluster["size"], 3, "{arguments}");
        assert_eq!(cluster["fitness"], 1.0, "{arguments}");
    }
    assert!(sandbox.json("local g 1")["clusters"][0]["fitness"].as_f64() < Some(0.5));
    assert_eq!(sandbox.run("cluster g.ocg").stdout, sandbox.run("cluster g").stdout);
    sandbox.run("verify named.ocg");
    Sandbox::with("g.graph", "2 1\n2\n1\n").fails("info g.graph --keep-directions", 2, "undirected");
}

#[test]
fn annealing_is_the_same_on_any_threads_and_takes_only_its_own_flags() {
    let sandbox = Sandbox::with("g", edge_list(planted(6000)));
    for command in ["local g 1 700 5999", "cluster g --algorithm annealing"] {
        assert_eq!(
            sandbox.run(&format!("{command} --threads 1")).stdout,
            sandbox.run(&format!("{command} --threads 3")).stdout
        );
    }
    sandbox.fails("local g 1 --max-steps 3", 2, "nibble only");
    sandbox.fails("local g 1 --algorithm nibble --steps 3", 2, "annealing only");
    sandbox.fails("cluster g --restarts 3", 2, "annealing only");
}
