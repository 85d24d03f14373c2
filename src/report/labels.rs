//! What a page calls the nodes: by their texts if they have any, and else by their ids.

use std::borrow::Cow;

use super::markup::{beginning, escaped};
use crate::graph::{Ids, NodeTexts};

#[derive(Clone, Copy)]
pub(super) struct Labels<'a> {
    pub(super) ids: Ids<'a>,
    pub(super) texts: Option<&'a NodeTexts>,
}

impl<'a> Labels<'a> {
    /// Returns a node's text, which may be empty.
    pub(super) fn text(&self, node: u32) -> Cow<'a, str> {
        String::from_utf8_lossy(self.texts.map_or(&[], |texts| texts.type_and_text(node).1))
    }

    /// Returns a node's text or id, of at most `max_chars` characters, and not yet escaped if it is an id.
    pub(super) fn of(&self, node: u32, max_chars: usize) -> String {
        match self.text(node).trim() {
            "" => self.ids.text(node as usize),
            text => beginning(text, max_chars),
        }
    }

    /// Returns the HTML of a node's text or id.
    pub(super) fn escaped(&self, node: u32, max_chars: usize) -> String {
        escaped(&self.of(node, max_chars), max_chars)
    }
}
