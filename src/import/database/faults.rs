//! Words SQLite's errors for users.

use std::path::Path;

use rusqlite::ErrorCode;

use crate::error::{Error, Place};

/// Turns an error of SQLite's into one line that names the file.
pub(super) fn database_error(path: &Path, cause: &rusqlite::Error) -> Error {
    if cause.sqlite_error_code() == Some(ErrorCode::OutOfMemory) {
        return Error::Io { path: path.to_owned(), action: "read", cause: std::io::ErrorKind::OutOfMemory.into() };
    }
    Error::bad_file(path, Place::File, format!("cannot read the database: {}", in_one_line(cause)))
}

/// Makes a message of SQLite's safe to show. It may quote the schema, which is the user's text.
pub(super) fn in_one_line(cause: &rusqlite::Error) -> String {
    let message = match cause {
        rusqlite::Error::SqlInputError { msg, .. } => msg.clone(),
        other => other.to_string(),
    };
    message.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).take(200).collect()
}

/// Whether an error says that a table needs what only its own application has, and not that the file is at fault.
pub(super) fn is_unsupported(cause: &rusqlite::Error) -> bool {
    matches!(cause.sqlite_error_code(), None | Some(ErrorCode::Unknown))
}
