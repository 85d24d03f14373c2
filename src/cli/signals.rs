//! Stops promptly on Ctrl-C and SIGTERM, and when an input changes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::print::progress;
use super::{process, status};

/// How often the watching thread looks at the flag.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long a job gets to notice, before the process ends without it.
const GRACE_PERIOD: Duration = Duration::from_millis(300);

/// Installs the signal handlers, and returns the cancellation flag that they raise.
pub fn watch() -> std::io::Result<Arc<AtomicBool>> {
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
            process::exit_if_input_failed();
        }
        std::thread::sleep(GRACE_PERIOD);
        progress::clear_bar();
        signal_hook::low_level::exit(status::INTERRUPTED.into());
    })?;
    Ok(cancel)
}
