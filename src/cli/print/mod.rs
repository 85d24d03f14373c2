//! What the commands show: summaries as text or JSON, the answers to queries, and progress.

pub mod answers;
pub mod clustering;
pub mod headline;
pub mod nodes;
pub mod progress;
pub mod queries;
pub mod summary;
