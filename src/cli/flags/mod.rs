//! The flags of clustering, and those that commands share. The doc comment of each field is its text in `--help`.

mod cluster;
mod clustering_file;
mod peers;
pub mod reading;
mod values;

use std::path::PathBuf;

use clap::Args;

pub use self::cluster::{ClusterFlags, objective_with_resolution};
pub use self::clustering_file::ClusteringFileFlags;
pub use self::peers::PeerFlags;
pub use self::reading::{ReadingFlags, parse_column};
pub use self::values::{parse_seconds, parse_size, read_node_weights};
use crate::ContextOptions;

/// The flags that every command takes.
#[derive(Args)]
#[command(next_help_heading = "General", next_display_order = 100)]
pub struct CommonFlags {
    /// Print the summary to standard output, as one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Print no progress, notices or summary to standard error
    #[arg(long, short, global = true)]
    pub quiet: bool,
    #[command(flatten)]
    pub resources: ResourceFlags,
}

/// The flags for threads, memory and disk.
#[derive(Args)]
#[command(next_help_heading = "General", next_display_order = 102)]
pub struct ResourceFlags {
    /// Worker threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<usize>,
    /// Most heap to use, such as 512M or 8G [default: three quarters of what the machine or container allows]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// Put temporary files here. `cluster` keeps its level files, and resumes from them
    #[arg(long, global = true, value_name = "DIR")]
    work_dir: Option<PathBuf>,
}

impl ResourceFlags {
    pub fn options(&self) -> ContextOptions {
        ContextOptions {
            threads: self.threads,
            memory: self.memory,
            work_dir: self.work_dir.clone(),
            ..Default::default()
        }
    }
}
