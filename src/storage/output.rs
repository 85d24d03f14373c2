//! Writes output files so that they appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::container::Container;
use super::stamp::check_inputs;
use crate::error::{Error, IoContext, Result};

/// A place that a result will be written to.
///
/// Creating it before the work shows at once whether it can be written. The file appears under its
/// name only when it is complete and synced; until then an older file stays as it was.
#[derive(Debug)]
pub struct Output {
    name: PathBuf,
    target: Target,
}

/// Where the bytes of an output go.
#[derive(Debug)]
enum Target {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Stream(File),
    Draft(Draft),
}

/// A temporary file in the destination's folder, which is renamed to the destination when it is complete.
#[derive(Debug)]
struct Draft {
    file: File,
    /// The draft's temporary name. A nameless draft has none, so not even a killed process leaves a trace of it.
    path: Option<TempPath>,
    destination: PathBuf,
}

impl Output {
    /// Prepares to write the file at `path`.
    pub fn file(path: impl AsRef<Path>) -> Result<Output> {
        let name = path.as_ref();
        if names_unsupported_compression(name) {
            return Err(Error::BadOptions(format!("{}: output can be compressed as .gz or .zst only", name.display())));
        }
        if is_database(name) {
            return Err(Error::BadOptions(format!(
                "{} is a SQLite database, and would be overwritten",
                name.display()
            )));
        }
        Ok(Output { target: Target::open(name).while_trying("write", name)?, name: name.to_owned() })
    }

    /// Prepares to write to standard output.
    pub fn stdout() -> Output {
        Output { name: "standard output".into(), target: Target::Stdout }
    }

    /// Returns the name that messages use, and whose ending chooses the format.
    pub(crate) fn name(&self) -> &Path {
        &self.name
    }

    /// Returns a second handle of the draft, for a writer that must seek, or `None` for a stream.
    pub(crate) fn draft(&self) -> Result<Option<File>> {
        match &self.target {
            Target::Draft(draft) => draft.file.try_clone().map(Some).while_trying("write", &self.name),
            _ => Ok(None),
        }
    }

    /// Appends bytes as they are.
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if !matches!(self.target, Target::Draft(_)) {
            check_inputs()?;
        }
        let written = match &mut self.target {
            Target::Stdout => io::stdout().write_all(bytes),
            Target::Stream(file) | Target::Draft(Draft { file, .. }) => file.write_all(bytes),
        };
        written.while_trying("write", &self.name)
    }

    /// Commits a container that was written to the spill which `Spill::for_output` made for this output.
    pub(crate) fn commit_container(mut self, file: &Container) -> Result<()> {
        // The container's writer cannot seek in a stream, and has used a temporary file instead.
        if self.draft()?.is_none() {
            self.write(file.bytes())?;
        }
        self.commit()
    }

    /// Gives the finished file its name. An output dropped without this leaves nothing behind.
    pub fn commit(self) -> Result<()> {
        check_inputs()?;
        let committed = match self.target {
            Target::Stdout => io::stdout().flush(),
            Target::Stream(_) => Ok(()),
            Target::Draft(draft) => draft.commit(),
        };
        committed.while_trying("write", &self.name)
    }
}

impl Target {
    /// Opens a device or a pipe as a stream, and starts a draft for a regular file.
    fn open(path: &Path) -> io::Result<Target> {
        // Such a name may lead to a file that the shell has opened for appending.
        if ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|known| path.starts_with(known)) {
            return File::options().append(true).open(path).map(Target::Stream);
        }
        let older = match fs::metadata(path) {
            Ok(older) => Some(older),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            // The name is too long, leads through a file, or is a circle of links.
            Err(cause) => return Err(cause),
        };
        if older.as_ref().is_some_and(|older| !older.is_file()) {
            return File::options().write(true).open(path).map(Target::Stream);
        }
        let draft = Draft::beside(destination_of(path)?)?;
        if let Some(older) = older {
            // Renaming would get round the older file's own protection.
            File::options().write(true).open(path)?;
            #[cfg(unix)]
            take_owner(&draft, &older)?;
            let _ = draft.file.set_permissions(older.permissions());
        }
        Ok(Target::Draft(draft))
    }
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

/// Gives a draft the owner and the group of the file that it replaces, as far as the user may.
#[cfg(unix)]
fn take_owner(draft: &Draft, older: &fs::Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    const STICKY: u32 = 0o1000;
    let user = draft.file.metadata()?.uid();
    if fchown(&draft.file, Some(older.uid()), Some(older.gid())).is_ok() {
        return Ok(());
    }
    let _ = fchown(&draft.file, None, Some(older.gid()));
    // In a folder such as /tmp, only the owner of a file may replace it.
    let folder = fs::metadata(folder_of(&draft.destination))?;
    if folder.mode() & STICKY != 0 && user != older.uid() && user != folder.uid() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    Ok(())
}

/// Tells whether the name ends like a compressed file or an archive of a kind that cannot be written.
fn names_unsupported_compression(path: &Path) -> bool {
    let Some(extension) = path.extension() else { return false };
    ["xz", "bz2", "zip"].iter().any(|unsupported| extension.eq_ignore_ascii_case(unsupported))
}

/// Tells whether a SQLite database is at `path`. No command writes one, so naming it as an output is a mistake.
fn is_database(path: &Path) -> bool {
    let mut start = [0; 16];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *b"SQLite format 3\0"
}

fn folder_of(destination: &Path) -> &Path {
    destination.parent().unwrap_or(destination)
}

/// Calls `create` with random hidden names in `folder` until one is free. Dropping the result removes the file.
fn with_draft_name<T>(folder: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".orcagraph-draft-").make_in(folder, create)
}

impl Draft {
    /// Creates an empty draft in the destination's folder, without a name if the system allows.
    fn beside(destination: PathBuf) -> io::Result<Draft> {
        let folder = folder_of(&destination);
        if let Some(file) = nameless::create(folder) {
            return Ok(Draft { file, path: None, destination });
        }
        let (file, path) = with_draft_name(folder, |path| File::create_new(path))?.into_parts();
        Ok(Draft { file, path: Some(path), destination })
    }

    /// Syncs the draft, and renames it to its destination in one step.
    fn commit(self) -> io::Result<()> {
        self.file.sync_all()?;
        let folder = folder_of(&self.destination);
        let path = match self.path {
            Some(path) => path,
            None => with_draft_name(folder, |path| nameless::link(&self.file, path))?.into_temp_path(),
        };
        path.persist(&self.destination)?;
        // Makes the new name durable too. Some systems cannot sync a folder.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Files that have no name until they are given one, by `O_TMPFILE`.
#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// Returns the path by which this process reaches an open file.
    fn handle_path(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    /// Creates a nameless file in `folder`. Returns `None` if that fails, or if [`link`] could not reach the file.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&handle_path(&file)).exists().then_some(file)
    }

    /// Gives a nameless file a name.
    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

/// Other systems have no nameless files.
#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
