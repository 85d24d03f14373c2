//! The flags of every command.

use std::path::PathBuf;

use clap::Args;

use super::values::parse_size;
use crate::context::ContextOptions;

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
