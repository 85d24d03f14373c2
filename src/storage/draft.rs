//! The file that an output is written to before it gets its name. Nobody else can open it until then.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

#[cfg(target_os = "linux")]
use rustix::fs::{AtFlags, CWD};
use tempfile::{NamedTempFile, TempPath};

use super::audience::Audience;
use super::isolation::isolated;

/// A temporary file in the destination's folder, which is renamed to the destination when it is complete.
#[derive(Debug)]
pub(super) struct Draft {
    pub(super) file: File,
    /// The draft's temporary name. A nameless draft has none, so not even a killed process leaves a trace of it.
    path: Option<TempPath>,
    destination: PathBuf,
    /// What the output may allow at most: as much as the file that it replaces, or else as any new file there.
    permissions: Permissions,
    /// The file that it replaces.
    older: Option<Box<Metadata>>,
}

impl Draft {
    /// Creates an empty draft in the destination's folder, without a name if the system allows.
    pub(super) fn beside(destination: PathBuf, older: Option<Metadata>) -> io::Result<Draft> {
        let folder = folder_of(&destination);
        let (usual, file, path) = if let Some(file) = create_nameless(folder) {
            (file.metadata()?, file, None)
        } else {
            let usual = with_draft_name(folder, |path| File::create_new(path))?.as_file().metadata()?;
            let (file, path) = with_draft_name(folder, create_private)?.into_parts();
            (usual, file, Some(path))
        };
        if let Some(older) = &older {
            // Renaming would get round the older file's own protection.
            isolated(&destination, || File::options().write(true).open(&destination).map(drop))?;
            #[cfg(unix)]
            require_replaceable(older, &usual, folder)?;
        }
        let permissions = older.as_ref().unwrap_or(&usual).permissions();
        Ok(Draft { file, path, destination, permissions, older: older.map(Box::new) })
    }

    /// Opens the draft to its audience, syncs it, and renames it to its destination in one step.
    pub(super) fn commit(self, audience: Audience) -> io::Result<()> {
        #[cfg(unix)]
        self.open_to(audience)?;
        self.file.sync_all()?;
        let folder = folder_of(&self.destination);
        let path = match self.path {
            Some(path) => path,
            None => with_draft_name(folder, |path| link(&self.file, path))?.into_temp_path(),
        };
        path.persist(&self.destination)?;
        // Makes the new name durable too. Some systems cannot sync a folder.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Sets the mode, and takes the older file's owner and group, as far as the user may and the audience allows.
    #[cfg(unix)]
    fn open_to(&self, mut audience: Audience) -> io::Result<()> {
        if let Some(older) = &self.older {
            let _ = fchown(&self.file, None, Some(older.gid()));
            let _ = fchown(&self.file, Some(older.uid()).filter(|&owner| audience.admits(owner)), None);
            // Under another group, the older mode would let others in.
            audience = audience.and(Audience::of_mode(older));
        }
        // The folder may have handed down a list of further readers.
        #[cfg(target_os = "linux")]
        if !audience.is_public() {
            let _ = rustix::fs::fremovexattr(&self.file, super::audience::ACCESS_LIST);
        }
        let mode = audience.narrow(self.permissions.mode(), self.file.metadata()?.gid());
        // Some file systems have no modes.
        let _ = self.file.set_permissions(Permissions::from_mode(mode));
        Ok(())
    }
}

/// Creates a file that only its owner can open.
pub(super) fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    options.mode(0o600);
    options.read(true).write(true).create_new(true).open(path)
}

/// Fails if the owner of `new` may not replace `older`. In a folder such as /tmp, only a file's owner may.
#[cfg(unix)]
fn require_replaceable(older: &Metadata, new: &Metadata, folder: &Path) -> io::Result<()> {
    const STICKY: u32 = 0o1000;
    const SUPERUSER: u32 = 0;
    let folder = fs::metadata(folder)?;
    if folder.mode() & STICKY != 0 && ![SUPERUSER, older.uid(), folder.uid()].contains(&new.uid()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    Ok(())
}

/// Follows links to the name that is written, which need not exist. Writing through a link replaces its target.
pub(crate) fn destination_of(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut destination = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&destination) else { break };
        destination = destination.parent().unwrap_or(Path::new("")).join(target);
    }
    let spelled = destination.as_os_str().to_string_lossy();
    if matches!(spelled.rsplit(std::path::is_separator).next(), Some("" | "." | "..")) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let destination = std::path::absolute(destination)?;
    Ok(folder_of(&destination).canonicalize()?.join(destination.file_name().unwrap_or_default()))
}

fn folder_of(destination: &Path) -> &Path {
    destination.parent().unwrap_or(destination)
}

/// Calls `create` with random hidden names in `folder` until one is free. Dropping the result removes the file.
fn with_draft_name<T>(folder: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".orcagraph-draft-").make_in(folder, create)
}

/// Creates a file in `folder` that has no name until [`link`] gives it one, if the system allows both.
fn create_nameless(folder: &Path) -> Option<File> {
    #[cfg(target_os = "linux")]
    if let Ok(file) = File::options().read(true).write(true).custom_flags(libc::O_TMPFILE).open(folder)
        && handle_path(&file).exists()
    {
        return Some(file);
    }
    None
}

/// Gives a nameless file a name.
fn link(file: &File, path: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    rustix::fs::linkat(CWD, handle_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?;
    Ok(())
}

/// Returns the path by which this process reaches an open file.
#[cfg(target_os = "linux")]
fn handle_path(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file)).into()
}
