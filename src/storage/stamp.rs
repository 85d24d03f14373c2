//! Notices that a user's file has been written to while it is being read.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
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
    /// Whether a page of its map could not be read, so that zeros stand in for the file.
    is_unreadable: AtomicBool,
}

type State = (u64, Option<SystemTime>);

/// The inputs of a process that does one job, and so has no result if any of them changes.
#[derive(Default)]
struct Watched {
    open: Vec<Weak<Stamp>>,
    /// The first file that was found to have changed, and how. It may have been closed since.
    changed: Option<(PathBuf, &'static str)>,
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
        Some(Watched { changed: Some((path, cause)), .. }) => return Err(Error::bad_file(path, Place::File, *cause)),
        Some(Watched { open, .. }) => {
            open.retain(|stamp| stamp.strong_count() > 0);
            open.iter().filter_map(Weak::upgrade).collect()
        }
    };
    open.iter().try_for_each(|stamp| stamp.check())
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
        let stamp = Arc::new(Stamp { file, path: path.to_owned(), state, is_unreadable: AtomicBool::new(false) });
        if let Some(watched) = watched().as_mut() {
            watched.open.push(Arc::downgrade(&stamp));
        }
        Ok(stamp)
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
        if let Some(watched) = watched().as_mut() {
            watched.changed.get_or_insert_with(|| (self.path.clone(), cause));
        }
        Err(Error::bad_file(&self.path, Place::File, cause))
    }
}

/// Whatever was read from the file may still be in use, so a change is recorded.
impl Drop for Stamp {
    fn drop(&mut self) {
        let _ = self.check();
    }
}
