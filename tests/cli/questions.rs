//! `search` reads a question: names of tables and columns, fillers, plurals, typos and ids.

use serde_json::{Value, json};

use crate::databases::database;
use crate::support::*;

/// Makes a sandbox with the store `s.ocs` of a league, in which two players shared nineteen seasons.
pub fn league() -> Sandbox {
    let sandbox = database(&std::fs::read_to_string(in_project("formats/fixtures/store-3/league.sql")).unwrap());
    sandbox.run("index d.db -o s.ocs");
    sandbox
}

fn roots(found: &Value) -> Vec<&str> {
    found["answers"].as_array().unwrap().iter().map(|answer| answer["root"].as_str().unwrap()).collect()
}

#[test]
fn a_word_may_be_a_value_a_table_a_column_or_an_id() {
    let sandbox = league();
    let questions = [
        ("alma whitlock", "player:3"),
        ("whitlock, lou", "player:2"),
        ("tigers", "team:1"),
        ("players from tigers", "player:4"),
        ("which team did alma whitlock play for?", "team:2"),
        ("team salem", "team:1"),
        ("birth city salem", "player:2"),
        ("season 7", "season:7"),
        ("1980", "season:4"),
        ("1.6", "player:3"),
        ("season:12", "season:12"),
        ("list all teams", "team:1"),
        ("herrons", "team:2"),
        ("heron", "team:2"),
        ("alma tra", "player:1"),
        ("de vries", "player:4"),
        ("trask - zzyzx", "player:1"),
    ];
    for (question, root) in questions {
        assert_eq!(roots(&sandbox.json(&format!("search s.ocs {question}")))[0], root, "{question}");
    }
    for unanswerable in ["zzyzx", "teams of zzyzx", "1.61"] {
        let found = sandbox.json(&format!("search s.ocs {unanswerable}"));
        assert!(roots(&found).is_empty() && found["unmatched"].as_array().unwrap().len() == 1, "{found}");
    }
    let quoted = succeeded(sandbox.shell("orcagraph search s.ocs 'teams of alma whitlock' --json")).json();
    assert_eq!(roots(&quoted)[0], "team:2");
    assert_eq!(roots(&sandbox.json("search s.ocs season:12 --rank distance")), ["season:12"]);
}

#[test]
fn an_answer_says_how_each_word_was_read_and_shows_names_and_what_was_asked_for() {
    let sandbox = league();
    let question = "search s.ocs height of whitlok in salem --top 1";
    let text = "took \"height\" as the column height, \"whitlok\" as \"whitlock\" (corrected); ignored \"of\", \"in\"\n\n1. score ";
    let printed = sandbox.run(question).stdout;
    assert!(printed.starts_with(text), "{printed}");
    assert!(printed.contains("\n   player:2  Lou «Whitlock» | birth_city: «Salem» | height: 1.75\n"), "{printed}");
    let found = sandbox.json(question);
    let corrected = json!({ "word": "whitlok", "as": "value", "form": "corrected", "meant": "whitlock", "node": "player:2", "type": "player", "field": "last_name" });
    assert_eq!(found["reading"][2], corrected);
    assert_eq!([&found["reading"][0]["as"], &found["reading"][1]["as"]], ["column", "ignored"]);
    let fields = json!({ "id": 2, "code": "P-2", "first_name": "Lou", "last_name": "Whitlock", "birth_city": "Salem", "height": 1.75 });
    assert_eq!(found["nodes"]["player:2"]["fields"], fields);
    assert_eq!(found["answers"][0]["paths"].as_array().unwrap().len(), 5);
}

#[test]
fn each_connection_between_two_rows_is_an_answer_unless_it_holds_a_barred_word() {
    let sandbox = league();
    let seasons = |flags: &str| {
        let found = sandbox.json(&format!("search s.ocs alma trask lou whitlock --top 50 {flags}"));
        found["nodes"].as_object().unwrap().keys().filter(|id| id.starts_with("season:")).count()
    };
    assert_eq!(seasons(""), 19);
    assert_eq!(seasons("--without 1980 --without season:5"), 17);
    assert_eq!(roots(&sandbox.json("search s.ocs whitlock --without dover")), ["player:2"]);
    assert_eq!(roots(&sandbox.json("search s.ocs trask tigers --rank distance --without salem")), [""; 0]);
    sandbox.fails("search s.ocs trask --without ?", 2, "no letter or digit");
}

#[test]
fn letters_that_differ_stay_apart_and_a_sentence_without_spaces_is_cut_into_known_words() {
    let sandbox = database(
        "CREATE TABLE t (a TEXT); INSERT INTO t VALUES ('мои'), ('мой'), ('北京开会'), ('上海的天气很好'), ('C'), ('C#')",
    );
    sandbox.run("index d.db -o s.ocs");
    for (question, expected) in [("мой", &["t:2"][..]), ("上海天气", &["t:4"]), ("南京", &[]), ("京北", &[])]
    {
        assert_eq!(roots(&sandbox.json(&format!("search s.ocs {question}"))), expected, "{question}");
    }
    assert_eq!(roots(&sandbox.json("search s.ocs c#"))[0], "t:6");
    assert!(sandbox.run("search s.ocs 北京").stdout.contains("«北京»开会"));
}
