//! The steps of a run, each of which leaves a file that a later run can take instead of redoing it.
//!
//! Runs are deterministic, so resuming is running again and looking each step up by its key. A key
//! is a hash of the graph, the options and the contents of every earlier step: a file of another run
//! is never found, and neither is one that rests on a step which has since come out differently.

use std::fs;
use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::draft::create_private;
use super::{Container, ContainerWriter, Format, Spill, Tag};
use crate::context::Context;
use crate::error::{Error, IoContext, Result};

/// What tells the file of a step from other containers.
const FORMAT: Format = Format { magic: *b"\x89OCL\r\n\x1a\n", version: 1, name: "level file", maker: "cluster" };
/// The section with the step's key.
const KEY: &Tag = b"key     ";
/// The section with a step's labellings, one after another.
const LABELS: &Tag = b"labels  ";

/// The sequence of a run's steps. It keeps their results if the user gave a work folder.
pub(crate) struct Steps<'a> {
    context: &'a Context,
    /// The key of the next step; `None` when nothing is kept.
    key: Option<u64>,
    /// The number of steps so far whose files are kept.
    completed: usize,
    resumed_levels: usize,
}

impl<'a> Steps<'a> {
    /// Starts the steps of a job. `job` must describe everything that the result depends on.
    pub(crate) fn new(context: &'a Context, job: impl FnOnce() -> String) -> Self {
        let role = context.executor().role();
        let key = || xxh3_64_with_seed(format!("{} {role} {}", env!("CARGO_PKG_VERSION"), job()).as_bytes(), 0);
        let key = context.folder().is_kept().then(key);
        Steps { key, ..Steps::transient(context) }
    }

    /// Starts steps that leave no files, as suits those inside a larger step.
    pub(crate) fn transient(context: &'a Context) -> Self {
        Steps { context, key: None, completed: 0, resumed_levels: 0 }
    }

    /// The number of levels that were taken from an earlier run.
    pub(crate) fn resumed_levels(&self) -> usize {
        self.resumed_levels
    }

    /// Runs or resumes a step whose result is a level file.
    pub(crate) fn level(&mut self, write: impl FnOnce(&mut ContainerWriter) -> Result<()>) -> Result<Container> {
        if let Some(file) = self.resume("level")? {
            self.resumed_levels += 1;
            return Ok(file);
        }
        let file = self.store("level", write)?;
        self.context.executor().count_level_bytes(file.bytes().len());
        Ok(file)
    }

    /// Runs or resumes a step whose result is `N` labellings of the same nodes.
    pub(crate) fn labels<const N: usize>(
        &mut self,
        compute: impl FnOnce() -> Result<[Vec<u32>; N]>,
    ) -> Result<[Vec<u32>; N]> {
        if let Some(file) = self.resume("labels")? {
            let all: &[u32] = file.section(LABELS)?;
            let len = all.len() / N;
            return Ok(std::array::from_fn(|index| all[index * len..][..len].to_vec()));
        }
        let labellings = compute()?;
        if self.key.is_some() {
            self.store("labels", |file| {
                file.begin(LABELS)?;
                labellings.iter().try_for_each(|labels| file.append(labels))
            })?;
        }
        Ok(labellings)
    }

    fn path(&self, key: u64, extension: &str) -> PathBuf {
        self.context.spill_path().join(format!("orcagraph-{:03}-{key:016x}.{extension}", self.completed))
    }

    /// Takes the next step's file from an earlier run, if every process has it.
    fn resume(&mut self, extension: &str) -> Result<Option<Container>> {
        let Some(key) = self.key else { return Ok(None) };
        let file = self.open(key, extension)?;
        if self.context.executor().any(extension, file.is_none())? {
            return Ok(None);
        }
        if let Some(file) = &file {
            self.complete(key, file);
        }
        Ok(file)
    }

    /// Opens the file of the next step, if it exists and is sound.
    ///
    /// Files are not synced when written: one that a crash tore fails its checksums and is redone.
    fn open(&self, key: u64, extension: &str) -> Result<Option<Container>> {
        let path = self.path(key, extension);
        if !path.exists() {
            return Ok(None);
        }
        let checked = Container::open(&path, &FORMAT).and_then(|file| {
            file.check_all(self.context)?;
            Ok((file.section::<u64>(KEY)? == [key]).then_some(file))
        });
        match checked {
            Ok(_) | Err(Error::Cancelled | Error::Peer(_)) => checked,
            Err(fault) => {
                self.context.notice(format!("{fault}; redoing this step"));
                Ok(None)
            }
        }
    }

    /// Writes the file of the next step: under its key if steps are kept, and else without a name.
    fn store(&mut self, extension: &str, write: impl FnOnce(&mut ContainerWriter) -> Result<()>) -> Result<Container> {
        let folder = self.context.spill_path();
        let write_file = |spill, key: u64| {
            let mut file = ContainerWriter::new(&FORMAT, spill)?;
            write(&mut file)?;
            file.section(KEY, &[key])?;
            file.finish(folder)
        };
        let Some(key) = self.key else { return write_file(Spill::new(folder), 0) };
        // A killed run leaves this draft, and the run that resumes it replaces it.
        let draft = self.path(key, "draft");
        let path = self.path(key, extension);
        let _ = fs::remove_file(&draft);
        let file = write_file(Spill::to_file(create_private(&draft).while_trying("write", &draft)?, &draft), key)
            .inspect_err(|_| drop(fs::remove_file(&draft)))?;
        fs::rename(&draft, &path).while_trying("write", &path)?;
        self.complete(key, &file);
        Ok(file)
    }

    /// Counts a step as done, and derives the next key from its file.
    fn complete(&mut self, key: u64, file: &Container) {
        self.key = Some(xxh3_64_with_seed(&file.fingerprint().to_le_bytes(), key));
        self.completed += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_of_version_1_open() {
        let open = |name| {
            let file = Container::open(&PathBuf::from("formats/fixtures/level-1").join(name), &FORMAT).unwrap();
            file.check_all(&crate::testing::context(1)).map(|()| file).unwrap()
        };
        assert_eq!(open("karate.labels").section::<u32>(LABELS).unwrap().len(), 34);
        let level = open("karate.level");
        assert_eq!(level.section::<u32>(b"map     ").unwrap().len(), 34);
        assert_eq!(level.section::<f64>(b"masses  ").unwrap().iter().sum::<f64>(), 2.0 * 78.0);
    }
}
