//! Checks how ids are spelled: removes the apostrophes that our own CSV puts before formulas, and points out ids
//! that look like mistakes.

use std::path::Path;

use super::columns::Columns;
use super::evidence::without_point;
use super::sheet::Sheet;
use crate::context::Context;
use crate::conventions::{behind_apostrophe, needs_neutralising};
use crate::error::{Error, Place, Result, excerpt};
use crate::graph::{EdgeBatch, Names, is_integer};
use crate::import::table::{MISSING, Separator, Table, is_numeric};

/// What has been seen so far of the spelling of one file's ids.
pub(super) struct Spelling<'a> {
    name: &'a Path,
    /// Whether ids that a spreadsheet would run are behind apostrophes, as `export` writes them.
    is_neutralised: bool,
    /// The first id that a spreadsheet would run and that has no apostrophe.
    first_bare_formula: Option<String>,
    /// The first id whose apostrophe was removed.
    first_restored: Option<String>,
    /// Whether the user has been told of an id such as `NA`, which may stand for a missing one.
    has_reported_missing: bool,
    context: &'a Context,
}

/// Whether a spreadsheet would run an id, and no apostrophe keeps it from that.
fn is_bare_formula(id: &[u8]) -> bool {
    !id.starts_with(b"'") && needs_neutralising(id)
}

impl<'a> Spelling<'a> {
    /// Decides from the table's sample whether its ids are neutralised, and warns of ids such as `1e3` among
    /// integers.
    pub(super) fn new(table: &Table, sheet: &Sheet, columns: &Columns, name: &'a Path, context: &'a Context) -> Self {
        let ids = || sheet.rows.iter().flat_map(|record| columns.ends.map(|column| &record[column][..]));
        if let Some(id) =
            ids().find(|id| !is_integer(without_point(id)) && is_numeric(id)).filter(|_| ids().any(is_integer))
        {
            let name = name.display();
            let id = excerpt(id);
            context
                .notice(format!("{name}: ids are kept as typed, so {id} differs from the same number spelled plainly"));
        }
        let is_ours = table.dialect.separator == Separator::Byte(b',')
            && table.header.as_ref().is_some_and(|names| names.starts_with(&[b"source".to_vec(), b"target".to_vec()]));
        let is_neutralised = is_ours && !ids().any(is_bare_formula);
        Spelling {
            name,
            is_neutralised,
            first_bare_formula: None,
            first_restored: None,
            has_reported_missing: false,
            context,
        }
    }

    /// Checks the ids of one batch, and removes their apostrophes if the file is neutralised.
    pub(super) fn check(&mut self, batch: &mut EdgeBatch) -> Result<()> {
        let Some(names) = &mut batch.names else { return Ok(()) };
        if !self.has_reported_missing
            && let Some(id) = names.iter().find(|id| MISSING.contains(id) || *id == b"-")
        {
            self.has_reported_missing = true;
            self.context.notice(format!(
                "{}: {} is read as one node; if it marks missing ids, remove those rows",
                self.name.display(),
                excerpt(id)
            ));
        }
        if self.is_neutralised { self.remove_apostrophes(names) } else { Ok(()) }
    }

    /// Restores neutralised ids. Fails if the file also has a bare formula, which a restored id could collide with.
    fn remove_apostrophes(&mut self, names: &mut Names) -> Result<()> {
        if self.first_bare_formula.is_none() {
            self.first_bare_formula = names.iter().find(|id| is_bare_formula(id)).map(excerpt);
        }
        let neutralised = names.iter().find_map(behind_apostrophe).map(excerpt);
        if self.first_restored.is_none()
            && let Some(id) = &neutralised
        {
            let file = self.name.display();
            self.context
                .notice(format!("{file}: removed the apostrophe that guards ids such as {id} in a spreadsheet"));
            self.first_restored = Some(id.clone());
        }
        if let (Some(bare), Some(guarded)) = (&self.first_bare_formula, &self.first_restored) {
            let cause =
                format!("the id {guarded} is behind an apostrophe and {bare} is not; as TSV, both are kept as typed");
            return Err(Error::bad_file(self.name, Place::File, cause));
        }
        if neutralised.is_some() {
            // The ids stay distinct, and so keep their numbers.
            let mut restored = Names::default();
            for id in names.iter() {
                restored.number(behind_apostrophe(id).unwrap_or(id));
            }
            *names = restored;
        }
        Ok(())
    }
}
