//! Shows one node of an answer: in a line with its name and what matched, or as JSON.

use std::ops::Range;

use serde_json::{Map, Value, json};

use crate::conventions::mentions;
use crate::graph::FIELD_SEPARATOR;
use crate::search::{Field, Node, marked_spans, readable};

/// A longer value is cut to about this many bytes around its first match.
const MAX_TEXT_BYTES: usize = 160;
/// The fields that are shown of a row without a name. Tables tend to start with what matters most.
const LEADING_FIELDS: usize = 2;
/// A piece of text of at most this many capitals and digits is taken for a code.
const MAX_CODE_LETTERS: usize = 3;
/// A column with such a word tells when a row was written, and not what it is.
const BOOKKEEPING_WORDS: &str = "update updated modified created";

/// Returns what stands between the parts of a row's name: a blank within a person's, and else a dot.
fn name_separator(node: &Node) -> &'static str {
    let is_personal =
        |field: &Field| field.is_name && mentions(field.column.as_bytes(), "last lastname family surname");
    if node.fields.iter().any(is_personal) { " " } else { " · " }
}

/// Gives a node's type, text, name and values by column. The one field of a node without columns is `text`.
pub fn node_as_json(node: &Node) -> Value {
    let value_of = |field: &Field| field.is_number.then(|| serde_json::from_str(&field.value).ok()).flatten();
    let mut fields = Map::from_iter(
        node.fields.iter().map(|it| (it.column.clone(), value_of(it).unwrap_or_else(|| json!(it.value)))),
    );
    if fields.is_empty() && !node.text.is_empty() {
        fields.insert("text".into(), json!(node.text));
    }
    let name = Vec::from_iter(node.fields.iter().filter(|field| field.is_name).map(|field| &*field.value));
    json!({ "type": node.node_type, "text": node.text, "name": (!name.is_empty()).then(|| name.join(name_separator(node))), "fields": fields })
}

/// Describes a node in one line: its id, its type unless the id starts with it, and its telling values with the
/// `marked` words. Those are the values of the `columns` that the query touched or, if it names none, all with a mark.
pub(super) fn describe_node(node: &Node, marked: &[&str], columns: &[&str]) -> String {
    let values =
        if node.fields.is_empty() { telling_pieces(node, marked) } else { telling_fields(node, marked, columns) };
    let shown_type = node.node_type.as_ref().filter(|name| !node.id.starts_with(&format!("{name}:")));
    let line = match shown_type {
        Some(node_type) => format!("{} ({node_type})  {values}", node.id),
        None if node.id == node.text => values,
        None => format!("{}  {values}", node.id),
    };
    printable(line.trim_end())
}

/// Shows a row's name, or else its first fields, and then each other field that the query touched.
fn telling_fields(node: &Node, marked: &[&str], columns: &[&str]) -> String {
    let mut leading = if node.fields.iter().any(|field| field.is_name) { 0 } else { LEADING_FIELDS };
    let mut name = Vec::new();
    let mut others = Vec::new();
    for field in &node.fields {
        let value = readable(&field.value);
        let spans = marked_spans(&value, marked);
        let is_leading = leading > 0 && !field.is_key && !mentions(field.column.as_bytes(), BOOKKEEPING_WORDS);
        leading -= usize::from(is_leading);
        if field.is_name {
            name.push(marked_excerpt(&value, &spans));
        } else if is_leading || (columns.is_empty() && !spans.is_empty()) || columns.contains(&&*field.column) {
            others.push(format!("{}: {}", field.column, marked_excerpt(&value, &spans)));
        }
    }
    others.splice(..0, (!name.is_empty()).then(|| name.join(name_separator(node))));
    others.join(FIELD_SEPARATOR)
}

/// Shows the pieces of a text without columns that have a match, and the first few others that are no short codes.
fn telling_pieces(node: &Node, marked: &[&str]) -> String {
    let text = readable(&node.text);
    let mut shown = Vec::new();
    for (index, piece) in text.split(FIELD_SEPARATOR).enumerate() {
        let is_short_code = piece.len() <= MAX_CODE_LETTERS && piece.is_ascii() && !piece.contains(char::is_lowercase);
        if (shown.len() < LEADING_FIELDS && (index == 0 || !is_short_code)) || !marked_spans(piece, marked).is_empty() {
            shown.push(piece);
        }
    }
    let shown = shown.join(FIELD_SEPARATOR);
    marked_excerpt(&shown, &marked_spans(&shown, marked))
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
