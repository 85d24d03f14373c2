//! Notices that a user's file has been written to while it is being read.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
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
    state: State,
}

type State = (u64, Option<SystemTime>);

/// The inputs of a process that does one job, and so has no result if any of them changes.
#[derive(Default)]
struct Watched {
    open: Vec<Weak<Stamp>>,
    /// The first file that was found to have changed. It may have been closed since.
    changed: Option<PathBuf>,
}

/// `None` unless the command has called [`watch_inputs`].
static WATCHED: Mutex<Option<Watched>> = Mutex::new(None);

fn watched() -> MutexGuard<'static, Option<Watched>> {
    WATCHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes [`check_inputs`], and with it every output, depend on all files that are opened from now on.
#[cfg(feature = "cli")]
pub(crate) fn watch_inputs() {
    watched().get_or_insert_default();
}

/// Fails if inputs are watched and one has changed.
pub(crate) fn check_inputs() -> Result<()> {
    let open: Vec<Arc<Stamp>> = match watched().as_mut() {
        None => return Ok(()),
        Some(Watched { changed: Some(path), .. }) => return Err(Error::bad_file(path, Place::File, CHANGED)),
        Some(Watched { open, .. }) => {
            open.retain(|stamp| stamp.strong_count() > 0);
            open.iter().filter_map(Weak::upgrade).collect()
        }
    };
    open.iter().try_for_each(|stamp| stamp.check())
}

impl Stamp {
    /// Records the state of a file, unless it is a pipe or a device.
    pub(crate) fn of(file: &File, path: &Path) -> Result<Option<Arc<Stamp>>> {
        let metadata = file.metadata().while_trying("open", path)?;
        if !metadata.is_file() {
            return Ok(None);
        }
        let state = (metadata.len(), metadata.modified().ok());
        let stamp =
            Arc::new(Stamp { file: file.try_clone().while_trying("open", path)?, path: path.to_owned(), state });
        if let Some(watched) = watched().as_mut() {
            watched.open.push(Arc::downgrade(&stamp));
        }
        Ok(Some(stamp))
    }

    /// Fails if the file has been written to.
    pub(crate) fn check(&self) -> Result<()> {
        if self.file.metadata().is_ok_and(|metadata| (metadata.len(), metadata.modified().ok()) == self.state) {
            return Ok(());
        }
        if let Some(watched) = watched().as_mut() {
            watched.changed.get_or_insert_with(|| self.path.clone());
        }
        Err(Error::bad_file(&self.path, Place::File, CHANGED))
    }
}

/// Whatever was read from the file may still be in use, so a change is recorded.
impl Drop for Stamp {
    fn drop(&mut self) {
        let _ = self.check();
    }
}
