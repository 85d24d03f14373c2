//! Opens a database for reading, also in a folder that cannot be written to.

use std::path::Path;

use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::error::{IoContext, Result};
use crate::import::database::faults::database_error;
use crate::storage::{first_bytes, isolate_thread};

/// Isolates the calling thread, and opens a database read-only. One transaction has all queries see the same rows.
pub(super) fn open(path: &Path) -> Result<Connection> {
    if isolate_thread(path).while_trying("open", path)? {
        #[cfg(target_os = "linux")]
        super::separate_inodes::separate_this_thread();
    }
    // An absolute path cannot be taken for a URI. Logs lie beside the file that a link leads to.
    let absolute = std::fs::canonicalize(path).while_trying("open", path)?;
    let mut connection = begin(&absolute, OpenFlags::empty());
    // Even a reader of a database in WAL mode must create files beside it, which a read-only folder forbids.
    // A lock is another matter: its holder may be writing.
    let code = connection.as_ref().err().and_then(rusqlite::Error::sqlite_error_code);
    if matches!(code, Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly)) && is_wal_without_log(&absolute) {
        connection = begin(immutable_uri(&absolute).as_ref(), OpenFlags::SQLITE_OPEN_URI);
    }
    connection.map_err(|cause| database_error(path, &cause))
}

/// Connects and starts the transaction, with a first query so that an unreadable file fails here.
fn begin(path: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    super::maths::add_functions(&connection)?;
    connection.execute_batch("PRAGMA trusted_schema = OFF; BEGIN")?;
    connection.query_row("SELECT count(*) FROM sqlite_schema", [], |_| Ok(()))?;
    Ok(connection)
}

/// Whether a database is in WAL mode and its log is missing or empty, so that its own file is all of it.
fn is_wal_without_log(path: &Path) -> bool {
    // Byte 19 is the read version, which is 2 in WAL mode.
    let is_wal = first_bytes::<20>(path).is_some_and(|header| header[19] == 2);
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    is_wal && !std::fs::metadata(log).is_ok_and(|log| log.len() > 0)
}

/// Returns the URI that makes SQLite read a file without locks or logs.
fn immutable_uri(path: &Path) -> String {
    let escaped: String = path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02x}")).collect();
    format!("file:{escaped}?immutable=1")
}
