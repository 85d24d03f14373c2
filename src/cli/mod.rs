//! The command line: flags in, a library call, text out.
//!
//! The binary and the Python package both call this module. It is no part of the library's stable interface, and it
//! is the only module that prints or ends the process.
//!
//! | Part | Holds |
//! |---|---|
//! | `commands` | A file for each command: its own flags, the calls that it makes, and its summary |
//! | `flags` | The flags that commands share |
//! | `print` | Summaries, answers and progress |
//! | `serve` | The server, and its page |
//! | `binding` | Those of the flags and summaries that the Python package uses |
#![allow(missing_debug_implementations, reason = "it is public only to the binary and the Python package")]

pub mod binding;
mod commands;
mod flags;
mod outputs;
mod print;
mod process;
#[cfg(feature = "serve")]
mod serve;

use std::ffi::OsString;

/// Runs a command line, whose first word is the program, and returns the exit status.
///
/// It takes over the process's signals. It ends the process itself after `--help`, on flags that do not parse, and
/// when an input changes or an interrupted job does not stop.
pub fn execute(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command_line = commands::CommandLine::of_words(&Vec::from_iter(arguments));
    process::fit_address_space();
    process::guard_inputs();
    let result = command_line.run();
    process::exit_if_input_failed();
    print::progress::clear_bar();
    if let Err(error) = result {
        return process::report(error);
    }
    print::progress::finish();
    process::SUCCESS
}

/// Installs a panic hook that keeps quiet about the panics that the library turns into errors.
///
/// The Parquet crate panics on some damaged files, and a job may if a mapped file changes under it.
pub fn hide_decoder_panics() {
    let previous_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() != Some("orcagraph-parquet") && crate::storage::check_inputs().is_ok() {
            previous_hook(panic);
        }
    }));
}
