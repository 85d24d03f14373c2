//! Holds commands to their memory budget, with the kernel's limit on the data segment as the judge.

use std::process::Output;

use super::{Printed, Sandbox, succeeded};

/// Room beside the heap, in MiB, for the threads' stacks and the program's own data.
const SLACK_MIB: u64 = 8;

impl Sandbox {
    /// Runs a command with a budget of `mib` MiB, in a process that is ended if it takes more.
    pub fn limited(&self, arguments: &str, mib: u64) -> Output {
        let limit = (mib + SLACK_MIB) << 10;
        self.shell(&format!("ulimit -d {limit}; orcagraph {arguments} --memory {mib}M --threads 2"))
    }

    /// Runs a command that must succeed within `mib` MiB, without the allocator's overflow.
    #[track_caller]
    pub fn fits(&self, arguments: &str, mib: u64) -> Printed {
        let printed = succeeded(self.limited(arguments, mib));
        assert!(!printed.stderr.contains("beyond the memory budget"), "{arguments}: {}", printed.stderr);
        printed
    }

    /// Runs a command that must succeed within `mib` MiB, or else name a budget within which it does.
    /// Returns the budget that was enough.
    #[track_caller]
    pub fn fits_or_names_its_need(&self, arguments: &str, mib: u64) -> u64 {
        let first = self.limited(arguments, mib);
        if first.status.success() {
            return mib;
        }
        let refusal = String::from_utf8_lossy(&first.stderr);
        let needed = refusal.split_once("give --memory ").and_then(|(_, rest)| rest.split_once('M')?.0.parse().ok());
        let Some(needed) = needed else { panic!("{arguments}: {}: {refusal}", first.status) };
        let second = self.limited(arguments, needed);
        let errors = String::from_utf8_lossy(&second.stderr);
        assert!(second.status.success(), "{arguments} with the {needed}M that it asked for: {errors}");
        needed
    }
}

/// Lists the edges of a star, whose hub is node 0.
pub fn star(leaves: u32) -> impl Iterator<Item = (u32, u32)> {
    (1..=leaves).map(|leaf| (0, leaf))
}
