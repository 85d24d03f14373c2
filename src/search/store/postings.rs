//! Lists of the nodes that hold a word, as the keyword index and a query keep them.

use crate::search::text::Fit;
use crate::storage::leb128::{Decoder, put, put_step};

/// A node that holds a word.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Posting {
    pub(crate) position: u32,
    pub(crate) rank: u32,
    /// What the node's relevance is judged by. A query that ranks by distance drops it.
    pub(crate) details: Option<Details>,
}

/// How well a word fits a node, and how prominent the node is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Details {
    pub(crate) fit: Fit,
    pub(crate) degree: u32,
}

/// A coded list of postings, in which each is given by its steps from the one before.
#[derive(Default)]
pub(crate) struct PostingList {
    pub(super) bytes: Vec<u8>,
    last: Posting,
}

impl PostingList {
    /// Appends a posting. All or none of a list's must have details.
    #[inline]
    pub(crate) fn push(&mut self, posting: Posting) {
        put_step(&mut self.bytes, &mut self.last.position, posting.position);
        put_step(&mut self.bytes, &mut self.last.rank, posting.rank);
        if let Some(Details { fit, degree }) = posting.details {
            self.bytes.extend([fit.field_words, fit.text_words]);
            put(&mut self.bytes, degree);
        }
        self.last.details = posting.details;
    }

    pub(crate) fn iter(&self) -> Postings<'_> {
        Postings {
            decoder: Decoder::new(&self.bytes),
            has_details: self.last.details.is_some(),
            last: Posting::default(),
        }
    }
}

/// Decodes a list of postings. It ends early at a fault.
#[derive(Clone)]
pub(crate) struct Postings<'a> {
    pub(super) decoder: Decoder<'a>,
    has_details: bool,
    last: Posting,
}

impl<'a> Postings<'a> {
    pub(super) fn stored(bytes: &'a [u8]) -> Self {
        Postings { decoder: Decoder::new(bytes), has_details: true, last: Posting::default() }
    }

    /// Visits the postings, or gives `None` unless they ascend from `next_position` on, and stay below `nodes`.
    pub(super) fn for_each_checked(
        mut self,
        next_position: &mut u32,
        nodes: u32,
        mut visit: impl FnMut(Posting),
    ) -> Option<()> {
        while !self.decoder.is_empty() {
            let posting =
                self.next().filter(|next| (*next_position..nodes).contains(&next.position) && next.rank < nodes)?;
            *next_position = posting.position + 1;
            visit(posting);
        }
        Some(())
    }
}

impl Iterator for Postings<'_> {
    type Item = Posting;

    #[inline]
    fn next(&mut self) -> Option<Posting> {
        self.decoder.step(&mut self.last.position)?;
        self.decoder.step(&mut self.last.rank)?;
        if self.has_details {
            let fit = Fit { field_words: self.decoder.plain()?, text_words: self.decoder.plain()? };
            self.last.details = Some(Details { fit, degree: self.decoder.u32()? });
        }
        Some(self.last)
    }
}
