//! Imports run one way, as `docs/architecture.md` says: down the layers, and in no circle of files.
//!
//! The sources are read as tokens. Every path is followed through `use` declarations to the file that defines what
//! it names. Unit tests may use anything, and are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The top-level modules. Each may use only those before it.
const LAYERS: [&str; 18] = [
    "error",
    "observer",
    "parallel",
    "codec",
    "distributed",
    "context",
    "storage",
    "graph",
    "conventions",
    "flow",
    "quality",
    "cluster",
    "import",
    "export",
    "generate",
    "search",
    "report",
    "cli",
];

/// The segments of a path. That of a module starts below the crate's root, whose own is empty.
type Segments = Vec<String>;

/// Splits source text into words, `::` and single characters, without comments and literals.
fn tokenize(mut text: &str) -> Vec<&str> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let len = if text.starts_with("//") {
            text.find('\n').unwrap_or(text.len())
        } else if let Some(len) = literal_len(text) {
            len
        } else if first.is_whitespace() {
            first.len_utf8()
        } else {
            let len = if is_word(first) {
                text.find(|character| !is_word(character)).unwrap_or(text.len())
            } else if text.starts_with("::") {
                2
            } else {
                first.len_utf8()
            };
            tokens.push(&text[..len]);
            len
        };
        text = &text[len..];
    }
    tokens
}

