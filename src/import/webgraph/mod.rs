//! Reads WebGraph's BV format (Boldi and Vigna, "The WebGraph Framework I", 2004) front to back, which needs no
//! offsets file.

mod codes;
mod decoder;
mod properties;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use dsi_bitstream::prelude::{BE, BitRead, BufBitReader, Endianness, LE};

use self::codes::{ByteStream, Failure};
use self::decoder::Decoder;
use self::properties::Properties;
use super::input::{Origin, Source, plain_name};
use super::job::Import;
use super::options::Compression;
use crate::error::{Error, Place, Result};
use crate::graph::{Builder, EdgeBatch, Graph, Numbering};

/// A batch for the builder ends once it has this many arcs or nodes.
const BATCH_ARCS: usize = 1 << 16;

/// The two files of a BV graph.
pub(super) struct Files {
    pub(super) graph: PathBuf,
    pub(super) properties: PathBuf,
}

impl Files {
    /// Finds both files from the name of either, or from their base name. Returns `None` unless both exist.
    pub(super) fn find(path: &Path) -> Option<Files> {
        let plain = plain_name(path);
        let appended = |extension: &str| PathBuf::from(OsString::from_iter([path.as_os_str(), extension.as_ref()]));
        let files = match plain.extension().and_then(|extension| extension.to_str()) {
            Some("graph") => Files { graph: path.to_owned(), properties: plain.with_extension("properties") },
            Some("properties") => Files { graph: plain.with_extension("graph"), properties: path.to_owned() },
            _ if !path.exists() => Files { graph: appended(".graph"), properties: appended(".properties") },
            _ => return None,
        };
        (files.graph.is_file() && files.properties.is_file()).then_some(files)
    }
}

/// Reads a BV graph as an unweighted graph, and checks it against its properties.
pub(super) fn read(files: &Files, import: &Import) -> Result<Graph> {
    import.options.allow_only("--weight none, --loops, --keep-directions", "WebGraph")?;
    let properties = Properties::read(&files.properties)?;
    // A bit stream may start with any bytes, so only the name can tell of compression.
    let compression = import.options.compression.unwrap_or(Compression::of_name(&files.graph));
    let source = Source::open(&files.graph, Some(compression))?;
    let origin = source.origin.clone();
    // Each node takes a bit, and a few more can stand for a list of all the declared nodes.
    if let Some(len) = origin.len.filter(|len| source.is_plain_file() && len * 8 < properties.nodes.into()) {
        let cause = format!("truncated: the file is too short for the {} declared nodes", properties.nodes);
        return Err(Error::bad_file(&files.graph, Place::Offset(len), cause));
    }
    let mut builder = import.unweighted_builder(Numbering::Declared { first: 0, count: properties.nodes });
    let mut bytes = ByteStream::new(source.into_reader());
    let outcome = if properties.is_little_endian {
        decode(BufBitReader::<LE, _>::new(&mut bytes), &properties, origin.clone(), &mut builder, import)?
    } else {
        decode(BufBitReader::<BE, _>::new(&mut bytes), &properties, origin.clone(), &mut builder, import)?
    };
    let declared = properties.arcs;
    let arcs = builder.report().listed;
    let cause = match outcome {
        None if arcs == declared => return import.finish(builder),
        None => format!("truncated or damaged: {declared} arcs are declared and the file has {arcs}"),
        Some((_, Failure::Read(cause))) => return Err(origin.read_error(cause)),
        Some((node, Failure::End)) => {
            format!("truncated: the file ends in node {node} of the {} declared", properties.nodes)
        }
        Some((node, Failure::Invalid(what))) => {
            format!("node {node} has {what}; the file is damaged, or the .properties file is another's")
        }
    };
    Err(Error::bad_file(&files.graph, Place::Offset(bytes.position), cause))
}

/// Decodes all lists, and feeds the builder one batch while it decodes the next. An error is the builder's, or a
/// cancellation; a fault in the file is returned with its node.
fn decode<E: Endianness, B: BitRead<E, Error = Failure> + Send>(
    bits: B,
    properties: &Properties,
    mut origin: Origin,
    builder: &mut Builder,
    import: &Import,
) -> Result<Option<(u32, Failure)>> {
    origin.begin_progress(import.context);
    let mut decoder = Decoder::new(bits, properties);
    let mut nodes = 0..properties.nodes;
    let mut batch = EdgeBatch::default();
    while !nodes.is_empty() {
        let decode_batch = || {
            let mut batch = EdgeBatch::default();
            for node in nodes.by_ref().take(BATCH_ARCS) {
                let successors = decoder.next(node).map_err(|failure| (node, failure))?;
                batch.ends.extend(successors.iter().map(|&successor| [node, successor]));
                if batch.ends.len() >= BATCH_ARCS {
                    break;
                }
            }
            Ok(batch)
        };
        let (decoded, added) = rayon::join(decode_batch, || builder.add(batch));
        added?;
        batch = match decoded {
            Ok(batch) => batch,
            Err(failed) => return Ok(Some(failed)),
        };
        origin.report_progress(import.context)?;
    }
    builder.add(batch).map(|()| None)
}
