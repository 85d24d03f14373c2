//! Shows one answer to a query: as a tree with the matches marked, or as JSON.

use std::ops::Range;

use serde_json::{Value, json};

use crate::search::{Connection, NearNode, Node, matching_spans};

/// A longer text is cut to about this many bytes around its first match.
const MAX_TEXT_BYTES: usize = 160;

/// What stands between the columns in the text of a database's row.
const FIELD_SEPARATOR: &str = " | ";
/// The fields of a row that are shown without a match. Tables tend to start with what names a row.
const LEADING_FIELDS: usize = 2;
/// A field of at most this many capitals and digits is taken for a code.
const MAX_CODE_LETTERS: usize = 3;

/// An answer of `search` or of `near`, which can be shown.
pub trait Answer {
    /// What to say when all words match and there is still no answer.
    const NO_ANSWER: &str;

    /// Lists the nodes that the answer names.
    fn nodes(&self) -> impl Iterator<Item = &Node>;

    fn to_json(&self) -> Value;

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
        json!({ "root": self.root.id, "score": self.score, "paths": paths })
    }

    fn to_text(&self, rank: usize, terms: &[String]) -> String {
        let fits_decimals = self.score == 0.0 || (1e-2..1e12).contains(&self.score);
        let score = if fits_decimals { format!("{:.3}", self.score) } else { format!("{:.3e}", self.score) };
        let mut text = format!("{rank}. score {score}\n");
        let branches = terms.iter().zip(&self.paths).map(|(term, path)| Branch { term, path }).collect();
        draw_tree(branches, "   ", "   ", &mut text);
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
        format!("{rank:>2}. {:.6}  {}\n", self.score, describe_node(&self.node, &Vec::from_iter(terms)))
    }
}

/// What is left to draw of the path to one term's match.
struct Branch<'a> {
    term: &'a String,
    /// Never empty. The last node is the match.
    path: &'a [Node],
}

/// Draws branches that start at one node, whose line starts with `first_indent`.
///
/// A chain keeps its indent, so that long paths stay narrow.
fn draw_tree(mut branches: Vec<Branch>, first_indent: &str, indent: &str, text: &mut String) {
    let mut line_start = first_indent.to_owned();
    let subtrees = loop {
        let node = &branches[0].path[0];
        let terms_matched_here: Vec<&String> =
            branches.iter().filter(|branch| branch.path.len() == 1).map(|branch| branch.term).collect();
        *text += &format!("{line_start}{}\n", describe_node(node, &terms_matched_here));

        let mut subtrees = split_by_next_node(&branches);
        if subtrees.len() != 1 {
            break subtrees;
        }
        branches = subtrees.remove(0);
        line_start = format!("{indent}→ ");
    };
    let count = subtrees.len();
    for (index, subtree) in subtrees.into_iter().enumerate() {
        let is_last = index + 1 == count;
        let fork = if is_last { "└─ " } else { "├─ " };
        let below_fork = if is_last { "   " } else { "│  " };
        draw_tree(subtree, &format!("{indent}{fork}"), &format!("{indent}{below_fork}"), text);
    }
}

/// Takes the first node off each branch, and groups the branches that go on by their next node.
fn split_by_next_node<'a>(branches: &[Branch<'a>]) -> Vec<Vec<Branch<'a>>> {
    let mut subtrees: Vec<Vec<Branch>> = Vec::new();
    for branch in branches {
        let rest = Branch { term: branch.term, path: &branch.path[1..] };
        let Some(next) = rest.path.first() else { continue };
        match subtrees.iter_mut().find(|subtree| subtree[0].path[0].id == next.id) {
            Some(subtree) => subtree.push(rest),
            None => subtrees.push(vec![rest]),
        }
    }
    subtrees
}

/// Describes a node in one line: its id, its type unless the id starts with it, and its text with `terms` marked.
fn describe_node(node: &Node, terms: &[&String]) -> String {
    let text = telling_fields(node, terms);
    let excerpt = marked_excerpt(&text, &matching_spans(&text, terms));
    let shown_type = node.node_type.as_ref().filter(|name| !node.id.starts_with(&format!("{name}:")));
    let line = match shown_type {
        Some(node_type) => format!("{} ({node_type})  {excerpt}", node.id),
        None if node.id == node.text => excerpt,
        None => format!("{}  {excerpt}", node.id),
    };
    printable(line.trim_end())
}

/// Returns the fields of a node's text that hold a term, and the first few others that are no short codes.
///
/// A row's first field is taken for its name however short it is, unless the row links others and so has a key of
/// several columns.
fn telling_fields(node: &Node, terms: &[&String]) -> String {
    let is_link =
        node.node_type.as_ref().is_some_and(|table| node.id.starts_with(&format!("{table}:"))) && node.id.contains(',');
    let mut spans = matching_spans(&node.text, terms).into_iter().peekable();
    let mut shown = Vec::new();
    let mut next_start = 0;
    for (index, field) in node.text.split(FIELD_SEPARATOR).enumerate() {
        let is_short_code =
            field.chars().count() <= MAX_CODE_LETTERS && !field.contains(char::is_lowercase) && field.is_ascii();
        let is_name = index == 0 && !is_link;
        let is_leading = shown.len() < LEADING_FIELDS && (is_name || !is_short_code);
        next_start += field.len() + FIELD_SEPARATOR.len();
        let matches = std::iter::from_fn(|| spans.next_if(|span| span.start < next_start)).count();
        if is_leading || matches > 0 {
            shown.push(field);
        }
    }
    shown.join(FIELD_SEPARATOR)
}

/// Cuts a text down to the part around its first match, and puts each match there in «marks».
fn marked_excerpt(text: &str, matches: &[Range<usize>]) -> String {
    let wanted_start = matches.first().map_or(0, |first| first.start.saturating_sub(MAX_TEXT_BYTES / 4));
    let latest_start = text.len().saturating_sub(MAX_TEXT_BYTES);
    let start = char_boundary_before(text, wanted_start.min(latest_start));
    let end = char_boundary_before(text, start + MAX_TEXT_BYTES);

    let mut excerpt = String::new();
    if start > 0 {
        excerpt.push('…');
    }
    let mut position = start;
    for span in matches.iter().filter(|span| span.end <= end) {
        excerpt += &format!("{}«{}»", &text[position..span.start], &text[span.clone()]);
        position = span.end;
    }
    excerpt += &text[position..end];
    if end < text.len() {
        excerpt.push('…');
    }
    excerpt
}

/// Returns the last boundary between characters that is not after `position`.
fn char_boundary_before(text: &str, position: usize) -> usize {
    (0..=position.min(text.len())).rfind(|&index| text.is_char_boundary(index)).unwrap_or(0)
}

/// Escapes every character that would command a terminal, end a line or reverse the direction of the text.
pub fn printable(text: &str) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        if letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            escaped.extend(letter.escape_default());
        } else {
            escaped.push(letter);
        }
    }
    escaped
}
