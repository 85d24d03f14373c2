//! What the targets share: one context, a folder for files, and the rule for messages.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use orcagraph::{Context, ContextOptions, Observer, Output, Result};

/// The context of every job that need not be cancelled.
pub static CONTEXT: LazyLock<Context> = LazyLock::new(|| context_with(ContextOptions::default()));

/// The folder for the target's files. It is in memory where that can be had, since every output is synced.
static FILES: LazyLock<PathBuf> = LazyLock::new(|| {
    let in_memory = PathBuf::from("/dev/shm");
    let parent = if in_memory.is_dir() { in_memory } else { std::env::temp_dir() };
    let folder = parent.join(format!("orcagraph-fuzz-{}", target()));
    std::fs::create_dir_all(&folder).unwrap();
    folder
});

/// The target's own folder, which holds its corpus and is named after it.
pub static TARGET_FOLDER: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::var_os("FUZZ_FOLDER").expect("FUZZ_FOLDER").into());

/// Returns the name of the target that is being fuzzed.
pub fn target() -> &'static str {
    TARGET_FOLDER.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// Checks that every notice can be shown.
struct NoticeChecker;

impl Observer for NoticeChecker {
    fn notice(&self, text: &str) {
        assert_is_one_safe_line(text);
    }
}

/// Makes a context with one thread, a small budget, and checked notices.
pub fn context_with(mut options: ContextOptions) -> Context {
    options.threads = Some(1);
    options.memory = Some(32 << 20);
    options.observer = Some(Arc::new(NoticeChecker));
    Context::new(options).unwrap()
}

fn assert_is_one_safe_line(message: &str) {
    assert!(!message.contains(char::is_control) && message.len() < 4000, "{message:?}");
}

/// Returns the value if the input was accepted. An error is fine, if it can be shown.
pub fn accepted<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(|error| assert_is_one_safe_line(&error.to_string())).ok()
}

pub fn path(name: &str) -> PathBuf {
    FILES.join(name)
}

/// Writes a file, and returns its path. It is a new file each time, since the last may still be mapped.
pub fn file(name: &str, contents: &[u8]) -> PathBuf {
    let _ = std::fs::remove_file(path(name));
    std::fs::write(path(name), contents).unwrap();
    path(name)
}

pub fn output(name: &str) -> Output {
    Output::file(path(name)).unwrap()
}

/// Eight choices of options, a bit each.
#[derive(Clone, Copy)]
pub struct Choices(u8);

impl Choices {
    pub fn has(self, bit: u32) -> bool {
        self.0 >> bit & 1 == 1
    }
}

/// Splits off the last byte, whose bits choose options. A line end chooses none, so that seeds are plain files.
pub fn split_choices(input: &[u8]) -> (&[u8], Choices) {
    let (last, rest) = input.split_last().unwrap_or((&b'\n', &[]));
    (rest, Choices(last ^ b'\n'))
}
