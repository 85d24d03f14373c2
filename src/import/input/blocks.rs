//! Parses a text in parallel. One thread reads it and cuts it into blocks of whole records, all threads parse
//! blocks, and the results are consumed in order.
//!
//! Blocks are handled in waves: while one wave is being parsed, the results of the one before are consumed.

use std::io;
use std::iter::{once, repeat_n};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};

use super::lines::{Fault, count_lines, whole_lines_len};
use super::origin::Reader;
use super::source::Source;
use crate::context::Context;
use crate::error::{Error, IoContext, Place, Result};
use crate::parallel::ScratchPool;

/// The range of a block's size. Only a record that is longer makes a block larger.
const BLOCK_BYTES: std::ops::RangeInclusive<usize> = 32 << 10..=128 << 10;
/// A wave may take the budget divided by this. The queued blocks, those being parsed and their results are 8 waves.
const BUDGET_PARTS: u64 = 48;
/// How many blocks a wave has for each thread, so that the threads finish at about the same time.
const BLOCKS_PER_THREAD: usize = 4;
/// The most blocks in a wave, however many threads there are.
const MAX_WAVE_BLOCKS: usize = 64;
/// A file of up to this many lines may have been typed, so a missing last line end is no sign that it was cut off.
const MAX_TYPED_LINES: u64 = 1000;

/// Returns the length of the whole records at the start of some text.
type WholeRecordsLen = dyn Fn(&[u8]) -> usize + Send;

/// What parsing one block gave, and the number of its lines.
type Parsed<T> = (Result<T, Fault>, u64);

/// The rule for where a format's text may be cut into blocks.
pub(crate) struct Cutting {
    pub(crate) whole_records_len: Box<WholeRecordsLen>,
    /// The length above which a record that has not ended is an error.
    pub(crate) max_record_bytes: usize,
}

/// Returns the rule for a format in which each line is a record.
pub(crate) fn between_lines(max_record_bytes: usize) -> Cutting {
    Cutting { whole_records_len: Box::new(whole_lines_len), max_record_bytes }
}

/// How a text ended.
pub(crate) struct End {
    name: PathBuf,
    /// The number of the last line.
    pub(crate) last_line: u64,
    /// Whether the last line has a line end.
    pub(crate) has_line_end: bool,
}

impl End {
    /// Returns the error for a fault that shows only at the end.
    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error::bad_file(&self.name, Place::Line(self.last_line), cause)
    }

    /// Fails unless the file has as many edges as its header declares.
    pub(crate) fn check_count(&self, declared: u64, actual: u64) -> Result<()> {
        let verdict = if actual < declared { "truncated: " } else { "" };
        let cause = format!("{verdict}the header declares {declared} edges and the file has {actual}");
        if actual == declared { Ok(()) } else { Err(self.error(cause)) }
    }
}

/// A block's text, and where in its file it starts.
pub(crate) struct Block<'a> {
    name: &'a Path,
    pub(crate) text: &'a [u8],
    first_line: u64,
}

impl Block<'_> {
    /// Returns the line that holds a position in the block.
    pub(crate) fn place_of(&self, position: usize) -> Place {
        Place::Line(self.first_line + count_lines(&self.text[..position]))
    }

    /// Turns a fault in the block into an error that names the file and the line.
    pub(crate) fn error(&self, fault: Fault) -> Error {
        Error::bad_file(self.name, self.place_of(fault.position), fault.cause)
    }
}

