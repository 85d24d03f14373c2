//! Copies the rows of a database into a temporary one of SQLite's, whose file has no name.

use itertools::Itertools;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, params_from_iter};

use super::faults::in_one_line;
use super::schema::{Table, quoted};
use crate::context::Context;
use crate::error::{Error, IoContext, Result, excerpt};

/// A real number with more digits than this would lose some, and stays a text.
const MAX_REAL_DIGITS: usize = 15;

/// Returns the number that a text spells in plain decimals. A leading zero makes it a code.
pub(super) fn as_number(text: &str) -> Option<ValueRef<'static>> {
    let (whole, decimals) = text.split_once('.').unwrap_or((text, "0"));
    let digits = whole.strip_prefix('-').unwrap_or(whole);
    let are_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if !are_digits(digits) || !are_digits(decimals) || (digits.len() > 1 && digits.starts_with('0')) {
        return None;
    }
    match decimals.trim_end_matches('0') {
        "" => whole.parse().ok().map(ValueRef::Integer),
        // Those that a float prints as are kept, however long.
        rest => text
            .parse()
            .ok()
            .filter(|real: &f64| digits.len() + rest.len() <= MAX_REAL_DIGITS || real.to_string() == text)
            .map(ValueRef::Real),
    }
}

/// Takes the values of some rows, row after row.
pub(super) type AddRows<'a> = &'a mut (dyn FnMut(&[Option<String>]) -> Result<()> + Send);

/// The temporary database.
pub(super) struct Staging<'a> {
    connection: Connection,
    context: &'a Context,
}

impl<'a> Staging<'a> {
    pub(super) fn new(context: &'a Context) -> Result<Self> {
        let folder = context.spill_path();
        // Without a journal SQLite never looks for the file again, so its name can go at once.
        let file = tempfile::NamedTempFile::new_in(folder).while_trying("write a temporary file", folder)?;
        let open = || {
            let connection = Connection::open(file.path())?;
            connection.execute_batch(
                "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE",
            )?;
            Ok(connection)
        };
        Ok(Staging { connection: open().map_err(|cause| fault("the rows", &cause))?, context })
    }

    /// Adds a table, whose rows `read` gives. In the columns that `are_numeric`, what spells a number becomes one.
    pub(super) fn add(
        &mut self,
        table: &Table,
        are_numeric: &[bool],
        read: impl FnOnce(AddRows) -> Result<()>,
    ) -> Result<()> {
        let name = excerpt(table.name.as_bytes());
        self.context.phase(&format!("Copying {name}"), None, "rows");
        let fault = |cause| fault(&name, &cause);
        let columns = table.columns.iter().zip(are_numeric);
        let mut columns =
            columns.map(|(column, &is_numeric)| quoted(&column.name) + if is_numeric { "" } else { " TEXT" });
        self.connection
            .execute(&format!("CREATE TABLE {} ({})", quoted(&table.name), columns.join(", ")), [])
            .map_err(fault)?;
        let insertion =
            format!("INSERT INTO {} VALUES ({})", quoted(&table.name), vec!["?"; are_numeric.len()].join(", "));
        let Staging { connection, context } = self;
        read(&mut move |values| {
            let mut statement = connection.prepare(&insertion).map_err(fault)?;
            for row in values.chunks(are_numeric.len()) {
                let typed = row.iter().zip(are_numeric).map(|(value, &is_numeric)| {
                    let text = value.as_deref()?;
                    is_numeric.then(|| as_number(text)).flatten().or(Some(ValueRef::Text(text.as_bytes())))
                });
                statement.execute(params_from_iter(typed)).map_err(fault)?;
            }
            context.check_cancelled()
        })
    }

    pub(super) fn finish(self) -> Connection {
        self.connection
    }
}

fn fault(what: &str, cause: &rusqlite::Error) -> Error {
    Error::Impossible(format!("cannot copy {what} to a temporary file: {}", in_one_line(cause)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_decimals_that_lose_nothing_are_numbers() {
        assert_eq!(
            ["7", "-7.00", "12.50"].map(as_number),
            [ValueRef::Integer(7), ValueRef::Integer(-7), ValueRef::Real(12.5)].map(Some)
        );
        for text in ["007", "1e5", "+1", "1.", ".5", "", "99999999999999999999", "0.12345678901234567891"] {
            assert_eq!(as_number(text), None, "{text}");
        }
    }
}
