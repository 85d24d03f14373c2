//! Parses a text in parallel. One thread reads it and cuts it into blocks of whole records, all threads parse
//! blocks, and the results are consumed in order.
//!
//! Blocks are handled in waves: while one wave is being parsed, the results of the one before are consumed.

use std::io::{self, Read};
use std::iter::{once, repeat_n};
use std::path::Path;
use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};

use super::compression::Reader;
use super::source::{Fault, Source, count_lines};
use crate::context::Context;
use crate::error::{Error, IoContext, Place, Result};
use crate::parallel::ScratchPool;

/// The range of a block's size. Only a record that is longer makes a block larger.
const BLOCK_BYTES: std::ops::RangeInclusive<usize> = 32 << 10..=128 << 10;
/// The blocks may take the memory budget divided by this.
const BUDGET_PARTS: u64 = 6;
/// The memory that the queued blocks, those being parsed and their results take together, counted in waves.
const WAVES_IN_MEMORY: usize = 8;
/// How many blocks a wave has for each thread, so that the threads finish at about the same time.
const BLOCKS_PER_THREAD: usize = 4;
/// The most blocks in a wave, however many threads there are.
const MAX_WAVE_BLOCKS: usize = 64;
/// A file of up to this many lines may have been typed, so a missing last line end is no sign that it was cut off.
const MAX_TYPED_LINES: u64 = 1000;

/// The rule for where a format's text may be cut into blocks.
pub(super) struct Cutting<F> {
    /// Returns the length of the whole records at the start of some text.
    pub(super) whole_records_len: F,
    /// The length above which a record that has not ended is an error.
    pub(super) max_record_bytes: usize,
}

/// Returns the rule for a format in which each line is a record.
pub(super) fn between_lines(max_record_bytes: usize) -> Cutting<impl Fn(&[u8]) -> usize + Send + 'static> {
    Cutting { whole_records_len: whole_lines_len, max_record_bytes }
}

/// Returns the length of `text` up to and including its last line end.
pub(super) fn whole_lines_len(text: &[u8]) -> usize {
    memchr::memrchr(b'\n', text).map_or(0, |last| last + 1)
}

/// How a text ended.
pub(super) struct End {
    /// The number of the last line.
    pub(super) last_line: u64,
    /// Whether the last line has a line end.
    pub(super) has_line_end: bool,
}

impl End {
    /// Returns the error for a file that has another number of edges than its header declares.
    pub(super) fn miscounted(&self, name: &Path, header: Place, declared: u64, actual: u64) -> Error {
        let cause = format!("the header declares {declared} edges and the file has {actual}");
        if actual < declared {
            Error::bad_file(name, Place::Line(self.last_line), format!("truncated: {cause}"))
        } else {
            Error::bad_file(name, header, cause)
        }
    }

    /// Warns if a long file lacks its last line end, since a file cut inside its last number still parses.
    pub(super) fn warn_if_cut(&self, name: &Path, context: &Context) {
        if !self.has_line_end && self.last_line > MAX_TYPED_LINES {
            context.notice(format!(
                "{}: line {} has no line end; is the file complete?",
                name.display(),
                self.last_line
            ));
        }
    }
}

/// Why the reading thread stopped before the end of the text.
enum ReadFailure {
    Io(io::Error),
    RecordTooLong,
}

/// What the reading thread sends: a block's text, or why there are no more.
type Message = Result<Vec<u8>, ReadFailure>;

/// What parsing one block gave.
struct Parsed<T> {
    result: Result<T, Fault>,
    line_count: u64,
}

/// How a text is divided for parsing.
struct WaveSize {
    /// The usual size of a block.
    block_bytes: usize,
    /// The most blocks in a wave.
    max_blocks: usize,
}

impl WaveSize {
    /// Chooses the sizes that keep every thread busy within the memory budget.
    fn new(context: &Context) -> WaveSize {
        let wave_bytes = context.memory_share(BUDGET_PARTS) / WAVES_IN_MEMORY;
        let wanted_blocks = BLOCKS_PER_THREAD * context.threads();
        let block_bytes = (wave_bytes / wanted_blocks).clamp(*BLOCK_BYTES.start(), *BLOCK_BYTES.end());
        let max_blocks = (wave_bytes / block_bytes).clamp(1, wanted_blocks.min(MAX_WAVE_BLOCKS));
        WaveSize { block_bytes, max_blocks }
    }
}

