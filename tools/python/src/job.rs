//! Runs a library call for Python: with parsed options, without the GIL, and open to Ctrl-C.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use clap::Args;
use orcagraph::{Context, Error, Observer};
use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;

use crate::keywords::Job;

/// How often Python gets to handle signals while a job runs.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Turns an error of the library into the Python exception of its kind, with the same message.
pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        // The number chooses the subclass, such as FileNotFoundError.
        Error::Io { cause, .. } => match cause.raw_os_error() {
            Some(number) => PyOSError::new_err((number, message)),
            None => PyOSError::new_err(message),
        },
        Error::BudgetTooSmall { .. } => PyMemoryError::new_err(message),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        _ => PyValueError::new_err(message),
    }
}

/// Keeps the notices of a job until it has succeeded.
#[derive(Default)]
struct Notices(Mutex<Vec<String>>);

impl Notices {
    fn texts(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hands the notices to the logger `orcagraph`, as warnings.
    fn log(&self, py: Python) -> PyResult<()> {
        let texts = std::mem::take(&mut *self.texts());
        for text in texts {
            let logger = py.import("logging")?.call_method1("getLogger", ("orcagraph",))?;
            logger.call_method1("warning", ("%s", text))?;
        }
        Ok(())
    }
}

impl Observer for Notices {
    fn notice(&self, text: &str) {
        self.texts().push(text.to_owned());
    }
}

/// Runs `work` on another thread, with the job's options and a context of its own.
///
/// Python handles signals on the calling thread, which therefore only waits and looks for them.
pub fn run<Options: Args + Send, T: Send>(
    py: Python,
    job: Job<Options>,
    work: impl FnOnce(Options, &Context) -> orcagraph::Result<T> + Send,
) -> PyResult<T> {
    let Job { options, context: mut context_options } = job;
    let notices = Arc::new(Notices::default());
    context_options.observer = Some(notices.clone());
    let cancel = context_options.cancel.clone();
    let (sender, receiver) = channel();
    let value = py.detach(move || {
        std::thread::scope(|scope| {
            scope.spawn(move || sender.send(Context::new(context_options).and_then(|context| work(options, &context))));
            loop {
                match receiver.recv_timeout(POLL_INTERVAL) {
                    Ok(result) => return result.map_err(exception),
                    // The work has panicked, which the scope passes on.
                    Err(RecvTimeoutError::Disconnected) => return Err(exception(Error::Cancelled)),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                if let Err(interruption) = Python::attach(|py| py.check_signals()) {
                    cancel.store(true, Relaxed);
                    return Err(interruption);
                }
            }
        })
    })?;
    notices.log(py)?;
    Ok(value)
}
