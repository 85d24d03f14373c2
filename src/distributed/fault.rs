//! The record of why a run on several machines has failed.

use std::sync::{Arc, OnceLock};

/// Why the run cannot go on, shared by all threads of a process. The first cause stands.
pub(super) type Fault = Arc<OnceLock<String>>;
