//! Checks how ids are spelled: removes the apostrophes that our own CSV puts before formulas, and points out ids
//! that look like mistakes.

use super::evidence::without_point;
use super::sheet::Sheet;
use crate::context::Context;
use crate::conventions::{behind_apostrophe, needs_neutralising};
use crate::error::{Result, excerpt};
use crate::graph::{EdgeBatch, is_integer};
use crate::import::input::{Origin, is_numeric};
use crate::import::table::{MISSING, Separator, Table};

/// What has been seen so far of the spelling of one file's ids.
pub(super) struct Spelling<'a> {
    origin: &'a Origin,
    /// Whether ids that a spreadsheet would run are behind apostrophes, as `export` writes them.
    is_neutralised: bool,
    /// The first id that a spreadsheet would run and that has no apostrophe, and the first that has one.
    formulas: [Option<String>; 2],
    /// Whether the user has been told of an id such as `NA`, which may stand for a missing one.
    has_reported_missing: bool,
    context: &'a Context,
}

/// Whether a spreadsheet would run an id, and no apostrophe keeps it from that.
fn is_bare_formula(id: &[u8]) -> bool {
    !id.starts_with(b"'") && needs_neutralising(id)
}

impl<'a> Spelling<'a> {
    /// Decides from the table's sample whether its ids are neutralised, and warns of ids such as `1e3` among integers.
    pub(super) fn new(
        table: &Table,
        sheet: &Sheet,
        ends: [usize; 2],
        origin: &'a Origin,
        context: &'a Context,
    ) -> Self {
        let ids = || ends.into_iter().flat_map(|column| sheet.values(column));
        if let Some(id) =
            ids().find(|id| !is_integer(without_point(id)) && is_numeric(id)).filter(|_| ids().any(is_integer))
        {
            let warning =
                format!("ids are kept as typed, so {} differs from the same number spelled plainly", excerpt(id));
            origin.notice(warning, context);
        }
        let has_our_header = sheet.names.starts_with(&[b"source".to_vec(), b"target".to_vec()]);
        let is_neutralised =
            table.dialect.separator == Separator::Byte(b',') && has_our_header && !ids().any(is_bare_formula);
        Spelling { origin, is_neutralised, formulas: [None, None], has_reported_missing: false, context }
    }

    /// Checks the ids of one batch, and removes their apostrophes if the file is neutralised. That fails if the file
    /// also has a bare formula, which a restored id could collide with.
    pub(super) fn check(&mut self, batch: &mut EdgeBatch) -> Result<()> {
        let Some(names) = &mut batch.names else { return Ok(()) };
        let notice = |text: String| self.origin.notice(text, self.context);
        if !self.has_reported_missing
            && let Some(id) = names.iter().find(|id| MISSING.contains(id) || *id == b"-")
        {
            self.has_reported_missing = true;
            notice(format!("{} is read as one node; if it marks missing ids, remove those rows", excerpt(id)));
        }
        if !self.is_neutralised {
            return Ok(());
        }
        let [bare, guarded] = &mut self.formulas;
        *bare = bare.take().or_else(|| names.iter().find(|id| is_bare_formula(id)).map(excerpt));
        let neutralised = names.iter().find_map(behind_apostrophe).map(excerpt);
        if let Some(id) = neutralised {
            if guarded.is_none() {
                notice(format!("removed the apostrophe that guards ids such as {id} in a spreadsheet"));
                *guarded = Some(id);
            }
            // The ids stay distinct, and so keep their numbers.
            std::mem::take(names).iter().for_each(|id| _ = names.number(behind_apostrophe(id).unwrap_or(id)));
        }
        let [Some(bare), Some(guarded)] = &self.formulas else { return Ok(()) };
        Err(self.origin.error(format!(
            "the id {guarded} is behind an apostrophe and {bare} is not; as TSV, both are kept as typed"
        )))
    }
}