/// Parses the rest of `source`, and returns how it ended.
///
/// `parse_block` runs on many blocks at once. `consume` gets the results in order, each with its block, so that its
/// own errors can name a line.
pub(super) fn parse<T: Send>(
    source: Source,
    cutting: Cutting<impl Fn(&[u8]) -> usize + Send + 'static>,
    context: &Context,
    parse_block: impl Fn(&[u8]) -> Result<T, Fault> + Sync,
    mut consume: impl FnMut(T, &Block) -> Result<()> + Send,
) -> Result<End> {
    let Source { reader, mut origin, head, mut line, .. } = source;
    let WaveSize { block_bytes, max_blocks } = WaveSize::new(context);
    let (sender, receiver) = bounded(max_blocks);
    let (recycle, recycled) = unbounded();
    let max_record_bytes = cutting.max_record_bytes;
    // Not joined on failure: it may be waiting for a pipe. It ends when it finds nobody listening.
    let reading_thread = std::thread::Builder::new()
        .spawn(move || read_blocks(reader, head, block_bytes, cutting, &recycled, &sender))
        .while_trying("start a thread to read", &origin.name)?;

    origin.begin_progress(context);
    let name = origin.name.clone();
    let mut has_line_end = true;
    let mut previous_wave: Vec<Vec<u8>> = Vec::new();
    let mut previous_results: Vec<Parsed<T>> = Vec::new();
    let mut inbox = Inbox { receiver, failure: None };
    loop {
        let wave = inbox.next_wave(max_blocks, context)?;
        let consume_previous = || -> Result<()> {
            for (text, parsed) in previous_wave.into_iter().zip(previous_results).filter(|(text, _)| !text.is_empty()) {
                let block = Block { name: &name, text: &text, first_line: line };
                line += parsed.line_count;
                has_line_end = text.ends_with(b"\n");
                consume(parsed.result.map_err(|fault| block.error(fault))?, &block)?;
                // A buffer that has grown for a long record is dropped.
                if text.capacity() <= block_bytes {
                    let _ = recycle.send(text);
                }
            }
            Ok(())
        };
        let parse_text =
            |(): &mut (), text: &Vec<u8>| Parsed { result: parse_block(text), line_count: count_lines(text) };
        // This thread consumes the previous wave while the others start to parse this one.
        let mut consumed = Ok(());
        let results = ScratchPool::default().map_beside(&wave, parse_text, || consumed = consume_previous());
        consumed?;
        origin.report_progress(context)?;
        if wave.is_empty() {
            break;
        }
        previous_wave = wave;
        previous_results = results;
    }
    match inbox.failure {
        Some(ReadFailure::Io(cause)) => Err(origin.read_error(cause)),
        Some(ReadFailure::RecordTooLong) => {
            let cause = format!(
                "this line, or a quoted field that starts on it, is longer than {} MiB, which is the limit",
                max_record_bytes >> 20
            );
            Err(Error::bad_file(&name, Place::Line(line), cause))
        }
        None if reading_thread.join().is_err() => {
            Err(Error::bad_file(&name, Place::Line(line), "damaged: the decompressor gave up"))
        }
        None => Ok(End { last_line: line - u64::from(has_line_end), has_line_end }),
    }
}

/// A block's text, and where in its file it starts.
pub(super) struct Block<'a> {
    name: &'a Path,
    pub(super) text: &'a [u8],
    first_line: u64,
}

impl Block<'_> {
    /// Returns the number of the line that holds a position in the block.
    pub(super) fn line_of(&self, position: usize) -> u64 {
        self.first_line + count_lines(&self.text[..position])
    }

    /// Turns a fault in the block into an error that names the file and the line.
    pub(super) fn error(&self, fault: Fault) -> Error {
        fault.in_file(self.name, self.text, self.first_line)
    }
}

/// The receiving end of the reading thread.
struct Inbox {
    receiver: Receiver<Message>,
    /// Why the thread gave up, if it did. That is reported last, since a fault in an earlier block comes first.
    failure: Option<ReadFailure>,
}

impl Inbox {
    /// Waits for one block, and adds those that are ready too, up to `max_blocks`. An empty wave means that no more
    /// will come.
    fn next_wave(&mut self, max_blocks: usize, context: &Context) -> Result<Vec<Vec<u8>>> {
        let mut wave = Vec::new();
        if self.failure.is_some() {
            return Ok(wave);
        }
        let first = loop {
            match self.receiver.recv_timeout(Duration::from_millis(100)) {
                Err(RecvTimeoutError::Timeout) => context.check_cancelled()?,
                received => break received.ok(),
            }
        };
        for message in first.into_iter().chain(self.receiver.try_iter()).take(max_blocks) {
            match message {
                Ok(text) => wave.push(text),
                Err(failure) => {
                    self.failure = Some(failure);
                    break;
                }
            }
        }
        Ok(wave)
    }
}

/// Reads `head` and then `reader`, and sends the text in blocks of whole records. It fills `recycled` buffers
/// again, which spares page faults and zeroing.
fn read_blocks(
    mut reader: Reader,
    head: Vec<u8>,
    block_bytes: usize,
    cutting: Cutting<impl Fn(&[u8]) -> usize>,
    recycled: &Receiver<Vec<u8>>,
    sender: &Sender<Message>,
) {
    let mut reader = io::Cursor::new(head).chain(&mut reader);
    let mut text = vec![0; block_bytes];
    let mut filled = 0;
    let last_message = loop {
        match reader.read(&mut text[filled..]) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => break Err(ReadFailure::Io(cause)),
            Ok(0) if filled == 0 => return,
            Ok(0) => {
                text.truncate(filled);
                break Ok(text);
            }
            Ok(len) => filled += len,
        }
        if filled < text.len() {
            continue;
        }
        match (cutting.whole_records_len)(&text) {
            0 if filled > cutting.max_record_bytes => break Err(ReadFailure::RecordTooLong),
            // Doubling keeps the search for the end of a long record linear.
            0 => text.resize(2 * filled, 0),
            whole_len => {
                // The unfinished record at the end starts the next block.
                let mut next = recycled.try_recv().unwrap_or_default();
                filled -= whole_len;
                next.resize(block_bytes.max(2 * filled), 0);
                next[..filled].copy_from_slice(&text[whole_len..]);
                text.truncate(whole_len);
                // A long block takes the room of several, so empty ones follow it to keep the others waiting.
                let padding = (whole_len / block_bytes).saturating_sub(1).min(sender.capacity().unwrap_or(0));
                let mut blocks = once(std::mem::replace(&mut text, next)).chain(repeat_n(Vec::new(), padding));
                if blocks.any(|block| sender.send(Ok(block)).is_err()) {
                    return;
                }
            }
        }
    };
    let _ = sender.send(last_message);
}
