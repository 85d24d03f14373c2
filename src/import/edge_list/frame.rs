//! Chooses the columns of a data frame by the rules for files.

use super::ends::{Ends, find_ends};
use super::preamble::Preamble;
use super::sheet::Sheet;
use super::two_kinds::TwoKinds;
use super::weights;

/// The start of a data frame. An error of its methods is the reason for a refusal.
#[expect(missing_debug_implementations, reason = "it is public only to the Python package")]
pub struct Frame(Sheet);

impl Frame {
    /// `names` are those of its `own_width` columns and then of its index. A missing value in `rows` is empty, and rows
    /// of another width are left out.
    pub fn new(names: Vec<String>, rows: Vec<Vec<String>>, own_width: usize) -> Frame {
        let as_record = |fields: Vec<String>| Vec::from_iter(fields.into_iter().map(String::into_bytes));
        let rows = rows.into_iter().filter(|row| row.len() == names.len()).map(as_record).collect();
        let index = (own_width..names.len()).collect();
        Frame(Sheet { names: as_record(names), has_header: true, rows, index, own_width, lists: Vec::new() })
    }

    /// Completes the `given` columns of the ends, and returns them with a notice for the user. Refuses two kinds of
    /// node whose first rows have ids in common.
    pub fn ends(&self, given: [Option<usize>; 2], weight: Option<usize>) -> Result<Ends, String> {
        let (columns, notice) = find_ends(&self.0, given, weight)?;
        if let Some(mut kinds) = TwoKinds::of(&self.0, columns).filter(|_| given.contains(&None)) {
            kinds.check(&[])?;
        }
        Ok((columns, notice))
    }

    /// Finds the column of the weights, if there is one.
    pub fn weight(&self, ends: [usize; 2], notice: &dyn Fn(String)) -> Result<Option<usize>, String> {
        weights::guess(&self.0, ends, Preamble::default(), notice).map(|(column, _)| column)
    }
}
