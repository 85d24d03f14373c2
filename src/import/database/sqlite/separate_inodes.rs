//! Keeps an isolated thread's connection apart from all others of the same SQLite library.
//!
//! SQLite shares locks and descriptors among a process's connections to one file, which it knows by device and inode.
//! An isolated thread has other locks and descriptors than the rest, so it must share nothing: neither with a Rust
//! caller, whose SQLite is ours, nor with another such thread. On it, SQLite is therefore told of a device of its own.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int};
use std::mem::transmute;
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering};

use rusqlite::ffi::sqlite3_vfs_find;

thread_local! {
    /// What is added to the numbers of devices on this thread. Linux uses only their lower 32 bits.
    static DEVICE_OFFSET: Cell<u64> = const { Cell::new(0) };
}

/// Has the connections that this thread opens share nothing with those of other threads.
pub(super) fn separate_this_thread() {
    static THREADS: AtomicU64 = AtomicU64::new(1);
    static HOOKS: Once = Once::new();
    DEVICE_OFFSET.set(THREADS.fetch_add(1, Ordering::Relaxed) << 32);
    // SAFETY: SQLite casts each hook back to the type of the call that it replaces. On other threads a hook does just
    // what that call does, so connections that are in use notice nothing.
    HOOKS.call_once(|| unsafe {
        let vfs = sqlite3_vfs_find(c"unix".as_ptr());
        let Some(set) = vfs.as_ref().and_then(|vfs| vfs.xSetSystemCall) else { return };
        let hooks: [(&CStr, *const ()); 2] = [(c"stat", stat as _), (c"fstat", fstat as _)];
        for (name, hook) in hooks {
            set(vfs, name.as_ptr(), Some(transmute::<*const (), unsafe extern "C" fn()>(hook)));
        }
    });
}

unsafe extern "C" fn stat(path: *const c_char, status: *mut libc::stat) -> c_int {
    // SAFETY: the arguments are those of the call itself.
    unsafe { with_own_device(libc::stat(path, status), status) }
}

unsafe extern "C" fn fstat(descriptor: c_int, status: *mut libc::stat) -> c_int {
    // SAFETY: the arguments are those of the call itself.
    unsafe { with_own_device(libc::fstat(descriptor, status), status) }
}

/// Passes on the result of a call that has filled `status` if it succeeded.
unsafe fn with_own_device(result: c_int, status: *mut libc::stat) -> c_int {
    if result == 0 {
        // SAFETY: the call has just written there.
        unsafe { (*status).st_dev ^= DEVICE_OFFSET.get() };
    }
    result
}
