//! Visits the parts of a JSON text where they lie, through `serde_json`.

use std::borrow::Cow;
use std::fmt;

use serde_core::de::{Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// `serde_json`'s own limit on nesting.
const MAX_DEPTH: usize = 128;

struct Parts<'v, F, E> {
    visit: F,
    failure: &'v mut Option<E>,
}

impl<'a, F: FnMut(Option<&'a str>, &'a str) -> Result<(), E>, E> Parts<'_, F, E> {
    fn take<Stop: Error>(&mut self, key: Option<&'a RawValue>, value: &'a RawValue) -> Result<(), Stop> {
        *self.failure = (self.visit)(key.map(RawValue::get), value.get()).err();
        if self.failure.is_some() { Err(Stop::custom("stopped")) } else { Ok(()) }
    }
}

impl<'a, F: FnMut(Option<&'a str>, &'a str) -> Result<(), E>, E> Visitor<'a> for Parts<'_, F, E> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<(), A::Error> {
        while let Some((key, value)) = map.next_entry()? {
            self.take(Some(key), value)?;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(value) = items.next_element()? {
            self.take(None, value)?;
        }
        Ok(())
    }
}

/// Visits each field of an object with its key, or each item of an array, all as JSON. `malformed` makes the error for
/// any other text.
pub(crate) fn for_each_part<'a, E>(
    json: &'a str,
    malformed: impl Fn(serde_json::Error) -> E,
    visit: impl FnMut(Option<&'a str>, &'a str) -> Result<(), E>,
) -> Result<(), E> {
    let mut failure = None;
    let mut parser = serde_json::Deserializer::from_str(json);
    let outcome = parser.deserialize_any(Parts { visit, failure: &mut failure }).and_then(|()| parser.end());
    outcome.map_err(|cause| failure.unwrap_or_else(|| malformed(cause)))
}

/// Says what is wrong with a text, without its place.
pub(crate) fn describe(cause: serde_json::Error) -> String {
    let message = cause.to_string();
    let what = message.split(" at line ").next().unwrap_or_default().escape_debug();
    format!("{}: {what}", if cause.is_eof() { "truncated JSON" } else { "malformed JSON" })
}

/// Refuses a value that is nested too deeply. The parser skips such a one at any depth.
pub(crate) fn check_depth(json: &str) -> Result<(), String> {
    let is_shallow =
        json.len() <= MAX_DEPTH || memchr::memchr2_iter(b'[', b'{', json.as_bytes()).nth(MAX_DEPTH).is_none();
    match (!is_shallow).then(|| serde_json::from_str::<serde_json::Value>(json)) {
        Some(Err(cause)) if cause.to_string().starts_with("recursion") => {
            Err(format!("this is nested more than {MAX_DEPTH} deep, which is the limit"))
        }
        _ => Ok(()),
    }
}

/// Returns a string without its quotes and escapes, nothing for null, and any other value as it is spelled.
#[inline]
pub(crate) fn text_of(json: &str) -> Result<Cow<'_, str>, String> {
    Ok(match json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) if text.contains('\\') => serde_json::from_str::<String>(json).map_err(describe)?.into(),
        Some(text) => text.into(),
        None if json == "null" => "".into(),
        None => json.into(),
    })
}

#[inline]
pub(crate) fn is_nested(json: &str) -> bool {
    json.starts_with(['[', '{'])
}