/// Returns the length of the string or character literal that starts `text`, if one does.
fn literal_len(text: &str) -> Option<usize> {
    if let Some(raw) = text.strip_prefix("br").or(text.strip_prefix('r')) {
        let hashes = &raw[..raw.find(|character| character != '#')?];
        let body = raw[hashes.len()..].strip_prefix('"')?;
        let end = format!("\"{hashes}");
        return Some(text.len() - body.len() + body.find(&end)? + end.len());
    }
    let quote = text.chars().next().filter(|first| ['"', '\''].contains(first))?;
    let is_lifetime = quote == '\'' && !text.starts_with("'\\") && text.chars().nth(2) != Some('\'');
    if is_lifetime {
        return None;
    }
    let mut is_escaped = false;
    for (index, character) in text.char_indices().skip(1) {
        if character == quote && !is_escaped {
            return Some(index + 1);
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    None
}

/// Rewrites the paths in inline modules as seen from their file, which is what `super` means there.
fn flatten_inline_modules(tokens: &mut [&str]) {
    // The number of braces that are open within an inline module.
    let mut depth = 0;
    for index in 0..tokens.len() {
        match tokens[..=index] {
            [.., "mod", _, "{"] => depth += 1,
            [.., "{"] if depth > 0 => depth += 1,
            [.., "}"] if depth > 0 => depth -= 1,
            [.., before, "super"] if depth > 0 && before != "::" => tokens[index] = "self",
            _ => {}
        }
    }
}

/// The names that one file imports and mentions.
#[derive(Default)]
struct Module {
    /// The path behind each name that a `use` binds.
    imports: BTreeMap<String, Segments>,
    /// The paths in its code and in its private imports. A re-export alone is no use of a thing.
    used_paths: Vec<Segments>,
}

impl Module {
    fn parse(text: &str) -> Module {
        let mut tokens = tokenize(text.split("#[cfg(test)]\nmod tests {").next().unwrap());
        flatten_inline_modules(&mut tokens);
        let mut module = Module::default();
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            let is_public = rest[0] == "pub";
            if is_public {
                let visibility = if rest[1] == "(" { rest.iter().position(|&token| token == ")").unwrap() } else { 0 };
                rest = &rest[visibility + 1..];
            }
            match rest {
                ["use", next, ..] if *next != "<" => {
                    rest = &rest[1..];
                    let paths = module.parse_use_tree(&mut rest, Vec::new());
                    if !is_public {
                        module.used_paths.extend(paths);
                    }
                }
                // Declaring a module, or naming a field or a method, uses nothing.
                ["mod", _, ..] => rest = &rest[2..],
                [".", ".", ..] => rest = &rest[2..],
                [".", _, ..] => rest = &rest[2..],
                _ => module.used_paths.push(take_path(&mut rest)),
            }
        }
        module
    }

    /// Takes a tree of imports below `prefix` from the tokens, binds its names, and returns its paths.
    fn parse_use_tree(&mut self, tokens: &mut &[&str], mut prefix: Segments) -> Vec<Segments> {
        if tokens[0] != "{" {
            prefix.extend(take_path(tokens).into_iter().filter(|segment| segment != "*"));
        }
        if tokens[0] == "::" {
            *tokens = &tokens[1..];
        }
        if tokens[0] == "{" {
            let mut paths = Vec::new();
            while tokens[0] != "}" {
                *tokens = &tokens[1..];
                if tokens[0] != "}" {
                    paths.extend(self.parse_use_tree(tokens, prefix.clone()));
                }
            }
            *tokens = &tokens[1..];
            return paths;
        }
        prefix.retain(|segment| segment != "self");
        let Some(mut name) = prefix.last().cloned() else { return Vec::new() };
        if let ["as", alias, rest @ ..] = *tokens {
            name = alias.to_string();
            *tokens = rest;
        }
        self.imports.insert(name, prefix.clone());
        vec![prefix]
    }
}

/// Takes one token, and those that `::` joins to it, up to a brace.
fn take_path(tokens: &mut &[&str]) -> Segments {
    let mut path = vec![tokens[0].to_string()];
    *tokens = &tokens[1..];
    while let ["::", segment, rest @ ..] = *tokens
        && *segment != "{"
    {
        path.push(segment.to_string());
        *tokens = rest;
    }
    path
}

/// The files of a library, by the paths of their modules.
#[derive(Default)]
struct Library {
    modules: BTreeMap<Segments, Module>,
}

impl Library {
    /// Reads the project's library.
    fn read() -> Library {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let mut library = Library::default();
        let mut pending = vec![root.clone()];
        while let Some(path) = pending.pop() {
            let name = path.strip_prefix(&root).unwrap();
            if ["bin", "main.rs", "testing.rs", "tests.rs"].iter().any(|outside| name.ends_with(outside)) {
                continue;
            }
            if path.is_dir() {
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                library.add(name, &std::fs::read_to_string(&path).unwrap());
            }
        }
        library
    }

    /// Adds a file, whose name is relative to `src`.
    fn add(&mut self, name: impl AsRef<Path>, text: &str) {
        let mut path =
            Segments::from_iter(name.as_ref().with_extension("").iter().map(|part| part.display().to_string()));
        path.pop_if(|last| last == "mod" || last == "lib");
        self.modules.insert(path, Module::parse(text));
    }

    /// Returns the module that defines what `path` names in the module `origin`, unless another crate does.
    fn resolve(&self, origin: &Segments, path: &[String]) -> Option<Segments> {
        let mut module = origin.clone();
        for (index, segment) in path.iter().enumerate() {
            let child = [&module[..], &path[index..=index]].concat();
            let is_child = self.modules.contains_key(&child);
            // `use name::…::name` starts at another crate, unless there is such a child.
            let import = self.modules[&module].imports.get(segment);
            let import = import.filter(|import| import[0] != *segment || (is_child && import.len() > 1));
            let is_last = index + 1 == path.len();
            match segment.as_str() {
                "crate" | "orcagraph" if index == 0 && !is_last => module.clear(),
                "self" => {}
                "super" => _ = module.pop(),
                // A lone word that is also a child's name is a variable or a function.
                _ if is_child && (!is_last || (import.is_none() && index > 0)) => module = child,
                _ => match import {
                    Some(import) => return self.resolve(&module, &[import, &path[index + 1..]].concat()),
                    None => return (index > 0).then_some(module),
                },
            }
        }
        Some(module)
    }

    /// Returns the other modules that define what a module uses.
    fn dependencies(&self, module: &Segments) -> BTreeSet<Segments> {
        let used = self.modules[module].used_paths.iter().filter_map(|path| self.resolve(module, path));
        used.filter(|other| other != module).collect()
    }

    /// Describes each use or re-export of something from a later layer.
    fn upward_imports(&self) -> Vec<String> {
        let layer_of = |module: &Segments| {
            let layer = LAYERS.iter().position(|layer| *layer == module[0]);
            layer.unwrap_or_else(|| panic!("{} is not among the layers", module[0]))
        };
        let mut violations = Vec::new();
        for (path, module) in self.modules.iter().filter(|(path, _)| !path.is_empty()) {
            let mut sources = self.dependencies(path);
            sources.extend(module.imports.values().filter_map(|import| self.resolve(path, import)));
            for source in sources.iter().filter(|source| !source.is_empty()) {
                if layer_of(source) > layer_of(path) {
                    violations.push(format!("{} uses {}", path.join("::"), source.join("::")));
                }
            }
        }
        violations
    }

    /// Describes the circles that a depth-first search closes. There is one at least, if the library has any.
    fn circles(&self) -> Vec<String> {
        let mut search = CircleSearch::default();
        for module in self.modules.keys() {
            search.visit(self, module);
        }
        search.circles
    }
}

/// The state of a depth-first search along the imports.
#[derive(Default)]
struct CircleSearch {
    visited: BTreeSet<Segments>,
    /// The modules on the way to the current one.
    stack: Vec<String>,
    circles: Vec<String>,
}

impl CircleSearch {
    fn visit(&mut self, library: &Library, module: &Segments) {
        let name = module.join("::");
        if let Some(start) = self.stack.iter().position(|other| *other == name) {
            self.circles.push(format!("{} -> {name}", self.stack[start..].join(" -> ")));
        } else if self.visited.insert(module.clone()) {
            self.stack.push(name);
            for dependency in library.dependencies(module) {
                self.visit(library, &dependency);
            }
            self.stack.pop();
        }
    }
}

#[test]
fn no_layer_uses_a_later_one() {
    let library = Library::read();
    for layer in LAYERS {
        assert!(library.modules.contains_key(&vec![layer.to_string()]), "{layer} is not a module");
    }
    let violations = library.upward_imports();
    assert!(violations.is_empty(), "{violations:#?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = Library::read().circles();
    assert!(circles.is_empty(), "{circles:#?}");
}

/// Makes a library of two layers, in which `storage` has the given text and `graph` re-exports a type that uses it.
fn example(storage: &str) -> Library {
    let mut library = Library::default();
    library.add("lib.rs", "mod graph; mod storage; pub use graph::{Graph, Layout as Shape};");
    library.add("graph/mod.rs", "mod file; pub use self::file::{Graph, Layout};");
    library.add("graph/file.rs", "use crate::storage::Bytes; pub struct Graph(Bytes); pub enum Layout {}");
    library.add("storage.rs", storage);
    library
}

#[test]
fn imports_are_seen_through_the_root_and_through_re_exports() {
    for storage in [
        "use crate::graph::Graph;",
        "use crate::Graph;",
        "use crate::{storage::{self}, Shape as Other,};",
        "use orcagraph::Graph;",
        "use super::graph::file::*;",
        "fn open<'a>(quote: &'a str) { if quote == '\"' { crate::Graph::open() } }",
    ] {
        let library = example(storage);
        assert_eq!(library.upward_imports(), ["storage uses graph::file"], "{storage}");
        assert_eq!(library.circles(), ["graph::file -> storage -> graph::file"], "{storage}");
    }
}

#[test]
fn comments_strings_inline_modules_and_unit_tests_import_nothing() {
    for storage in [
        "/// See [`crate::Graph`].\npub(crate) struct Bytes;",
        r##"const TEXTS: [&str; 2] = ["\" crate::Graph", r#"" crate::Graph"#];"##,
        "struct Graph; mod inner { use super::*; use super::Graph; }",
        "#[cfg(test)]\nmod tests { use crate::Graph; }",
    ] {
        let library = example(storage);
        assert!(library.upward_imports().is_empty() && library.circles().is_empty(), "{storage}");
    }
}
