//! The `.properties` file, which says how a BV file is coded.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use super::codes::Code;
use crate::error::{Error, IoContext, Place, Result, excerpt};
use crate::graph::MOST_NODES;

const LONGEST_FILE: u64 = 1 << 20;
const LARGEST_WINDOW: u64 = 1 << 20;

#[derive(Debug)]
pub(super) struct Properties {
    pub(super) nodes: u32,
    pub(super) arcs: u64,
    pub(super) window: usize,
    /// 0 if there are no intervals.
    pub(super) shortest_interval: u64,
    pub(super) is_little_endian: bool,
    pub(super) codes: Codes,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Codes {
    pub(super) outdegrees: Code,
    pub(super) references: Code,
    pub(super) block_count: Code,
    pub(super) blocks: Code,
    pub(super) intervals: Code,
    pub(super) residuals: Code,
}

impl Properties {
    pub(super) fn read(path: &Path) -> Result<Properties> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(LONGEST_FILE).read_to_end(&mut bytes))
            .while_trying("read", path)?;
        Properties::parse(&String::from_utf8_lossy(&bytes))
            .map_err(|(place, cause)| Error::bad_file(path, place, cause))
    }

    fn parse(text: &str) -> Result<Properties, (Place, String)> {
        let mut entries = HashMap::new();
        for (line, number) in text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.starts_with(['#', '!'])) {
            if let Some((key, value)) = line.split_once(['=', ':']) {
                entries.insert(key.trim().to_lowercase(), (value.trim(), Place::Line(number)));
            }
        }
        let text_of = |key: &str| entries.get(key).map_or("", |entry| entry.0);
        let refuse = |key: &str, reason: &str| match entries.get(key) {
            Some(&(value, place)) => (place, format!("{key} is {}: {reason}", excerpt(value.as_bytes()))),
            None => (Place::File, format!("the property {key} is missing; is the file cut off?")),
        };
        let number = |key: &str, default: Option<u64>, most: u64| {
            let value = if entries.contains_key(key) { text_of(key).parse().ok() } else { default };
            value.filter(|&value| value <= most).ok_or_else(|| refuse(key, &format!("expected a number up to {most}")))
        };
        if entries.contains_key("graphclass") && !text_of("graphclass").ends_with("BVGraph") {
            return Err(refuse("graphclass", "only BVGraph is supported"));
        }
        let version = number("version", Some(0), 1)?;
        let is_little_endian = match text_of("endianness") {
            "" | "big" => false,
            "little" => true,
            _ => return Err(refuse("endianness", "expected big or little")),
        };
        let k = number("zetak", Some(3), 1 << 30)?.max(1);
        let is_from_java = version == 0 && !entries.contains_key("endianness");
        let codes = Codes::parse(text_of("compressionflags"), k, is_from_java)
            .map_err(|flag| refuse("compressionflags", &format!("{} is unknown", excerpt(flag.as_bytes()))))?;
        Ok(Properties {
            nodes: number("nodes", None, MOST_NODES)? as u32,
            arcs: number("arcs", None, u64::MAX)?,
            window: number("windowsize", None, LARGEST_WINDOW)? as usize,
            shortest_interval: number("minintervallength", None, u64::from(u32::MAX))?,
            is_little_endian,
            codes,
        })
    }
}

impl Codes {
    /// Java WebGraph codes the number of blocks on its own; webgraph-rs codes it like the blocks.
    fn parse(flags: &str, k: u64, is_from_java: bool) -> Result<Codes, &str> {
        let (gamma, mut block_count) = (Code::Gamma, None);
        let mut codes = Codes {
            outdegrees: gamma,
            references: Code::Unary,
            block_count: gamma,
            blocks: gamma,
            intervals: gamma,
            residuals: Code::Zeta(k),
        };
        for flag in flags.split('|').map(str::trim).filter(|flag| !flag.is_empty()) {
            let (part, name) = flag.rsplit_once('_').ok_or(flag)?;
            let code = Code::named(&name.to_uppercase(), k).ok_or(flag)?;
            match part {
                "OUTDEGREES" => codes.outdegrees = code,
                "REFERENCES" => codes.references = code,
                "BLOCK_COUNT" => block_count = Some(code),
                "BLOCKS" => codes.blocks = code,
                "INTERVALS" => codes.intervals = code,
                "RESIDUALS" => codes.residuals = code,
                "OFFSETS" => {}
                _ => return Err(flag),
            }
        }
        codes.block_count = block_count.unwrap_or(if is_from_java { gamma } else { codes.blocks });
        Ok(codes)
    }
}