/// Parses the rest of `source`, and returns how it ended. A long text without a last line end gets a warning, since
/// a file that is cut inside its last number still parses.
///
/// `parse_block` runs on many blocks at once. `consume` gets the results in order, each with its block, so that its
/// own errors can name a line.
pub(crate) fn parse<T: Send>(
    source: Source,
    cutting: Cutting,
    context: &Context,
    parse_block: impl Fn(&[u8]) -> Result<T, Fault> + Sync,
    mut consume: impl FnMut(T, &Block) -> Result<()> + Send,
) -> Result<End> {
    // These sizes keep every thread busy within the memory budget.
    let wave_bytes = context.memory_share(BUDGET_PARTS);
    let wanted_blocks = BLOCKS_PER_THREAD * context.threads();
    let block_bytes = (wave_bytes / wanted_blocks).clamp(*BLOCK_BYTES.start(), *BLOCK_BYTES.end());
    let (sender, receiver) = bounded((wave_bytes / block_bytes).clamp(1, wanted_blocks.min(MAX_WAVE_BLOCKS)));
    let (recycle, recycled) = unbounded();
    let max_mib = cutting.max_record_bytes >> 20;
    let mut origin = source.origin.clone();
    let mut line = source.line;
    // Not joined on failure: it may be waiting for a pipe. It ends when it finds nobody listening.
    let reading_thread = std::thread::Builder::new()
        .spawn(move || read_blocks(source.into_reader(), block_bytes, cutting, &recycled, &sender))
        .while_trying("start a thread to read", &origin.name)?;

    origin.begin_progress(context);
    let mut has_line_end = true;
    let mut previous: Vec<(Vec<u8>, Parsed<T>)> = Vec::new();
    loop {
        let wave = next_wave(&receiver, context)?;
        let consume_previous = || -> Result<()> {
            for (text, (parsed, line_count)) in previous.into_iter().filter(|(text, _)| !text.is_empty()) {
                let block = Block { name: &origin.name, text: &text, first_line: line };
                line += line_count;
                has_line_end = text.ends_with(b"\n");
                consume(parsed.map_err(|fault| block.error(fault))?, &block)?;
                // A buffer that has grown for a long record is dropped.
                if text.capacity() <= block_bytes {
                    let _ = recycle.send(text);
                }
            }
            Ok(())
        };
        let parse_text = |(): &mut (), text: &Vec<u8>| (parse_block(text), count_lines(text));
        // This thread consumes the previous wave while the others start to parse this one.
        let mut consumed = Ok(());
        let results = ScratchPool::default().map_beside(&wave, parse_text, || consumed = consume_previous());
        consumed?;
        origin.report_progress(context)?;
        if wave.is_empty() {
            break;
        }
        previous = wave.into_iter().zip(results).collect();
    }
    let cause = match reading_thread.join() {
        Ok(Ok(())) => {
            if !has_line_end && line > MAX_TYPED_LINES {
                origin.notice(format!("line {line} has no line end; is the file complete?"), context);
            }
            return Ok(End { name: origin.name, last_line: line - u64::from(has_line_end), has_line_end });
        }
        Ok(Err(ReadFailure::Io(cause))) => return Err(origin.read_error(cause)),
        Ok(Err(ReadFailure::RecordTooLong)) => {
            format!("this line, or a quoted field that starts on it, is longer than {max_mib} MiB, which is the limit")
        }
        Err(_) => "damaged: the decompressor gave up".into(),
    };
    Err(Error::bad_file(&origin.name, Place::Line(line), cause))
}

/// Waits for one block, and adds those that are ready too. An empty wave means that no more will come.
fn next_wave(receiver: &Receiver<Vec<u8>>, context: &Context) -> Result<Vec<Vec<u8>>> {
    let max_blocks = receiver.capacity().unwrap_or(1);
    loop {
        match receiver.recv_timeout(Duration::from_millis(100)) {
            Err(RecvTimeoutError::Timeout) => context.check_cancelled()?,
            first => return Ok(first.into_iter().chain(receiver.try_iter()).take(max_blocks).collect()),
        }
    }
}

/// Why the reading thread stopped before the end of the text.
enum ReadFailure {
    Io(io::Error),
    RecordTooLong,
}

/// Sends the text in blocks of whole records. It fills `recycled` buffers again, which spares page faults and zeroing.
fn read_blocks(
    mut reader: Reader,
    block_bytes: usize,
    cutting: Cutting,
    recycled: &Receiver<Vec<u8>>,
    sender: &Sender<Vec<u8>>,
) -> Result<(), ReadFailure> {
    let mut text = vec![0; block_bytes];
    let mut filled = 0;
    loop {
        match reader.read(&mut text[filled..]) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Ok(0) => break,
            len => filled += len.map_err(ReadFailure::Io)?,
        }
        if filled < text.len() {
            continue;
        }
        match (cutting.whole_records_len)(&text) {
            0 if filled > cutting.max_record_bytes => return Err(ReadFailure::RecordTooLong),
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
                if blocks.any(|block| sender.send(block).is_err()) {
                    return Ok(());
                }
            }
        }
    }
    text.truncate(filled);
    let _ = sender.send(text);
    Ok(())
}
