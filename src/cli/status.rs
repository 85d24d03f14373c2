//! The exit statuses.

use crate::error::Error;

pub const SUCCESS: u8 = 0;
pub const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;
pub const INTERRUPTED: u8 = 130;

/// Returns the exit status for an error. It is no failure that the reader of an output has gone away.
pub fn of_error(error: &anyhow::Error) -> u8 {
    match error.downcast_ref::<Error>() {
        Some(error) if error.is_closed_pipe() => SUCCESS,
        Some(Error::Cancelled) => INTERRUPTED,
        Some(Error::BadOptions(_)) => WRONG_USAGE,
        _ => FAILED,
    }
}
