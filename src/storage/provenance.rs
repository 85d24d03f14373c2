//! What a result owes to the input that it is made from: it is no more open, and it is void if the input changes.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use super::audience::Audience;
use super::bus_errors::bus_errors;
use super::stamp::Stamp;
use crate::error::{Error, Result};

/// Where some data come from.
#[derive(Debug, Clone, Default)]
pub(crate) struct Provenance {
    pub(crate) audience: Audience,
    /// The stamp of the file, if the data are still read from it.
    pub(super) stamp: Option<Arc<Stamp>>,
}

impl From<Audience> for Provenance {
    fn from(audience: Audience) -> Provenance {
        Provenance { audience, stamp: None }
    }
}

impl Provenance {
    /// Fails if the file has been written to.
    pub(crate) fn check(&self) -> Result<()> {
        self.stamp.as_ref().map_or(Ok(()), |stamp| stamp.check())
    }

    /// Runs a job that reads the mapped file. If the file changes, that error replaces the job's result or its panic.
    pub(crate) fn guard<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        self.check()?;
        let earlier_bus_errors = bus_errors();
        let outcome = catch_unwind(AssertUnwindSafe(job));
        self.check()?;
        // The job may have mapped other files, such as those in its work folder.
        if bus_errors() != earlier_bus_errors {
            return Err(Error::Impossible("a mapped file was cut short while this job ran".into()));
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }
}
