//! Writes output files so that they appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::draft::{Draft, destination_of};
use super::{Audience, Container, Provenance, first_bytes};
use crate::error::{IoContext, Result, require};

/// A place that a result will be written to.
///
/// Creating it before the work shows at once whether it can be written. The file appears under its
/// name only when it is complete and synced; until then an older file stays as it was. It is no
/// more open than the files whose ids or texts are written to it.
#[derive(Debug)]
pub struct Output {
    name: PathBuf,
    target: Target,
    /// The ending that chooses its format, if not that of its name.
    pub(crate) ending: Option<&'static str>,
    /// The inputs that it is made from.
    sources: Vec<Provenance>,
}

/// Where the bytes of an output go.
#[derive(Debug)]
enum Target {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Stream(File),
    Draft(Draft),
}

impl Output {
    /// Prepares to write the file at `path`.
    pub fn file(path: impl AsRef<Path>) -> Result<Output> {
        let name = path.as_ref();
        let shown = name.display();
        require(
            !names_unsupported_compression(name),
            &format!("{shown}: output can be compressed as .gz or .zst only"),
        )?;
        let loss = format!("{shown} is a SQLite database or a part of one, and would be overwritten");
        require(!is_part_of_database(name), &loss)?;
        let target = Target::open(name).while_trying("write", name)?;
        Ok(Output { name: name.to_owned(), target, ending: None, sources: Vec::new() })
    }

    /// Prepares to write to standard output.
    pub fn stdout() -> Output {
        Output { name: "standard output".into(), target: Target::Stdout, ending: None, sources: Vec::new() }
    }

    /// Prepares to write a further file from the same inputs.
    pub(crate) fn beside(&self, path: &Path) -> Result<Output> {
        let is_file = matches!(self.target, Target::Draft(_));
        require(is_file, &format!("{} cannot take a format of several files", self.name.display()))?;
        Ok(Output { ending: self.ending, sources: self.sources.clone(), ..Output::file(path)? })
    }

    /// Notes an input that the output is made from. It will be no more open than that, and void if that changes.
    pub(crate) fn inherit(&mut self, source: impl Into<Provenance>) {
        self.sources.push(source.into());
    }

    /// Inherits from a mapped input, and runs a job that writes from it under its [guard](Provenance::guard).
    pub(crate) fn write_from(&mut self, source: Provenance, job: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
        self.inherit(source.clone());
        source.guard(|| job(self))
    }

    fn audience(&self) -> Audience {
        self.sources.iter().fold(Audience::default(), |audience, source| audience.and(source.audience))
    }

    fn check_sources(&self) -> Result<()> {
        self.sources.iter().try_for_each(Provenance::check)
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
            self.check_sources()?;
        }
        let written = match &mut self.target {
            Target::Stdout => io::stdout().write_all(bytes),
            Target::Stream(file) | Target::Draft(Draft { file, .. }) => file.write_all(bytes),
        };
        written.while_trying("write", &self.name)
    }

    /// Commits a container that was written to the spill which `Spill::for_output` made for this output.
    pub(crate) fn commit_container(mut self, file: &Container) -> Result<()> {
        self.inherit(file.provenance());
        file.restrict(self.audience());
        // The container's writer cannot seek in a stream, and has used a temporary file instead.
        if self.draft()?.is_none() {
            self.write(file.bytes())?;
        }
        self.commit()
    }

    /// Gives the finished file its name. An output dropped without this leaves nothing behind.
    pub fn commit(self) -> Result<()> {
        self.check_sources()?;
        let audience = self.audience();
        let committed = match self.target {
            Target::Stdout => io::stdout().flush(),
            Target::Stream(_) => Ok(()),
            Target::Draft(draft) => draft.commit(audience),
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
        Draft::beside(destination_of(path)?, older).map(Target::Draft)
    }
}

/// Tells whether the name ends like a compressed file or an archive of a kind that cannot be written.
fn names_unsupported_compression(path: &Path) -> bool {
    let Some(extension) = path.extension() else { return false };
    ["xz", "bz2", "zip"].iter().any(|unsupported| extension.eq_ignore_ascii_case(unsupported))
}

/// Tells whether `path` leads to a SQLite database or to a file that SQLite keeps beside one. No command writes these,
/// so naming one as an output is a mistake.
fn is_part_of_database(path: &Path) -> bool {
    const COMPANIONS: [&str; 3] = ["-wal", "-shm", "-journal"];
    let is_database = |path: &Path| {
        // One that is new or encrypted lacks the header, and is known by its companions while it is in use.
        let has_companion = |ending| {
            let mut name = path.as_os_str().to_owned();
            name.push(ending);
            Path::new(&name).is_file()
        };
        first_bytes(path) == Some(*b"SQLite format 3\0") || path.is_file() && COMPANIONS.iter().any(has_companion)
    };
    let path = destination_of(path).unwrap_or_else(|_| path.to_owned());
    let name = path.to_str().unwrap_or_default();
    is_database(&path)
        || COMPANIONS.iter().filter_map(|ending| name.strip_suffix(ending)).map(Path::new).any(is_database)
}
