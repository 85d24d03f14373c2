//! Reads the `.properties` file, which says how a BV file is coded.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use super::codes::Code;
use crate::error::{Error, IoContext, Place, Result, excerpt};
use crate::graph::MAX_NODES;
use crate::storage::Input;

/// How much of the file is read.
const MAX_FILE_BYTES: u64 = 1 << 20;
/// The largest window that is accepted, since the decoder keeps a list for each place in it.
const MAX_WINDOW: u64 = 1 << 20;

/// The size of a BV graph and the parameters of its compression.
#[derive(Debug)]
pub(super) struct Properties {
    pub(super) nodes: u32,
    pub(super) arcs: u64,
    /// How many earlier lists a list may copy from.
    pub(super) window: usize,
    /// The length of the shortest interval, or 0 if there are no intervals.
    pub(super) min_interval_len: u64,
    pub(super) is_little_endian: bool,
    pub(super) codes: Codes,
}

/// The code of each part of a list.
#[derive(Debug, Clone, Copy)]
pub(super) struct Codes {
    pub(super) outdegrees: Code,
    pub(super) references: Code,
    pub(super) block_count: Code,
    pub(super) blocks: Code,
    pub(super) intervals: Code,
    pub(super) residuals: Code,
}

/// The properties in a file, each with its line, by their keys in lower case.
struct Entries<'a> {
    path: &'a Path,
    by_key: HashMap<String, (&'a str, Place)>,
}

impl<'a> Entries<'a> {
    /// Collects the lines `key=value` and `key:value` that are not comments.
    fn parse(path: &'a Path, text: &'a str) -> Self {
        let mut by_key = HashMap::new();
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            if !line.starts_with(['#', '!'])
                && let Some((key, value)) = line.split_once(['=', ':'])
            {
                by_key.insert(key.trim().to_lowercase(), (value.trim(), Place::Line(number)));
            }
        }
        Entries { path, by_key }
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        self.by_key.get(key).map(|&(value, _)| value)
    }

    /// Returns a number up to `max`. Without a `default`, the property must be there.
    fn number(&self, key: &str, default: Option<u64>, max: u64) -> Result<u64> {
        let number = self.get(key).map_or(default, |value| value.parse().ok());
        number.filter(|&number| number <= max).ok_or_else(|| self.error(key, &format!("expected a number up to {max}")))
    }

    /// Returns the error for a property that is missing, or is wrong for `reason`.
    fn error(&self, key: &str, reason: &str) -> Error {
        let Some(&(value, place)) = self.by_key.get(key) else {
            let cause = format!("the property {key} is missing; is the file cut off?");
            return Error::bad_file(self.path, Place::File, cause);
        };
        Error::bad_file(self.path, place, format!("{key} is {}: {reason}", excerpt(value.as_bytes())))
    }
}

impl Properties {
    /// Reads a `.properties` file, checks what decoding needs, and fills in WebGraph's defaults.
    pub(super) fn read(path: &Path) -> Result<Properties> {
        let mut bytes = Vec::new();
        Input::open(path)?.take(MAX_FILE_BYTES).read_to_end(&mut bytes).while_trying("read", path)?;
        let text = String::from_utf8_lossy(&bytes);
        let entries = Entries::parse(path, &text);
        if entries.get("graphclass").is_some_and(|class| !class.ends_with("BVGraph")) {
            return Err(entries.error("graphclass", "only BVGraph is supported"));
        }
        let version = entries.number("version", Some(0), 1)?;
        let is_little_endian = match entries.get("endianness") {
            None | Some("" | "big") => false,
            Some("little") => true,
            Some(_) => return Err(entries.error("endianness", "expected big or little")),
        };
        let k = entries.number("zetak", Some(3), 1 << 30)?.max(1);
        let is_from_java = version == 0 && entries.get("endianness").is_none();
        let codes = Codes::parse(entries.get("compressionflags").unwrap_or_default(), k, is_from_java)
            .map_err(|flag| entries.error("compressionflags", &format!("{} is unknown", excerpt(flag.as_bytes()))))?;
        Ok(Properties {
            nodes: entries.number("nodes", None, MAX_NODES)? as u32,
            arcs: entries.number("arcs", None, u64::MAX)?,
            window: entries.number("windowsize", None, MAX_WINDOW)? as usize,
            min_interval_len: entries.number("minintervallength", None, u64::from(u32::MAX))?,
            is_little_endian,
            codes,
        })
    }
}

impl Codes {
    /// Parses flags such as `OUTDEGREES_DELTA | RESIDUALS_GAMMA`, or returns the one that is unknown.
    fn parse(flags: &str, k: u64, is_from_java: bool) -> Result<Codes, &str> {
        const PARTS: [&str; 7] =
            ["OUTDEGREES", "REFERENCES", "BLOCK_COUNT", "BLOCKS", "INTERVALS", "RESIDUALS", "OFFSETS"];
        let mut given = [None; PARTS.len()];
        for flag in flags.split('|').map(str::trim).filter(|flag| !flag.is_empty()) {
            let (part, name) = flag.rsplit_once('_').ok_or(flag)?;
            let part = PARTS.iter().position(|&known| known == part).ok_or(flag)?;
            given[part] = Some(Code::named(&name.to_uppercase(), k).ok_or(flag)?);
        }
        let [outdegrees, references, block_count, blocks, intervals, residuals, _] = given;
        Ok(Codes {
            outdegrees: outdegrees.unwrap_or(Code::Gamma),
            references: references.unwrap_or(Code::Unary),
            // Java WebGraph codes the number of blocks on its own; webgraph-rs codes it like the blocks.
            block_count: block_count.or(blocks.filter(|_| !is_from_java)).unwrap_or(Code::Gamma),
            blocks: blocks.unwrap_or(Code::Gamma),
            intervals: intervals.unwrap_or(Code::Gamma),
            residuals: residuals.unwrap_or(Code::Zeta(k)),
        })
    }
}
