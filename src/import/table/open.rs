//! Opens an input as text, or says what it is instead.

use std::path::Path;

use super::json_lines;
use crate::context::Context;
use crate::conventions::{HEADER_MARK, MARKED_SOURCE};
use crate::error::Result;
use crate::import::input::{EMPTY, Source, ending_of, foreign};
use crate::import::options::{Format, Quote, ReadOptions};

/// The flags that apply to a table of edges, in Parquet as in text.
pub(crate) const TABLE_FLAGS: &str = "--source, --target, --weight none, --weight NAME, --weight NUMBER, \
    --duplicates, --loops, --bipartite, --keep-directions";

/// Opens a table that is not the graph, such as a clustering. No flags apply to it.
pub(crate) fn open_table(path: &Path, context: &Context) -> Result<Source> {
    let source = open_list(path, context)?;
    if !source.has_exact_header && json_lines::recognise(&source) && source.sample().trim_ascii().contains(&b'\n') {
        return json_lines::into_text(source, &ReadOptions::default(), context);
    }
    match foreign::describe_text(&source.head) {
        Some(kind) if !source.has_exact_header => Err(foreign::this_is(&source, &kind)),
        _ => Ok(source),
    }
}

/// Opens a list of ids. An id may be any text, so the first is not taken for the start of another format.
pub(crate) fn open_list(path: &Path, context: &Context) -> Result<Source> {
    let source = open_text(path, context)?;
    if source.head.is_empty() { Err(source.origin.error(EMPTY)) } else { Ok(source) }
}

/// Opens and decodes a text that is not the graph. It may be empty.
pub(crate) fn open_text(path: &Path, context: &Context) -> Result<Source> {
    let advice = "save it as UTF-8, since --encoding applies to the graph alone";
    into_text(Source::open(path, None)?, &ReadOptions::default(), advice, context)
}

/// Decodes a source into text, or fails with what it is instead. `advice` is for a text in an unknown encoding.
#[cfg_attr(not(feature = "parquet"), expect(unused_variables))]
pub(crate) fn into_text(source: Source, options: &ReadOptions, advice: &str, context: &Context) -> Result<Source> {
    if options.format == Some(Format::Parquet) || source.head.starts_with(b"PAR1\x15") {
        options.allow_only(TABLE_FLAGS, "Parquet")?;
        #[cfg(feature = "parquet")]
        return super::parquet::into_text(source, options, context);
        #[cfg(not(feature = "parquet"))]
        return Err(foreign::this_is(&source, "Parquet, and this build lacks the feature `parquet`"));
    }
    if let Some(kind) = foreign::describe_by_magic(&source.head) {
        return Err(foreign::this_is(&source, kind));
    }
    if options.encoding.is_none() && options.separator.is_none() && foreign::is_binary(&source.head) {
        let kind = match &ending_of(&source.origin.name)[..] {
            "graph" => "binary; if it is a WebGraph file, its .properties file must lie beside it".into(),
            _ => format!("binary, in no supported format; if it is text such as UTF-16, {advice}"),
        };
        return Err(foreign::this_is(&source, &kind));
    }
    let mut source = source.decode(options.encoding.as_deref(), advice)?;
    let is_described = options.separator.is_some() || options.header.is_some() || options.quote == Some(Quote::None);
    if source.head.starts_with(HEADER_MARK.as_bytes()) && !is_described {
        source.has_exact_header = true;
        source.skip(HEADER_MARK.len())?;
    }
    source.has_exact_header |= source.head.starts_with(format!("{MARKED_SOURCE}\ttarget").as_bytes()) && !is_described;
    Ok(source)
}
