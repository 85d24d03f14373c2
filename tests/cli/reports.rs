//! Small inputs after public bug reports and specifications, with their right results in `tests/inputs/reports`.
//!
//! Each line of `cases.jsonl` has commands (`steps`), and the right values of the last one's JSON keys (`expect`).
//! `ids` are all the node ids, `top` is the first answer's root, and `same_as` names the groups that `out.tsv` must
//! equal. An error that holds the text `or_refused_naming` is right too. Each `NAME.sql` is run into `NAME.sqlite`.

use std::process::Command;

use serde_json::Value;

use crate::cases::ids_of;
use crate::support::*;

/// Makes a sandbox with all the files and databases of the cases.
fn sandbox_with_reports() -> Sandbox {
    let sandbox = Sandbox::new();
    let reports = in_project("tests/inputs/reports/.");
    succeeded(Command::new("cp").arg("-R").arg(reports).arg(sandbox.path(".")).output().unwrap());
    for script in sandbox.files_in(".").iter().filter(|name| name.ends_with(".sql")) {
        let database = rusqlite::Connection::open(sandbox.path(&format!("{script}ite"))).unwrap();
        database.execute_batch(&sandbox.text(script)).unwrap();
    }
    sandbox
}

fn texts(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap()).collect()
}

/// Runs the steps of a case, and returns the last one's summary or the first error.
fn run(case: &Value, sandbox: &Sandbox) -> Result<Value, String> {
    let mut summary = Value::Null;
    for step in case["steps"].as_array().unwrap() {
        let result = sandbox.command("").args(texts(step)).args(["--json", "--quiet"]).output().unwrap();
        if !result.status.success() {
            assert_eq!(result.status.code(), Some(1), "{case}");
            return Err(String::from_utf8(result.stderr).unwrap());
        }
        summary = succeeded(result).json();
    }
    Ok(summary)
}

/// Whether one of the expected values is right.
fn holds(key: &str, expected: &Value, summary: &Value, case: &Value, sandbox: &Sandbox) -> bool {
    match key {
        "ids" => {
            let mut ids = texts(expected);
            ids.sort_unstable();
            ids_of(sandbox, "out.ocg") == ids.join(",")
        }
        "top" => summary["answers"][0]["root"] == *expected,
        "same_as" => {
            let graph = case["steps"][0][1].as_str().unwrap();
            sandbox.measure(&format!("evaluate {graph} out.tsv --truth {}", expected.as_str().unwrap()), "ari") == 1.0
        }
        _ => match (summary[key].as_f64(), expected.as_f64()) {
            (Some(actual), Some(expected)) => (actual - expected).abs() < 1e-6,
            _ => summary[key] == *expected,
        },
    }
}

/// Asserts that every case of a kind holds.
fn assert_cases_hold(kind: &str) {
    let sandbox = sandbox_with_reports();
    let cases = sandbox.text("cases.jsonl");
    let cases = cases.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let cases = Vec::from_iter(cases.filter(|case| case["kind"] == kind));
    assert!(!cases.is_empty());
    for case in &cases {
        let mut expected = case["expect"].as_object().unwrap().clone();
        let refusal = expected.remove("or_refused_naming");
        match run(case, &sandbox) {
            Err(error) => {
                assert!(refusal.is_some_and(|text| error.contains(text.as_str().unwrap())), "{case}: {error}")
            }
            Ok(summary) => {
                assert!(!expected.is_empty(), "{case} is not refused");
                for (key, value) in &expected {
                    assert!(holds(key, value, &summary, case, &sandbox), "{case}: {key} in {summary}");
                }
            }
        }
    }
}

#[test]
fn no_file_gives_a_wrong_result() {
    assert_cases_hold("faults");
}

#[test]
fn dumps_are_read_as_published() {
    assert_cases_hold("dumps");
}

#[test]
fn the_default_finds_the_real_groups() {
    assert_cases_hold("clusters");
}

#[test]
fn words_are_found_as_people_type_them() {
    assert_cases_hold("search");
}
