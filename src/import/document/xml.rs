//! Gives the elements of an XML document to the reader of its format. Entities other than XML's own are refused, never
//! expanded.

use std::io::Read;
use std::sync::Arc;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::text::{Text, resolve};
use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::import::input::{MAX_RECORD_BYTES, Source};

/// The greatest number of attributes that may be declared for edges.
const MAX_KEYS: usize = 1 << 16;
const NO_ENTITIES: &str = "entities other than XML's own are not expanded";

/// The reader of a format.
pub(super) trait Handler {
    /// The name of the outermost element.
    const ROOT: &'static str;

    /// Handles a start tag, and returns whether it wants the element's text.
    fn start(&mut self, tag: &BytesStart, text: &Text) -> Result<bool>;

    /// Handles an end tag. `value` is the text that was last wanted.
    fn end(&mut self, value: &[u8], text: &Text) -> Result<()>;

    fn has_graph(&self) -> bool;
}

/// Returns the error to report when the XML parser fails.
fn malformed(cause: quick_xml::Error, text: &Text) -> Error {
    let shown = excerpt(cause.to_string().as_bytes());
    let own = match cause {
        quick_xml::Error::Io(cause) => Arc::into_inner(cause).and_then(|cause| cause.downcast().ok()),
        _ => None,
    };
    own.unwrap_or_else(|| text.error(format!("malformed XML: {shown}")))
}

/// Returns the value of a tag's XML attribute, which is empty if the tag lacks it.
pub(super) fn attribute(tag: &BytesStart, name: &str, text: &Text) -> Result<String> {
    // Looking for repeated attributes costs their number squared.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|cause| malformed(cause.into(), text))?;
        if attribute.key.into_inner() == name {
            let value = attribute.normalized_value(XmlVersion::Explicit1_0).map_err(|cause| malformed(cause, text))?;
            return Ok(value.into_owned());
        }
    }
    Ok(String::new())
}

/// Refuses a further declaration of an attribute, after `count`.
pub(super) fn check_key_count(count: usize, text: &Text) -> Result<()> {
    if count < MAX_KEYS { Ok(()) } else { Err(text.error(format!("more than {MAX_KEYS} keys, which is the limit"))) }
}

pub(super) fn parse<H: Handler>(source: Source, handler: &mut H, context: &Context) -> Result<()> {
    let mut reader = Reader::from_reader(Text::new(source, context).take(0));
    reader.config_mut().expand_empty_elements = true;
    // For each open element, whether its text is wanted.
    let mut open = Vec::new();
    let mut value = String::new();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        // The XML parser would buffer an event of any length.
        reader.get_mut().set_limit(MAX_RECORD_BYTES as u64 + 1);
        let event = reader.read_event_into(&mut buffer);
        let is_too_long = reader.get_ref().limit() == 0 || value.len() > MAX_RECORD_BYTES;
        let text = reader.get_mut().get_mut();
        let mut add = |piece: &str| value += if open.last() == Some(&true) { piece } else { "" };
        match event {
            _ if is_too_long => return Err(text.too_long()),
            Err(quick_xml::Error::Syntax(_)) if text.peek()?.is_none() => return Err(text.truncated()),
            Err(cause) => return Err(malformed(cause, text)),
            Ok(Event::Eof) if !open.is_empty() => return Err(text.truncated()),
            Ok(Event::Eof) if !handler.has_graph() => return Err(text.error("there is no <graph> in this file")),
            Ok(Event::Eof) => return Ok(()),
            Ok(Event::Start(tag)) => {
                let name = tag.local_name().into_inner();
                if open.is_empty() && name != H::ROOT {
                    return Err(text.error(format!(
                        "this is XML with the root {}, and not {}",
                        excerpt(name.as_bytes()),
                        H::ROOT
                    )));
                }
                open.push(handler.start(&tag, text)?);
                if open.last() == Some(&true) {
                    value.clear();
                }
                text.check_depth(open.len())?;
            }
            Ok(Event::End(_)) => {
                open.pop();
                handler.end(value.as_bytes(), text)?;
            }
            Ok(Event::Text(piece)) => add(&piece),
            Ok(Event::CData(piece)) => add(&piece),
            Ok(Event::GeneralRef(name)) => match resolve(&name) {
                Some(character) => add(character.encode_utf8(&mut [0; 4])),
                None => return Err(text.error(format!("{}: {NO_ENTITIES}", excerpt(name.as_bytes())))),
            },
            Ok(Event::DocType(declared)) if declared.contains("<!ENTITY") => return Err(text.error(NO_ENTITIES)),
            Ok(_) => {}
        }
    }
}
