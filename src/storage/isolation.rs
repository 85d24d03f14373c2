//! Lets a thread open and close files without dropping the locks that the rest of the process holds on them.
//!
//! A POSIX lock belongs to a table of descriptors, and closing any descriptor of the file in that table drops it. A
//! caller that has a SQLite database open would lose rows if we so much as looked at its first bytes. So users' files
//! are opened only by *isolated* threads, which have a table of their own and count as another process.
#![allow(unsafe_code)]

use std::io;
use std::path::Path;
use std::thread::Builder;

/// Returns the builder for a thread that only opens, reads or maps a file. Stacks count against a limit on the heap.
pub(super) fn small_thread() -> Builder {
    Builder::new().stack_size(128 << 10)
}

/// Runs `job`, which opens the file at `path`, on an isolated thread. No descriptor may pass in or out.
pub(super) fn isolated<T: Send>(path: &Path, job: impl FnOnce() -> io::Result<T> + Send) -> io::Result<T> {
    std::thread::scope(|scope| {
        let thread = small_thread().spawn_scoped(scope, || isolate_thread(path).and_then(|_| job()))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Isolates a new thread that is about to open `path`, and tells whether the system could. From then on the thread
/// must use no descriptor but its own and the standard streams, and so run no code of the caller's.
///
/// Where threads cannot be isolated, it fails if the process has a lock on the file.
pub(crate) fn isolate_thread(path: &Path) -> io::Result<bool> {
    let is_isolated = take_own_table();
    if !is_isolated && is_locked_here(path) {
        return Err(io::Error::other("this process has a lock on the file, which reading would drop; close it first"));
    }
    Ok(is_isolated)
}

/// Gives the thread a table with only the standard streams in it. Linux can since version 5.9.
#[cfg(target_os = "linux")]
fn take_own_table() -> bool {
    // SAFETY: `signals` is filled before it is read. The descriptors are closed in the thread's own copy of the table,
    // and the thread uses none of them. Nor does a signal's handler, such as Python's, since none will run here.
    unsafe {
        let mut signals = std::mem::zeroed();
        libc::sigfillset(&mut signals);
        libc::pthread_sigmask(libc::SIG_BLOCK, &signals, std::ptr::null_mut());
        libc::syscall(libc::SYS_close_range, 3u32, u32::MAX, libc::CLOSE_RANGE_UNSHARE) == 0
    }
}

#[cfg(not(target_os = "linux"))]
fn take_own_table() -> bool {
    false
}

/// Tells whether the process has the file open while it is locked. It asks through the descriptors that exist.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn is_locked_here(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let Ok(file) = std::fs::metadata(path) else { return false };
    let entries = std::fs::read_dir("/dev/fd").into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).any(|descriptor| {
        // SAFETY: both structures are plain data, and both calls only ask, which is harmless with any descriptor.
        unsafe {
            let mut open: libc::stat = std::mem::zeroed();
            let mut lock = libc::flock { l_type: libc::F_WRLCK as _, ..std::mem::zeroed() };
            libc::fstat(descriptor, &mut open) == 0
                && (open.st_dev, open.st_ino) == (file.dev() as _, file.ino())
                && libc::fcntl(descriptor, libc::F_OFD_GETLK, &mut lock) == 0
                && lock.l_type != libc::F_UNLCK as libc::c_short
        }
    })
}

/// On Windows a lock belongs to its handle. Other systems do not tell a process of its own locks.
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn is_locked_here(_path: &Path) -> bool {
    false
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::fs::{FlockOperation, fcntl_lock};

    use super::*;

    #[test]
    fn a_lock_is_seen_and_outlasts_only_an_isolated_read() {
        let file = tempfile::NamedTempFile::new().unwrap();
        assert!(!is_locked_here(file.path()));
        fcntl_lock(&file, FlockOperation::LockShared).unwrap();
        isolated(file.path(), || std::fs::read(&file)).unwrap();
        assert!(is_locked_here(file.path()));
        std::fs::read(&file).unwrap();
        assert!(!is_locked_here(file.path()));
    }
}
