//! Opens a command's outputs before its work, and refuses those that would destroy something.

use std::path::{Path, PathBuf};

use super::flags::CommonFlags;
use crate::error::{Error, Result, require};
use crate::import::{ReadOptions, input_files};
use crate::storage::{Audience, Output, destination_of};

/// Opens the outputs of one command, no more open than its inputs, and keeps them from overwriting those or each other.
pub struct Outputs {
    /// The files that are read or written already.
    files_in_use: Vec<FileIdentity>,
    stdout_is_in_use: bool,
    /// Who may read all the inputs.
    audience: Audience,
}

/// What tells whether two paths lead to one file.
#[derive(PartialEq)]
enum FileIdentity {
    #[cfg(unix)]
    Inode { device: u64, inode: u64 },
    /// The path with its folder resolved, for a file that has no inode.
    Path(PathBuf),
}

impl FileIdentity {
    /// Identifies the file at a path. A device or a pipe has no identity, since it may be named twice.
    fn of(path: &Path) -> Option<FileIdentity> {
        match std::fs::metadata(path) {
            Ok(metadata) if !metadata.is_file() => None,
            #[cfg(unix)]
            Ok(metadata) => {
                use std::os::unix::fs::MetadataExt;
                Some(FileIdentity::Inode { device: metadata.dev(), inode: metadata.ino() })
            }
            _ => destination_of(path).ok().map(FileIdentity::Path),
        }
    }
}

/// Tells whether a path is `-`, which stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

impl Outputs {
    /// Prepares for a command that reads `inputs`, and the file of `--labels` if there is one.
    pub fn protecting(inputs: &[impl AsRef<Path>], reading: &ReadOptions, common: &CommonFlags) -> Result<Outputs> {
        refuse_stdin_twice(inputs, reading)?;
        let mut outputs = Outputs::without_inputs(common);
        for file in inputs.iter().flat_map(input_files).chain(reading.labels.clone()) {
            let path = if is_dash(&file) { Path::new("/dev/stdin") } else { &file };
            outputs.files_in_use.extend(FileIdentity::of(path));
            outputs.audience = outputs.audience.and(Audience::of_files([path]));
        }
        Ok(outputs)
    }

    /// Prepares for a command that reads nothing.
    pub fn without_inputs(common: &CommonFlags) -> Outputs {
        Outputs { files_in_use: Vec::new(), stdout_is_in_use: common.json, audience: Audience::default() }
    }

    /// Opens an output of any kind.
    pub fn open(&mut self, path: &Path) -> Result<Output> {
        if is_dash(path) || path == Path::new("/dev/stdout") {
            require(!self.stdout_is_in_use, "standard output can take only one output, or --json")?;
            self.stdout_is_in_use = true;
            return Ok(Output::stdout());
        }
        if let Some(identity) = FileIdentity::of(path) {
            if self.files_in_use.contains(&identity) {
                let cause = format!("{} is also an input or another output, and would be overwritten", path.display());
                return Err(Error::BadOptions(cause));
            }
            self.files_in_use.push(identity);
        }
        let mut output = Output::file(path)?;
        output.inherit(self.audience);
        Ok(output)
    }

    /// Opens the output for a table or a page. Refuses endings that would mislead, or replace a stored file.
    pub fn open_text(&mut self, path: &Path) -> Result<Output> {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["ocg", "ocs", "json", "xlsx", "xls"].contains(&ending.as_str()) {
            let cause = format!("{}: this output cannot be .{ending}; --help says what it is", path.display());
            return Err(Error::BadOptions(cause));
        }
        self.open(path)
    }

    /// Opens the output for a table or a page, if the user has asked for it.
    pub fn open_if_named(&mut self, path: Option<&Path>) -> Result<Option<Output>> {
        path.map(|path| self.open_text(path)).transpose()
    }

    /// Opens the output for a command's main result: the named file, or else standard output unless `--json` has it.
    pub fn open_result(&mut self, path: Option<&Path>, common: &CommonFlags) -> Result<Option<Output>> {
        self.open_if_named(if common.json { path } else { path.or(Some(Path::new("-"))) })
    }
}

/// Fails if more than one input, counting `--labels`, is standard input.
pub fn refuse_stdin_twice(inputs: &[impl AsRef<Path>], reading: &ReadOptions) -> Result<()> {
    let all_inputs = inputs.iter().map(AsRef::as_ref).chain(reading.labels.as_deref());
    require(all_inputs.filter(|input| is_dash(input)).count() <= 1, "only one input can come from standard input")
}

/// Takes a closed pipe as success: a reader that has seen enough of one output must not cost the user the others.
pub fn ignore_closed_pipe(result: Result<()>) -> Result<()> {
    match result {
        Err(error) if error.is_closed_pipe() => Ok(()),
        other => other,
    }
}
