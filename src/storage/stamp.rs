//! Notices that a user's file has been written to while it is being read.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use crate::error::{Error, IoContext, Place, Result};

/// What an error says of a file that has changed.
pub(crate) const CHANGED: &str =
    "the file was changed while it was being read; to replace a file in use, use mv and not cp";

/// The size and the time of change that an open file had. Renaming or removing the file changes neither.
#[derive(Debug)]
pub(crate) struct Stamp {
    file: File,
    path: PathBuf,
    state: (u64, Option<SystemTime>),
    /// Whether a page of its map could not be read, so that zeros stand in for the file.
    is_unreadable: AtomicBool,
}

impl Stamp {
    /// Records the state of a user's regular file.
    pub(super) fn of_input(path: &Path) -> Result<Arc<Stamp>> {
        // Such a descriptor cannot be read through, and closing it drops no lock.
        #[cfg(target_os = "linux")]
        let file = std::os::unix::fs::OpenOptionsExt::custom_flags(File::options().read(true), libc::O_PATH).open(path);
        #[cfg(not(target_os = "linux"))]
        let file = super::isolation::isolated(path, || File::open(path));
        Stamp::of_own(file.while_trying("open", path)?, path)
    }

    /// Records the state of a file that this process has written.
    pub(super) fn of_own(file: File, path: &Path) -> Result<Arc<Stamp>> {
        let metadata = file.metadata().while_trying("open", path)?;
        let state = (metadata.len(), metadata.modified().ok());
        Ok(Arc::new(Stamp { file, path: path.to_owned(), state, is_unreadable: AtomicBool::new(false) }))
    }

    pub(super) fn len(&self) -> u64 {
        self.state.0
    }

    pub(super) fn mark_unreadable(&self) {
        self.is_unreadable.store(true, Ordering::SeqCst);
    }

    /// Fails if the file has been written to.
    pub(crate) fn check(&self) -> Result<()> {
        let cause = match self.file.metadata().map(|metadata| (metadata.len(), metadata.modified().ok())) {
            Ok(state) if state != self.state => CHANGED,
            Ok(_) if !self.is_unreadable.load(Ordering::SeqCst) => return Ok(()),
            _ => "a part of the file could not be read; was it cut short, or has its disk failed?",
        };
        Err(Error::bad_file(&self.path, Place::File, cause))
    }
}
