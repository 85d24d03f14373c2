//! The flags that commands share. The doc comment of each field is its text in `--help`.
//!
//! Library options that are plain values, such as `ReadOptions`, are their own flags.

mod clustering_file;
mod node_weights;
mod peers;

use clap::Args;

pub use self::clustering_file::ClusteringFileFlags;
pub use self::node_weights::read_node_weights;
pub use self::peers::PeerFlags;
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
    pub resources: ContextOptions,
}
