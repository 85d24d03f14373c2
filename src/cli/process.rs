//! Sets the process up for a job that ends as soon as an input changes or a temporary file cannot be read, and for a
//! limit on the address space.
#![allow(unsafe_code)]

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use super::print::progress;
use super::status;
use crate::storage::check_inputs;

static HAS_BUS_ERROR: AtomicBool = AtomicBool::new(false);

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

/// Ends the process if an input has changed, or a mapped page could not be read. Drafts have no names, and vanish.
pub fn exit_if_input_failed() {
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    let cause = match check_inputs() {
        Err(error) => error.to_string(),
        Ok(()) if HAS_BUS_ERROR.load(Ordering::Relaxed) => {
            "a mapped file cannot be read; has its disk failed or filled up?".into()
        }
        Ok(()) => return,
    };
    // Several threads may get here, and one line is enough.
    while IS_EXITING.swap(true, Ordering::Relaxed) {
        std::thread::park();
    }
    progress::clear_bar();
    let _ = writeln!(std::io::stderr(), "error: {cause}");
    signal_hook::low_level::exit(status::FAILED.into());
}

/// Under `ulimit -v` or `-d`, keeps the allocator from holding on to more than is in use.
///
/// All threads share one arena, since each would reserve 64 MiB of addresses. Large blocks go back to the system when
/// they are freed, so that zstd and SQLite, which allocate for themselves, find room.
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
