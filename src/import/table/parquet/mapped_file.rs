//! Hands a mapped file to the `parquet` crate.

use std::sync::Arc;

use crate::storage::Bytes;

/// The file, in a form that the `bytes` crate can own.
pub(super) struct MappedFile(pub(super) Arc<Bytes>);

impl AsRef<[u8]> for MappedFile {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
