//! Follows the store at a path, when another takes its place.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use crate::context::Context;
use crate::error::Result;
use crate::search::{Searcher, SearcherOptions, Store};

/// What changes when a file is replaced or written to: its inode, its size and its time.
type Version = Option<(u64, u64, Option<SystemTime>)>;

fn version_at(path: &Path) -> Version {
    let metadata = std::fs::metadata(path).ok()?;
    #[cfg(unix)]
    let inode = std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let inode = 0;
    Some((inode, metadata.len(), metadata.modified().ok()))
}

/// The last store that could be opened at a path.
pub(super) struct CurrentStore<'a> {
    path: PathBuf,
    /// With the version that was last seen there, which may be another's.
    latest: Mutex<(Version, Arc<Store>)>,
    context: &'a Context,
}

fn open_for_searching(path: &Path, context: &Context) -> Result<Arc<Store>> {
    let store = Store::open(path)?;
    Searcher::new(&store, &SearcherOptions { cache: Some(0) }, context)?;
    Ok(store.into())
}

impl<'a> CurrentStore<'a> {
    pub(super) fn open(path: &Path, context: &'a Context) -> Result<Self> {
        let latest = Mutex::new((version_at(path), open_for_searching(path, context)?));
        Ok(CurrentStore { path: path.to_owned(), latest, context })
    }

    /// Returns the store that is at the path now. While none there can be opened, that is the one from before.
    pub(super) fn get(&self) -> Arc<Store> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let version = version_at(&self.path);
        if std::mem::replace(&mut latest.0, version) != version {
            match open_for_searching(&self.path, self.context) {
                Ok(store) => {
                    latest.1 = store;
                    self.context.notice(format!("{}: serving the new store", self.path.display()));
                }
                Err(error) => self.context.notice(format!("keeping the earlier store: {error}")),
            }
        }
        latest.1.clone()
    }
}
