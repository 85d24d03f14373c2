//! The library's one error type, and helpers for wording its messages.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// The result of a library call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Each error displays as one line that names the place and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused to read or write a file.
    #[error("{}: cannot {action}: {cause}", without_password(&path.to_string_lossy()))]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What was tried.
        action: &'static str,
        /// What the system answered.
        cause: io::Error,
    },
    /// A file is cut off, damaged or malformed.
    #[error("{}: {place}{cause}", without_password(&path.to_string_lossy()))]
    #[non_exhaustive]
    BadFile {
        /// The file.
        path: PathBuf,
        /// Where in it.
        place: Place,
        /// What is wrong, and what would help.
        cause: String,
    },
    /// The options are out of range or do not go together.
    #[error("{0}")]
    BadOptions(String),
    /// The data allows no result, or passes a limit of the engine.
    #[error("{0}")]
    Impossible(String),
    /// The memory budget cannot hold the state kept per node.
    #[error("this needs {0} MiB of memory and the budget is {1} MiB; give --memory {0}M or more",
        needed.div_ceil(1 << 20), budget >> 20)]
    #[non_exhaustive]
    BudgetTooSmall {
        /// Bytes that would do.
        needed: u64,
        /// Bytes allowed.
        budget: u64,
    },
    /// Another process of a run on several machines is missing, lost or at odds with this one.
    #[error("{0}")]
    Peer(String),
    /// The context's cancellation flag was raised.
    #[error("interrupted")]
    Cancelled,
}

/// Where in a file a fault lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The file as a whole.
    File,
    /// A line, counted from 1.
    Line(u64),
    /// A byte offset, counted from 0.
    Offset(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Place::File => Ok(()),
            Place::Line(line) => write!(f, "line {line}: "),
            Place::Offset(offset) => write!(f, "offset {offset}: "),
        }
    }
}

impl Error {
    /// Makes an [`Error::BadFile`].
    pub(crate) fn bad_file(path: &Path, place: Place, cause: impl Into<String>) -> Error {
        Error::BadFile { path: path.to_owned(), place, cause: cause.into() }
    }

    /// Tells whether the reader of an output went away, which command-line tools take as no failure.
    #[doc(hidden)]
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Error::Io { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

/// Names the file and the action of an I/O failure.
pub(crate) trait IoContext<T> {
    /// Turns a failure into an [`Error::Io`], which reads "`path`: cannot `action`: cause".
    fn while_trying(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn while_trying(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Io { path: path.to_owned(), action, cause })
    }
}

/// Quotes a user's text, made short and safe to show on one line of a terminal.
pub(crate) fn excerpt(text: &[u8]) -> String {
    const MAX_BYTES: usize = 60;
    let shown = String::from_utf8_lossy(&text[..text.len().min(MAX_BYTES)]);
    format!("{shown:?}{}", if text.len() > MAX_BYTES { "…" } else { "" })
}

/// Words a count with its noun: "1 loop", "2 loops".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Counts the cases of a fault, and keeps the first few.
#[derive(Default)]
pub(crate) struct Examples {
    pub(crate) count: u64,
    /// The descriptions of the first few cases.
    first: Vec<String>,
}

impl Examples {
    /// How many cases are kept.
    pub(crate) const MAX_KEPT: usize = 3;

    /// Counts a case. `example` describes it, and is called only if the case is kept.
    pub(crate) fn add(&mut self, example: impl FnOnce() -> String) {
        self.count += 1;
        if self.first.len() < Examples::MAX_KEPT {
            self.first.push(example());
        }
    }

    /// Describes the fault with its examples, or returns `None` if there is no case. `fault` words the count.
    pub(crate) fn describe(&self, fault: impl FnOnce(u64) -> String) -> Option<String> {
        if self.count == 0 {
            return None;
        }
        let lead_in = if self.count > self.first.len() as u64 { ", such as" } else { ":" };
        Some(format!("{}{lead_in} {}", fault(self.count), self.first.join(", ")))
    }
}

/// A flag of the command line, and whether it was given.
#[derive(Clone, Copy)]
pub(crate) struct Flag {
    /// The flag as errors spell it.
    pub(crate) name: &'static str,
    pub(crate) is_given: bool,
}

/// Fails with [`Error::BadOptions`] unless a rule about the options holds. `rule` is the message.
pub(crate) fn require(holds: bool, rule: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::BadOptions(rule.into())) }
}

/// Refuses the first of the flags that was given. The message is its name, followed by `why`.
pub(crate) fn refuse(flags: &[Flag], why: &str) -> Result<()> {
    for &Flag { name, is_given } in flags {
        if is_given {
            return Err(Error::BadOptions(format!("{name} {why}")));
        }
    }
    Ok(())
}

/// Returns a path as the URL of a PostgreSQL database, if it is one.
pub(crate) fn as_database_url(path: &Path) -> Option<&str> {
    path.to_str().filter(|text| text.starts_with("postgres://") || text.starts_with("postgresql://"))
}

/// Cuts from a database's URL all that may be a password: what comes before its host, and its parameters.
pub(crate) fn without_password(text: &str) -> String {
    let Some((scheme, rest)) = as_database_url(Path::new(text)).and_then(|url| url.split_once("://")) else {
        return text.into();
    };
    // A password may hold any character, wherever it stands.
    let place = if rest.contains("password=") { rest.split('?').next().unwrap_or_default() } else { rest };
    let place = place.rsplit('@').next().unwrap_or_default().split('?').next().unwrap_or_default();
    format!("{scheme}://{place}")
}
