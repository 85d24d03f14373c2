//! The texts of a graph's nodes, kept as records: a header, then a node's id, then its text.

use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::graph::Graph;
use crate::storage::{Audience, Bytes, Spill};

/// The entry of [`NodeTexts::starts`] for a node without a text.
pub(super) const NO_TEXT: u64 = 0;

/// A text for some or all nodes of a graph, from [`read_texts`](crate::import::read_texts). They lie in temporary files.
#[derive(Debug)]
pub struct NodeTexts {
    records: Bytes,
    /// A `u64` for each node: where its record starts, plus 1; or [`NO_TEXT`].
    starts: Bytes,
    /// Who may read the file that they come from.
    pub(crate) audience: Audience,
}

impl NodeTexts {
    /// Takes records, and for each node where its own starts, plus 1; or [`NO_TEXT`].
    pub(crate) fn new(records: Bytes, starts: Vec<u64>, context: &Context) -> Result<NodeTexts> {
        let mut spilled = Spill::new(context.spill_path());
        spilled.append(bytemuck::cast_slice(&starts))?;
        Ok(NodeTexts { records, starts: spilled.into_bytes()?, audience: Audience::default() })
    }

    /// Returns a node's record, which is empty if it has no text.
    pub(crate) fn record(&self, node: u32) -> NodeRecord<'_> {
        match bytemuck::cast_slice::<u8, u64>(&self.starts)[node as usize] {
            NO_TEXT => NodeRecord::default(),
            start => NodeRecord::read(&self.records, start as usize - 1),
        }
    }

    /// Returns a node's text, which may be empty, with its end cut off if it has more than `max_chars` characters.
    pub(crate) fn beginning(&self, node: u32, max_chars: usize) -> String {
        let whole = self.record(node).text.trim_ascii();
        // A character has up to four bytes, and one more shows that the text goes on.
        let enough = String::from_utf8_lossy(&whole[..whole.len().min(4 * (max_chars + 2))]);
        let text = enough.trim();
        match text.chars().nth(max_chars) {
            None => text.into(),
            Some(_) => text.chars().take(max_chars - 1).chain(['…']).collect(),
        }
    }

    /// Fails unless these may be the texts of `graph`.
    pub(crate) fn check_fit(&self, graph: &Graph) -> Result<()> {
        if self.starts.len() == graph.node_count() * size_of::<u64>() {
            return Ok(());
        }
        Err(Error::Impossible("the texts were read for a graph with another number of nodes".into()))
    }
}

/// The size of a header, which has the lengths of the id and the text, and the number of the type.
const HEADER_BYTES: usize = size_of::<[u32; 3]>();

/// The id, the text and the type of one node.
#[derive(Clone, Copy, Default)]
pub(crate) struct NodeRecord<'a> {
    pub(crate) id: &'a [u8],
    pub(crate) text: &'a [u8],
    pub(crate) type_number: u32,
}

impl<'a> NodeRecord<'a> {
    /// Reads the record that starts at byte `start`.
    pub(crate) fn read(bytes: &'a [u8], start: usize) -> Self {
        let [id_len, text_len, type_number] = bytemuck::pod_read_unaligned::<[u32; 3]>(&bytes[start..][..HEADER_BYTES]);
        let (id, rest) = bytes[start + HEADER_BYTES..].split_at(id_len as usize);
        NodeRecord { id, text: &rest[..text_len as usize], type_number }
    }

    /// Appends the record to `spill`.
    pub(crate) fn write(&self, spill: &mut Spill) -> Result<()> {
        let Ok(text_len) = u32::try_from(self.text.len()) else {
            return Err(Error::Impossible(format!("the text of {} is longer than 4 GiB", excerpt(self.id))));
        };
        spill.append(bytemuck::bytes_of(&[self.id.len() as u32, text_len, self.type_number]))?;
        spill.append(self.id)?;
        spill.append(self.text)
    }

    /// Iterates over all records, each with the byte at which it starts.
    pub(crate) fn all_in(bytes: &'a [u8]) -> impl Iterator<Item = (usize, Self)> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let start = (next < bytes.len()).then_some(next)?;
            let record = NodeRecord::read(bytes, start);
            next += HEADER_BYTES + record.id.len() + record.text.len();
            Some((start, record))
        })
    }
}
