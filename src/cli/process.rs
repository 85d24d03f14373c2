//! How the process ends: with a status, promptly on Ctrl-C and SIGTERM, and as soon as an input changes or a temporary
//! file cannot be read. It also fits the process to a limit on the address space.
#![allow(unsafe_code)]

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::print::progress;
use crate::error::Error;
use crate::storage::check_inputs;

// The exit statuses.
pub const SUCCESS: u8 = 0;
const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;
const INTERRUPTED: u8 = 130;

/// How often the watching thread looks at the flag.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long a job gets to notice, before the process ends without it.
const GRACE_PERIOD: Duration = Duration::from_millis(300);

static HAS_BUS_ERROR: AtomicBool = AtomicBool::new(false);
static OUTLIVES_INPUTS: AtomicBool = AtomicBool::new(false);

/// Prints an error, and returns its exit status. It is no failure that the reader of an output has gone away.
pub fn report(error: Error) -> u8 {
    let status = match error {
        _ if error.is_closed_pipe() => return SUCCESS,
        Error::Cancelled => INTERRUPTED,
        Error::BadOptions(_) => WRONG_USAGE,
        _ => FAILED,
    };
    let _ = writeln!(std::io::stderr(), "error: {error}");
    status
}

/// Installs the signal handlers, and returns the cancellation flag that they raise.
pub fn watch_signals() -> std::io::Result<Arc<AtomicBool>> {
    let cancel = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, cancel.clone())?;
    }
    // With a handler, a write past the limit on file size fails instead of killing the process.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;

    // The job may be blocked on a pipe. Its temporary files have no names, so nothing is left behind.
    let raised = cancel.clone();
    std::thread::Builder::new().stack_size(64 << 10).spawn(move || {
        while !raised.load(Ordering::Relaxed) {
            std::thread::sleep(POLL_INTERVAL);
            exit_if_input_failed();
        }
        std::thread::sleep(GRACE_PERIOD);
        progress::clear_bar();
        signal_hook::low_level::exit(INTERRUPTED.into());
    })?;
    Ok(cancel)
}

/// Has a change of an input end the process with its cause, and not with a bus error or a panic.
pub fn guard_inputs() {
    let previous_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        exit_if_input_failed();
        previous_hook(panic);
    }));
    #[cfg(unix)]
    // SAFETY: the handler only stores to an atomic and sleeps, both of which a signal handler may do.
    unsafe {
        libc::signal(libc::SIGBUS, wait_for_exit as extern "C" fn(libc::c_int) as libc::sighandler_t);
    }
}

/// A thread that has read past the end of a file cannot go on. It waits for the watching thread to end the process.
#[cfg(unix)]
extern "C" fn wait_for_exit(_signal: libc::c_int) {
    HAS_BUS_ERROR.store(true, Ordering::Relaxed);
    loop {
        // SAFETY: it takes no arguments, and only sleeps.
        unsafe { libc::pause() };
    }
}

/// Lets the process go on when an input changes. Each job that read it still fails.
#[cfg(feature = "serve")]
pub fn outlive_inputs() {
    OUTLIVES_INPUTS.store(true, Ordering::Relaxed);
}

/// Ends the process if an input has changed, or a mapped page could not be read. Drafts have no names, and vanish.
pub fn exit_if_input_failed() {
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    let cause = match check_inputs() {
        Err(error) if !OUTLIVES_INPUTS.load(Ordering::Relaxed) => error.to_string(),
        _ if HAS_BUS_ERROR.load(Ordering::Relaxed) => {
            "a mapped file cannot be read; has its disk failed or filled up?".into()
        }
        _ => return,
    };
    // Several threads may get here, and one line is enough.
    while IS_EXITING.swap(true, Ordering::Relaxed) {
        std::thread::park();
    }
    progress::clear_bar();
    let _ = writeln!(std::io::stderr(), "error: {cause}");
    signal_hook::low_level::exit(FAILED.into());
}

/// Under `ulimit -v` or `-d`, keeps the allocator from holding on to more than is in use.
///
/// All threads share one arena, since each would reserve 64 MiB of addresses. Large blocks go back to the system when
/// they are freed, so that SQLite, which allocates for itself, finds room.
pub fn fit_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        use rustix::process::{Resource, getrlimit};
        if [Resource::As, Resource::Data].into_iter().any(|resource| getrlimit(resource).current.is_some()) {
            // SAFETY: they set parameters of the allocator, which any thread may do at any time.
            unsafe { (libc::mallopt(libc::M_ARENA_MAX, 1), libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10)) };
        }
    }
}
