//! Chooses the columns of a data frame by the rules for files.

use crate::import::{Sheet, choose_ends};

/// The start of a data frame, with every value as text. A missing one is empty.
#[derive(Debug)]
pub struct Frame {
    /// The names of the columns, and then those of the index.
    pub names: Vec<String>,
    /// The first rows.
    pub rows: Vec<Vec<String>>,
    /// The number of columns that are not the index.
    pub own_width: usize,
}

impl Frame {
    /// Completes the `given` columns of the ends. Returns them with a notice for the user, or the reason for a refusal.
    pub fn ends(
        self,
        given: [Option<usize>; 2],
        weight: Option<usize>,
    ) -> Result<([usize; 2], Option<String>), String> {
        let as_record = |fields: Vec<String>| Vec::from_iter(fields.into_iter().map(String::into_bytes));
        let sheet =
            Sheet::of_frame(as_record(self.names), self.rows.into_iter().map(as_record).collect(), self.own_width);
        choose_ends(&sheet, given, weight).map(|ends| (ends.columns, ends.notice))
    }
}
