//! Imports run one way, as `docs/architecture.md` says.

use std::path::Path;

use crate::support::in_project;

/// Each may use only those before it.
const LAYERS: [&str; 16] = [
    "error",
    "observer",
    "parallel",
    "codec",
    "distributed",
    "context",
    "storage",
    "graph",
    "conventions",
    "quality",
    "cluster",
    "import",
    "export",
    "generate",
    "search",
    "report",
];

/// Without the tests, which may use anything.
fn source(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| entry.unwrap().path())
            .filter(|path| !path.ends_with("tests.rs"))
            .map(|path| source(&path))
            .collect(),
        Err(_) => {
            let text =
                std::fs::read_to_string(path).or_else(|_| std::fs::read_to_string(path.with_extension("rs"))).unwrap();
            text.split("#[cfg(test)]\nmod tests {").next().unwrap().into()
        }
    }
}

#[test]
fn no_layer_uses_a_later_one() {
    for (at, layer) in LAYERS.iter().enumerate() {
        let source = source(&in_project("src").join(layer));
        for later in &LAYERS[at + 1..] {
            assert!(!source.contains(&format!("crate::{later}::")), "{layer} uses {later}");
        }
    }
}
