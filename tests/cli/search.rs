//! `index`, `search` and `near`, as a user meets them.

use serde_json::json;

use crate::support::*;

/// Makes a sandbox with the store `s.ocs`: two authors of one paper, a third of another, and one who wrote nothing.
fn library() -> Sandbox {
    let sandbox = Sandbox::with("g", "from,to\nann,p1\nbob,p1\np1,vldb\np2,vldb\ncy,p2\nx,y\n");
    let texts = "node\ttype\ttext\nann\tauthor\tAnn Müller\nbob\tauthor\tBob Stone\ncy\tauthor\tCy Stone\n\
        zed\tauthor\tZed Alone\n\
        p1\tpaper\tGraphs on disk\np2\tpaper\tSearch, on graphs\nvldb\tvenue\tVLDB\n\
        x\t\tisland \u{1b}[2J\u{9b}\u{202e}\n";
    sandbox.write("texts.tsv", texts);
    let printed = sandbox.run("index g --text texts.tsv -o s.ocs --lengths unit --max-size 3 --json");
    assert!(printed.json()["largest"].as_u64().unwrap() <= 3);
    let notices = printed.stderr;
    assert!(
        notices.contains("kept 1 node with text and no edge") && notices.contains("no text for 1 node"),
        "{notices}"
    );
    sandbox
}

#[test]
fn answers_are_trees_with_the_matches_marked_and_then_the_blocks_read() {
    let answers = library().run("search s.ocs MULLER stone vldb --top 1 --rank distance").stdout;
    let tree = "1. score 3.000\n   p1 (paper)  Graphs on disk\n   ├─ ann (author)  Ann «Müller»\n   \
        ├─ bob (author)  Bob «Stone»\n   └─ vldb (venue)  «VLDB»\n\nread ";
    assert!(answers.starts_with(tree) && answers.contains(" blocks, "), "{answers}");
}

#[test]
fn json_has_the_promised_keys() {
    let sandbox = library();
    let mut summary = sandbox.json("search s.ocs müller stone --rank distance");
    let answers = json!([
        { "root": "ann", "score": 2.0, "paths": [["ann"], ["ann", "p1", "bob"]] },
        { "root": "cy", "score": 4.0, "paths": [["cy", "p2", "vldb", "p1", "ann"], ["cy"]] },
    ]);
    for answer in summary["answers"].as_array_mut().unwrap() {
        assert_eq!(answer.as_object_mut().unwrap().shift_remove("reading").unwrap()[1]["word"], "stone");
    }
    assert_eq!(summary["answers"], answers);
    assert_eq!(
        summary["nodes"]["vldb"],
        json!({ "type": "venue", "text": "VLDB", "name": null, "fields": { "text": "VLDB" } })
    );
    let near = sandbox.json("near s.ocs disk --type AUTHOR");
    let nodes: Vec<_> = near["answers"].as_array().unwrap().iter().map(|answer| &answer["node"]).collect();
    assert_eq!(nodes, ["ann", "bob", "cy"]);
    for key in ["blocks", "blocks_read", "bytes_read"] {
        assert!(summary[key].as_u64() > Some(0) && near[key].as_u64() > Some(0), "{key}");
    }
    let info = sandbox.json("info s.ocs");
    assert_eq!(counts(&info), (9, 6));
    assert_eq!(info["blocks"], summary["blocks"]);
    assert_eq!(sandbox.json("verify s.ocs")["ok"], true);
}

#[test]
fn a_quoted_term_needs_all_its_words_in_one_node_and_one_word_works() {
    let sandbox = library();
    let roots = |words: &str| {
        let summary = succeeded(sandbox.shell(&format!("orcagraph search s.ocs {words} --json"))).json();
        Vec::from_iter(summary["answers"].as_array().unwrap().iter().map(|answer| answer["root"].clone()))
    };
    assert_eq!(roots("graphs --rank distance"), ["p1", "p2"]);
    assert_eq!(roots("'graphs search'"), ["p2"]);
    assert_eq!(roots("alone"), ["zed"]);
    assert!(roots("'graphs stone' --rank distance").is_empty());
}

