//! The flags of a run on several machines.

use std::path::PathBuf;
use std::time::Duration;

use crate::{Peers, Result};

/// The flags that say where the other processes are.
#[derive(clap::Args)]
#[command(next_help_heading = "Several machines (in a build with --features distributed)")]
pub struct PeerFlags {
    /// The HOST:PORT of each process, one a line. Start the same command on each
    #[arg(long, value_name = "FILE", requires_all = ["process", "secret_file"])]
    hosts: Option<PathBuf>,
    /// Which line of --hosts this process is, from 0. Process 0 writes the outputs
    #[arg(long, value_name = "N", requires = "hosts")]
    process: Option<usize>,
    /// At least 16 bytes that only these processes know, by which their traffic is encrypted
    #[arg(long, value_name = "FILE", requires = "hosts")]
    secret_file: Option<PathBuf>,
    /// Give up on a peer that has not come, or is silent, for this long [default: 60]
    #[arg(long, value_name = "SECONDS", requires = "hosts")]
    peer_timeout: Option<u64>,
}

impl PeerFlags {
    /// Reads the hosts and the secret. Returns `None` for a run in one process.
    pub fn read(&self) -> Result<Option<Peers>> {
        let (Some(hosts), Some(process), Some(secret)) = (&self.hosts, self.process, &self.secret_file) else {
            return Ok(None);
        };
        let mut peers = Peers::from_files(hosts, process, secret)?;
        if let Some(seconds) = self.peer_timeout {
            peers.timeout = Duration::from_secs(seconds);
        }
        Ok(Some(peers))
    }

    /// Lists the files that these flags read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.hosts.iter().chain(&self.secret_file)
    }

    pub fn are_given(&self) -> bool {
        self.hosts.is_some()
    }

    /// Tells whether this process is the one that writes the outputs.
    pub fn writes_outputs(&self) -> bool {
        self.process.is_none_or(|process| process == 0)
    }
}
