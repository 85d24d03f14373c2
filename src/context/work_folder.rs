//! The folder that spill files go to.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::machine;
use crate::error::{Error, IoContext, Place, Result};

/// A folder for temporary files: the system's, or one that the user gave and in which a run's steps are kept.
#[derive(Debug)]
pub(crate) struct WorkFolder {
    path: PathBuf,
    /// The lock on the user's folder. The system releases it however the process ends.
    lock: Option<File>,
}

impl WorkFolder {
    /// Chooses a folder for nameless files only, which need no cleaning up.
    pub(crate) fn temporary() -> WorkFolder {
        WorkFolder { path: machine::disk_temp_folder(), lock: None }
    }

    /// Creates and locks the user's folder, in which level files are kept.
    pub(crate) fn kept(path: &Path) -> Result<WorkFolder> {
        const ACTION: &str = "use the work folder";
        fs::create_dir_all(path).while_trying(ACTION, path)?;
        tempfile::tempfile_in(path).while_trying(ACTION, path)?;
        let lock = File::options().append(true).create(true).open(path.join("orcagraph.lock"));
        let lock = lock.while_trying(ACTION, path)?;
        match lock.try_lock() {
            Ok(()) => Ok(WorkFolder { path: path.to_owned(), lock: Some(lock) }),
            Err(TryLockError::WouldBlock) => {
                let cause = "another run is using this work folder; wait for it, or give another --work-dir";
                Err(Error::bad_file(path, Place::File, cause))
            }
            Err(TryLockError::Error(cause)) => Err(cause).while_trying("lock the work folder", path),
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether this is the user's folder, whose files outlive the run.
    pub(crate) fn is_kept(&self) -> bool {
        self.lock.is_some()
    }
}