#[test]
fn what_cannot_be_answered_is_explained() {
    let sandbox = library();
    assert!(
        sandbox
            .run("search s.ocs ann grpahs --rank distance")
            .stdout
            .starts_with("no node holds \"grpahs\"; near spellings: graphs\nno answer\n")
    );
    assert_eq!(
        sandbox.json("near s.ocs stoen")["unmatched"],
        json!([{ "word": "stoen", "near_spellings": ["stone"] }])
    );
    assert!(sandbox.run("search s.ocs ann island").stdout.starts_with("no answer"));
    sandbox.fails("search s.ocs ann ?! --rank distance", 2, "no letter or digit");
    sandbox.fails("search s.ocs ann --top 0", 2, "--top");
    sandbox.fails("near s.ocs ann --cutoff 0", 2, "--cutoff");
    sandbox.fails("near s.ocs ann --type film", 1, "there are \"author\", \"paper\", \"venue\"");
    sandbox.fails("search g ann", 1, "not a search store");
    sandbox.fails("cluster s.ocs", 1, "this is a search store");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let sandbox = library();
    for command in ["search s.ocs island", "near s.ocs island", "search s.ocs island --json"] {
        let answers = sandbox.run(command).stdout;
        assert!(
            answers.contains("[2J") && !answers.contains(|letter: char| letter.is_control() && letter != '\n'),
            "{answers}"
        );
    }
    assert_eq!(sandbox.json("search s.ocs island")["nodes"]["x"]["text"], "island \u{1b}[2J\u{9b}\u{202e}");
}

#[test]
fn a_batch_keeps_its_cache_warm() {
    let sandbox = library();
    sandbox.write("queries", "\u{feff}ann \"cy stone\"\r\n\r\nann \"cy stone\"\r\nnothing\r\n");
    let batch = sandbox.json("search s.ocs --queries queries");
    let [first, second, third] = &batch["queries"].as_array().unwrap()[..] else { panic!("{batch}") };
    assert_eq!(first["answers"], second["answers"]);
    assert_eq!(first["words"], json!(["ann", "cy stone"]));
    assert!(first["blocks_read"].as_u64() > Some(0) && second["blocks_read"] == 0 && third["answers"] == json!([]));
    sandbox.write("large.ocs", std::fs::read(in_project("formats/fixtures/store-3/large.ocs")).unwrap());
    sandbox.write("far", "w1 w300\nw1 w300\n");
    assert!(sandbox.json("search large.ocs --queries far --cache 0")["queries"][1]["blocks_read"].as_u64() > Some(0));
    sandbox.fails("info s.ocs --loops keep", 2, "do not apply");
}

#[test]
fn a_bad_line_of_a_batch_is_named_and_costs_no_other_answer() {
    let sandbox = library();
    let lines = format!("ann\n\"cy\n\n{}\n{}\nbob\n", "ann ".repeat(65), "x".repeat(2 << 20));
    sandbox.write("queries", lines);
    for command in ["search", "near"] {
        let output = sandbox.command(&format!("{command} s.ocs --queries queries --json")).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && errors.contains("line 2: a quote opens"), "{errors}");
        let batch: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let queries = batch["queries"].as_array().unwrap();
        assert_eq!(json!(Vec::from_iter(queries.iter().map(|query| &query["line"]))), json!([null, 2, 4, 5, null]));
        assert!(queries[0]["answers"][0].is_object() && queries[4]["answers"][0].is_object());
    }
}

#[test]
fn a_term_spreads_however_common_it_is() {
    let found = library().json("near s.ocs stone --cutoff 0.9 --type paper");
    assert_eq!(found["answers"], json!([{ "node": "p1", "score": 0.125 }, { "node": "p2", "score": 0.125 }]));
}

#[test]
fn any_partition_gives_the_blocks_with_or_without_the_nodes_that_have_only_text() {
    let sandbox = library();
    let expected = sandbox.json("search s.ocs ann stone")["answers"].clone();
    for (labels, blocks) in [("0\n0\n1\n1\n1\n0\n2\n2\n", 4), ("0\n0\n1\n1\n1\n0\n2\n2\n2\n", 3)] {
        sandbox.write("parts", labels);
        assert_eq!(sandbox.json("index g --text texts.tsv --clusters parts -o t.ocs --lengths unit")["blocks"], blocks);
        assert_eq!(sandbox.json("search t.ocs ann stone")["answers"], expected);
    }
}

#[test]
fn bad_texts_are_refused() {
    let sandbox = library();
    let tables = [
        ("ann\tAnn\nbob\tBob\n", "need a header"),
        ("node\ttext\nann\tAnn\nann\tAnne\n", "listed again"),
        ("node\ttext\nANN\tAnn\n", "none of its nodes"),
        ("node,text\nann,Ann\nbob,Bob\ncy,Cy, Stone\n", "line 4: 3 fields"),
    ];
    for (table, expected) in tables {
        sandbox.write("bad.txt", table);
        sandbox.fails("index g --text bad.txt -o t.ocs", 1, expected);
    }
    sandbox.fails("index g --text texts.tsv -o texts.tsv", 2, "also an input");
    sandbox.fails("index g --lengths weight -o t.ocs --quiet", 1, "needs a graph with weights");
}

