//! Who takes part in a run on several machines, and what each did.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::error::{Error, IoContext, Place, Result, require};

/// The shortest secret. Whoever overhears a handshake can try secrets against it.
const MIN_SECRET_BYTES: usize = 16;
/// The most processes in one job, which is the most chunks that a wave has.
const MAX_PROCESSES: usize = 128;
/// The largest file of hosts or of a secret.
const MAX_FILE_BYTES: u64 = 1 << 20;

/// Why the run cannot go on, shared by all threads of a process. The first cause stands.
pub(super) type Fault = Arc<OnceLock<String>>;

/// One process's contribution to a round.
#[cfg_attr(not(feature = "distributed"), allow(dead_code, reason = "only a link makes messages"))]
pub(super) struct Message {
    /// A hash of the round's subject, by which the receiver sees that both are in step.
    pub(super) subject_hash: u64,
    pub(super) body: Vec<u8>,
}

/// The processes that share a job, in a build with the feature `distributed`.
///
/// Each must make the same calls with its [`Context`](crate::Context), in the same order and on the same
/// graph, up to [`Context::leave_peers`](crate::Context::leave_peers). Each then gets the whole result.
///
/// ```no_run
/// # let process = 0;
/// let mut options = orcagraph::ContextOptions::default();
/// options.peers = Some(orcagraph::Peers::from_files("hosts", process, "secret")?);
/// let context = orcagraph::Context::new(options)?;
/// let clustered = orcagraph::cluster(&orcagraph::Graph::open("graph.ocg")?, &Default::default(), &context)?;
/// context.leave_peers()?;
/// # Ok::<(), orcagraph::Error>(())
/// ```
#[derive(derive_more::Debug, Clone)]
#[non_exhaustive]
pub struct Peers {
    /// Where each process listens, as `HOST:PORT`.
    pub hosts: Vec<String>,
    /// Which of them this one is, counted from 0.
    pub process: usize,
    /// The secret that all processes share, of at least 16 bytes. It is never sent.
    #[debug(skip)]
    pub secret: Vec<u8>,
    /// How long a peer may take to come, and how long it may be silent. Default: 60 seconds.
    pub timeout: Duration,
}

/// What one process did of a job on several machines.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// The number of processes that took part.
    pub processes: usize,
    /// The rank of this process, from 0.
    pub process: usize,
    /// The number of times that they exchanged results.
    pub rounds: u64,
    /// The bytes that this process wrote to the network.
    pub bytes_sent: u64,
    /// The bytes of the graph's rows that its shares of the passes covered, summed over the passes.
    pub graph_bytes_read: u64,
    /// The size of all the level files that it wrote.
    pub level_bytes: u64,
}

impl Peers {
    /// Describes the processes of a job, with the default timeout.
    pub fn new(hosts: Vec<String>, process: usize, secret: Vec<u8>) -> Peers {
        Peers { hosts, process, secret, timeout: Duration::from_secs(60) }
    }

    /// Reads the list of hosts and the secret from files.
    ///
    /// `hosts` has a `HOST:PORT` on each line, and may have comments after `#`. White space at the ends of the secret
    /// does not count.
    pub fn from_files(hosts: impl AsRef<Path>, process: usize, secret: impl AsRef<Path>) -> Result<Peers> {
        let path = hosts.as_ref();
        let bytes = read_small(path)?;
        let (text, _encoding, _had_errors) = encoding_rs::UTF_8.decode(&bytes);
        let text = text.replace("\r\n", "\n");
        let mut hosts = Vec::new();
        for (line, number) in text.split(['\n', '\r']).zip(1..) {
            let host = line.split('#').next().unwrap_or_default().trim();
            if !host.is_empty() {
                check_host(host, &hosts).map_err(|cause| Error::bad_file(path, Place::Line(number), cause))?;
                hosts.push(host.to_owned());
            }
        }
        Ok(Peers::new(hosts, process, read_small(secret.as_ref())?.trim_ascii().to_vec()))
    }

    /// Fails if a field is out of range, or if this build cannot have peers.
    pub(super) fn check(&self) -> Result<()> {
        if !cfg!(feature = "distributed") {
            return Err(not_built_in());
        }
        let count = self.hosts.len();
        require((1..=MAX_PROCESSES).contains(&count), &format!("--hosts must list 1 to {MAX_PROCESSES} processes"))?;
        for (index, host) in self.hosts.iter().enumerate() {
            check_host(host, &self.hosts[..index]).map_err(Error::BadOptions)?;
        }
        require(self.process < count, &format!("--process must be from 0 to {}, a line of --hosts", count - 1))?;
        require(
            self.secret.len() >= MIN_SECRET_BYTES,
            "the secret needs at least 16 bytes; make one with: head -c 32 /dev/urandom | base64",
        )?;
        require((1..=1_000_000).contains(&self.timeout.as_secs()), "--peer-timeout must be from 1 to 1000000 seconds")
    }

    /// Returns how errors name a process.
    pub(super) fn name(&self, process: usize) -> String {
        format!("process {process} ({})", self.hosts[process])
    }
}

/// Returns the error of a build without the feature `distributed`.
pub(super) fn not_built_in() -> Error {
    Error::BadOptions("this build cannot use --hosts; install it with `--features distributed`".into())
}

/// Checks that `host` is a `HOST:PORT` that others can reach, and none of the `earlier` ones.
fn check_host(host: &str, earlier: &[String]) -> Result<(), String> {
    let is_plain = |name: &str| !name.is_empty() && name.chars().all(|character| character.is_ascii_graphic());
    let shown = String::from_iter(host.escape_debug().take(80));
    match host.rsplit_once(':') {
        Some(("0.0.0.0" | "[::]", _)) => {
            Err(format!("{shown} is no machine's address; give one that the others reach"))
        }
        _ if earlier.iter().any(|other| other == host) => Err(format!("{shown} is listed twice; give each a port")),
        Some((name, port)) if is_plain(name) && port.parse::<u16>().is_ok_and(|port| port > 0) => Ok(()),
        _ => Err(format!("expected HOST:PORT, such as node1:7400, and found \"{shown}\"")),
    }
}

/// Reads a whole file of at most [`MAX_FILE_BYTES`].
fn read_small(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .while_trying("read", path)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(Error::bad_file(path, Place::File, "over 1 MiB, which is too large for hosts or a secret"));
    }
    Ok(bytes)
}
