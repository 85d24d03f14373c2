//! Survives a mapped file that shrinks.
//!
//! Reading a page that the file no longer has raises `SIGBUS`. For a guarded map, the handler puts zeros in the place
//! of the whole map and marks the file's stamp. The job runs on, and its result is discarded (see `provenance.rs`).
#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::stamp::Stamp;

/// The addresses of the guarded maps. No thread reads a map while it holds this lock, so the handler may take it.
static GUARDED: Mutex<Vec<(Range<usize>, Arc<Stamp>)>> = Mutex::new(Vec::new());
static BUS_ERRORS: AtomicU64 = AtomicU64::new(0);

fn guarded() -> MutexGuard<'static, Vec<(Range<usize>, Arc<Stamp>)>> {
    GUARDED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns how many bus errors the process has survived.
pub(super) fn bus_errors() -> u64 {
    BUS_ERRORS.load(Ordering::SeqCst)
}

/// Fails if the file of any guarded map has changed, which explains any panic.
#[cfg(feature = "cli")]
pub(crate) fn check_inputs() -> crate::error::Result<()> {
    guarded().iter().try_for_each(|(_, stamp)| stamp.check())
}

/// Guards a map. It must be dropped before the map is.
#[derive(Debug)]
pub(crate) struct Guard {
    pub(super) stamp: Arc<Stamp>,
}

impl Guard {
    pub(super) fn new(map: &memmap2::Mmap, stamp: Arc<Stamp>) -> Guard {
        #[cfg(unix)]
        handler::install();
        let start = map.as_ptr().expose_provenance();
        guarded().push((start..start + map.len(), stamp.clone()));
        Guard { stamp }
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        guarded().retain(|(_, stamp)| !Arc::ptr_eq(stamp, &self.stamp));
    }
}

/// Windows does not let a mapped file shrink.
#[cfg(unix)]
mod handler {
    use std::sync::OnceLock;

    use libc::{MAP_ANON, MAP_FAILED, MAP_FIXED, MAP_PRIVATE, PROT_READ, SIGBUS, c_int, c_void, sigaction, siginfo_t};

    use super::{BUS_ERRORS, Ordering, guarded};

    /// What the process did about a bus error before.
    static PREVIOUS: OnceLock<sigaction> = OnceLock::new();

    pub(super) fn install() {
        // SAFETY: both structures are plain data, and the handler has the signature that `SA_SIGINFO` calls for.
        PREVIOUS.get_or_init(|| unsafe {
            let [mut ours, mut previous]: [sigaction; 2] = std::mem::zeroed();
            ours.sa_sigaction = on_bus_error as extern "C" fn(c_int, *mut siginfo_t, *mut c_void) as usize;
            ours.sa_flags = libc::SA_SIGINFO;
            libc::sigaction(SIGBUS, &ours, &mut previous);
            previous
        });
    }

    extern "C" fn on_bus_error(_signal: c_int, info: *mut siginfo_t, _: *mut c_void) {
        // SAFETY: the kernel passes a valid `info`. The zeros replace only a map of ours, which the lock keeps alive.
        unsafe {
            let is_fault = (*info).si_code > 0;
            if is_fault
                && let Some((range, stamp)) = guarded().iter().find(|map| map.0.contains(&(*info).si_addr().addr()))
            {
                stamp.mark_unreadable();
                BUS_ERRORS.fetch_add(1, Ordering::SeqCst);
                let start = std::ptr::with_exposed_provenance_mut(range.start);
                if libc::mmap(start, range.len(), PROT_READ, MAP_PRIVATE | MAP_ANON | MAP_FIXED, -1, 0) != MAP_FAILED {
                    return;
                }
            }
            // It is not ours. A fault comes again by itself, and then meets the earlier handler.
            if let Some(previous) = PREVIOUS.get() {
                libc::sigaction(SIGBUS, previous, std::ptr::null_mut());
            }
            if !is_fault {
                libc::raise(SIGBUS);
            }
        }
    }
}