#[test]
fn a_store_is_the_same_for_any_threads_and_memory_and_a_common_word_reads_little() {
    let sandbox = Sandbox::with("g", edge_list(planted(60_000)));
    let row =
        |node: u32| format!("{node},the item{node} of group{} and lot{} {}\n", node / 40, node % 997, "a b c d e f");
    sandbox.write("texts.csv", "node,text\n".to_owned() + &(0..60_000).rev().map(row).collect::<String>());
    sandbox.run("index g --text texts.csv -o s.ocs");
    sandbox.run("index g --text texts.csv -o t.ocs --threads 1 --memory 64M");
    assert!(sandbox.read("s.ocs") == sandbox.read("t.ocs"));
    sandbox.run("verify s.ocs");
    for query in ["the", "the of", "the item777"] {
        let summary = sandbox.json(&format!("search s.ocs {query} --top 3 --rank distance"));
        assert_eq!(summary["answers"].as_array().unwrap().len(), 3, "{query}");
        assert!(
            summary["answers"][0]["score"] == 0.0 && summary["blocks_read"].as_u64() < Some(30),
            "{query}: {summary}"
        );
    }
}

/// Makes a sandbox with the store `s.ocs` of a graph whose words are its ids, and which one query can search all of.
fn planted_store() -> Sandbox {
    let sandbox = Sandbox::with("g", edge_list(planted(60_000)));
    sandbox.run("index g -o s.ocs");
    sandbox
}

#[test]
fn a_query_gives_the_same_answers_within_little_memory_and_stops_at_its_time_limit() {
    let sandbox = planted_store();
    let terms = Vec::from_iter((0..12).map(|term| (term * 4999).to_string())).join(" ");
    for query in [
        format!("search s.ocs {terms}"),
        format!("search s.ocs {terms} --rank distance"),
        format!("near s.ocs {terms} --cutoff 1e-6"),
    ] {
        let whole = sandbox.json(&format!("{query} --time-limit 1000"));
        assert!(whole["complete"] == true && whole["answers"][0].is_object(), "{query}");
        assert_eq!(sandbox.json(&format!("{query} --cache 0 --memory 20M"))["answers"], whole["answers"], "{query}");

        let limit = whole["seconds"].as_f64().unwrap() / 50.0;
        assert_eq!(sandbox.json(&format!("{query} --time-limit {limit}"))["complete"], false, "{query}");
        assert!(sandbox.run(&format!("{query} --time-limit 0")).stdout.starts_with("no answer within --time-limit"));
    }
    for refused in ["search s.ocs 1 --time-limit soon", "near s.ocs 1 --rank relevance"] {
        assert_eq!(sandbox.command(refused).output().unwrap().status.code(), Some(2), "{refused}");
    }
}

#[test]
fn a_query_with_fewer_answers_than_are_wanted_stops_when_no_more_can_come() {
    let aliases = [(7, 100_000), (14, 100_001)];
    let sandbox = Sandbox::with("g", edge_list(planted(60_000).chain(aliases)));
    sandbox.write("texts", "node\ttext\n7\tann\n100000\tann\n14\tbob\n100001\tbob\n");
    let bytes = sandbox.measure("index g --text texts -o s.ocs", "bytes");
    let found = sandbox.json("search s.ocs ann bob --rank distance");
    assert_eq!(found["answers"].as_array().unwrap().len(), 3);
    assert!(found["bytes_read"].as_f64().unwrap() < bytes / 4.0, "{found}");
}

#[test]
fn relevance_prefers_a_whole_field_and_then_a_prominent_node_and_only_telling_fields_are_shown() {
    let sandbox = Sandbox::with("g", "a,b\nc,x\nc,y\nc,z\nd,z\n");
    let texts = "a\tFriends of Lee and others\nb\tLee\nc\tLee | UK | A poet | 1950-01-02 | lee@example.org\nd\tLee | US | A cook | 1960-03-04 | cook@example.org\n";
    sandbox.write("texts", format!("node\ttext\n{texts}"));
    sandbox.run("index g --text texts -o s.ocs");
    let roots = |flags: &str| {
        let found = sandbox.json(&format!("search s.ocs lee {flags}"));
        String::from_iter(found["answers"].as_array().unwrap().iter().map(|answer| answer["root"].as_str().unwrap()))
    };
    assert_eq!(roots("--rank distance"), "abcd");
    assert_eq!(roots("--rank relevance"), "bcda");
    let shown = sandbox.run("search s.ocs lee").stdout;
    assert!(
        shown.contains("c  «Lee» | A poet | «lee»@example.org\n") && shown.contains("d  «Lee» | A cook\n"),
        "{shown}"
    );
}

#[test]
fn a_table_of_texts_is_refused_with_what_is_wrong_in_it() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    let faults = [
        ("node\ttext\n1\ta\n2\tb\n1\tc\n2\td\n", "2 nodes listed again: \"1\", \"2\""),
        ("node\ttext\n1\t\"open\n2\tb\n3\tshut\"\n", "line 2: a quote opens here and runs on"),
    ];
    for (table, expected) in faults {
        sandbox.write("texts", table);
        sandbox.fails("index g --text texts -o s.ocs", 1, expected);
    }
}
