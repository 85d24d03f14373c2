//! Shows one answer to a query: as a tree with the matches marked, or as JSON.

use serde_json::{Value, json};

use super::nodes::{describe_node, printable};
use crate::search::{Connection, Form, NearNode, Node, ReadWord, Role};

/// An answer of `search` or of `near`, which can be shown.
pub trait Answer {
    /// What to say when all words match and there is still no answer.
    const NO_ANSWER: &str;

    /// Lists the nodes that the answer names.
    fn nodes(&self) -> impl Iterator<Item = &Node>;

    fn to_json(&self) -> Value;

    /// Says how it takes the words of its query.
    fn reading(&self) -> &[ReadWord] {
        &[]
    }

    /// Formats the answer for a reader. `rank` counts from 1, and `terms` is the query.
    fn to_text(&self, rank: usize, terms: &[String]) -> String;
}

impl Answer for Connection {
    const NO_ANSWER: &str = "no answer: no path joins these words\n";

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.paths.iter().flatten()
    }

    fn to_json(&self) -> Value {
        let paths: Vec<Vec<&String>> =
            self.paths.iter().map(|path| path.iter().map(|node| &node.id).collect()).collect();
        json!({ "root": self.root.id, "score": self.score, "paths": paths, "reading": reading_as_json(&self.reading) })
    }

    fn reading(&self) -> &[ReadWord] {
        &self.reading
    }

    fn to_text(&self, rank: usize, _terms: &[String]) -> String {
        let fits_decimals = self.score == 0.0 || (1e-2..1e12).contains(&self.score);
        let score = if fits_decimals { format!("{:.3}", self.score) } else { format!("{:.3e}", self.score) };
        let mut text = format!("{rank}. score {score}\n");
        draw_tree(self.paths.iter().map(Vec::as_slice).collect(), &self.reading, "   ", "   ", &mut text);
        text + "\n"
    }
}

impl Answer for NearNode {
    const NO_ANSWER: &str = "no answer: the activation reached no such node; a lower --cutoff spreads it further\n";

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        std::iter::once(&self.node)
    }

    fn to_json(&self) -> Value {
        json!({ "node": self.node.id, "score": self.score })
    }

    fn to_text(&self, rank: usize, terms: &[String]) -> String {
        format!(
            "{rank:>2}. {:.6}  {}\n",
            self.score,
            describe_node(&self.node, &Vec::from_iter(terms.iter().map(String::as_str)), &[])
        )
    }
}

/// Lists how each word was taken. A `form` is given only if the word was not taken as it was typed.
pub(super) fn reading_as_json(reading: &[ReadWord]) -> Value {
    let as_json = |read: &ReadWord| {
        let role = match read.role {
            Role::Value => "value",
            Role::Table => "table",
            Role::Column => "column",
            Role::Ignored => "ignored",
        };
        let mut object = json!({ "word": read.word, "as": role });
        let form = name_of(read.form).map(String::from);
        let details = [
            ("form", &form),
            ("meant", &read.meant),
            ("node", &read.node),
            ("type", &read.table),
            ("field", &read.column),
        ];
        for (key, value) in details.into_iter().filter(|(_, value)| value.is_some()) {
            object[key] = json!(value);
        }
        object
    };
    reading.iter().map(as_json).collect()
}

fn name_of(form: Form) -> Option<&'static str> {
    match form {
        Form::Exact => None,
        Form::Inflected => Some("inflected"),
        Form::Completed => Some("completed"),
        Form::Corrected => Some("corrected"),
        Form::Id => Some("id"),
    }
}

/// Says in a line which words were taken for anything but the values that they spell. It is empty if none were.
pub(super) fn reading_as_text(reading: &[ReadWord]) -> String {
    let mut notes = Vec::new();
    for ReadWord { word, role, form, meant, .. } in reading {
        let meant = meant.as_deref().unwrap_or_default();
        notes.extend(match (role, form) {
            (Role::Table, _) => Some(format!("\"{word}\" as the table {meant}")),
            (Role::Column, _) => Some(format!("\"{word}\" as the column {meant}")),
            (Role::Value, Form::Inflected | Form::Completed | Form::Corrected) => {
                name_of(*form).map(|form| format!("\"{word}\" as \"{meant}\" ({form})"))
            }
            _ => None,
        });
    }
    let ignored = reading.iter().filter(|read| read.role == Role::Ignored).map(|read| format!("\"{}\"", read.word));
    let clauses = [("took", notes), ("ignored", ignored.collect())].into_iter().filter(|(_, words)| !words.is_empty());
    printable(&Vec::from_iter(clauses.map(|(verb, words)| format!("{verb} {}", words.join(", ")))).join("; "))
}

/// Draws paths that start at one node, whose line starts with `first_indent`.
///
/// A chain keeps its indent, so that long paths stay narrow.
fn draw_tree(mut paths: Vec<&[Node]>, reading: &[ReadWord], first_indent: &str, indent: &str, text: &mut String) {
    let mut line_start = first_indent.to_owned();
    let subtrees = loop {
        let node = &paths[0][0];
        let own = |role| reading.iter().filter(move |read| read.role == role && read.node.as_ref() == Some(&node.id));
        let marked = Vec::from_iter(
            own(Role::Value).filter(|read| read.form != Form::Id).filter_map(|read| read.meant.as_deref()),
        );
        let columns =
            Vec::from_iter(own(Role::Value).chain(own(Role::Column)).filter_map(|read| read.column.as_deref()));
        *text += &format!("{line_start}{}\n", describe_node(node, &marked, &columns));

        let mut subtrees = split_by_next_node(&paths);
        if subtrees.len() != 1 {
            break subtrees;
        }
        paths = subtrees.remove(0);
        line_start = format!("{indent}→ ");
    };
    let count = subtrees.len();
    for (index, subtree) in subtrees.into_iter().enumerate() {
        let is_last = index + 1 == count;
        let fork = if is_last { "└─ " } else { "├─ " };
        let below_fork = if is_last { "   " } else { "│  " };
        draw_tree(subtree, reading, &format!("{indent}{fork}"), &format!("{indent}{below_fork}"), text);
    }
}

/// Takes the first node off each path, and groups the paths that go on by their next node.
fn split_by_next_node<'a>(paths: &[&'a [Node]]) -> Vec<Vec<&'a [Node]>> {
    let mut subtrees: Vec<Vec<&[Node]>> = Vec::new();
    for rest in paths.iter().map(|path| &path[1..]) {
        let Some(next) = rest.first() else { continue };
        match subtrees.iter_mut().find(|subtree| subtree[0][0].id == next.id) {
            Some(subtree) => subtree.push(rest),
            None => subtrees.push(vec![rest]),
        }
    }
    subtrees
}
