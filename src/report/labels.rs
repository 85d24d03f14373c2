//! What a page calls the nodes: by their texts if they have any, and else by their ids.

use super::markup::{beginning, plain};
use crate::graph::{Ids, NodeTexts};

#[derive(Clone, Copy)]
pub(super) struct Labels<'a> {
    pub(super) ids: Ids<'a>,
    pub(super) texts: Option<&'a NodeTexts>,
}

impl Labels<'_> {
    /// Returns the beginning of a node's text, which may be empty.
    pub(super) fn text(&self, node: u32, max_chars: usize) -> String {
        let whole = self.texts.map_or(&[][..], |texts| texts.record(node).text).trim_ascii();
        // A character has up to four bytes, and one more shows that the text goes on.
        let enough = &whole[..whole.len().min(4 * (max_chars + 2))];
        beginning(String::from_utf8_lossy(enough).trim(), max_chars)
    }

    /// Returns a node's text or id, shortened to `max_chars` characters.
    pub(super) fn of(&self, node: u32, max_chars: usize) -> String {
        let text = self.text(node, max_chars);
        plain(&if text.is_empty() { self.ids.text(node as usize) } else { text }, max_chars)
    }
}
