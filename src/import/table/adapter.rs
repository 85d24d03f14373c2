//! What the formats with rows share, as they become the text of a tab-separated table.

use std::io;

use crate::context::Context;
use crate::conventions::named_ends;
use crate::error::{Error, Result};
use crate::import::input::{Annex, Fault, MAX_ROW_BYTES, Pipe, Source, blocks};
use crate::import::options::ReadOptions;

/// Appends a text as a field, in quotes if the reader of tables would otherwise split, trim or skip it.
#[inline]
pub(super) fn put_text(into: &mut Vec<u8>, text: &[u8]) {
    let has_comment_mark = matches!(text.first(), Some(b'#' | b'%' | b'/'));
    if !has_comment_mark && text.trim_ascii().len() == text.len() && memchr::memchr3(b'"', b'\t', b'\n', text).is_none()
    {
        into.extend_from_slice(text);
        return;
    }
    let doubled = text.split(|&byte| byte == b'"').collect::<Vec<_>>().join(&b"\"\""[..]);
    into.extend([b"\"", &doubled[..], b"\""].concat());
}

pub(super) fn header_of(names: &[String]) -> Vec<u8> {
    let mut text = Vec::new();
    for (name, number) in names.iter().zip(1..) {
        put_text(&mut text, name.as_bytes());
        text.push(if number == names.len() { b'\n' } else { b'\t' });
    }
    text
}

/// Tells which columns the flags or well-known names make the ends or the weight. Lists are read only there.
pub(super) fn are_used(names: &[String], options: &ReadOptions) -> Vec<bool> {
    let ends = named_ends(names).filter(|_| options.source.is_none() || options.target.is_none());
    let given = [options.source.as_ref(), options.target.as_ref(), options.weight.column()];
    let is_given =
        |name: &String| given.iter().flatten().any(|column| column.is_named_in(&[name.clone().into_bytes()]));
    names.iter().enumerate().map(|(at, name)| is_given(name) || ends.is_some_and(|ends| ends.contains(&at))).collect()
}

/// Appends a row for each item of a record's lists, which go side by side; or one row, if it has none or they are empty.
///
/// `len_of` gives the length of a column's list, or `None` for one value. `put` appends an item of a column.
#[inline]
pub(super) fn put_rows(
    text: &mut Vec<u8>,
    width: usize,
    len_of: impl Fn(usize) -> Option<usize>,
    mut put: impl FnMut(&mut Vec<u8>, usize, usize) -> Result<(), String>,
) -> Result<(), String> {
    let len = (0..width).find_map(&len_of).unwrap_or(1);
    for item in 0..len.max(1) {
        for column in 0..width {
            match len_of(column) {
                None => put(text, column, 0)?,
                Some(own) if own != len => {
                    return Err(format!("lists of {len} and of {own} items do not go side by side"));
                }
                Some(0) => {}
                Some(_) => put(text, column, item)?,
            }
            text.push(if column + 1 == width { b'\n' } else { b'\t' });
        }
    }
    Ok(())
}

/// Returns a table with this `header`, whose rows `translate` makes of blocks of the lines of `source`, in parallel.
pub(super) fn translated(
    source: Source,
    header: Vec<u8>,
    annex: Annex,
    translate: impl Fn(&[u8]) -> Result<Vec<u8>, Fault> + Send + Sync + 'static,
    context: &Context,
) -> Result<Source> {
    let origin = source.origin.clone();
    // The job's own threads wait for these rows.
    let context = context.beside()?;
    let fill = move |pipe: &Pipe| {
        pipe.send(header);
        let send = |rows, _: &blocks::Block| if pipe.send(rows) { Ok(()) } else { Err(Error::Cancelled) };
        let parse = || blocks::parse(source, blocks::between_lines(MAX_ROW_BYTES), &context, translate, send);
        context.run(parse).map(drop).map_err(io::Error::other)
    };
    let reader = Pipe::from_thread("orcagraph-lines", &origin, fill)?;
    // The header is no line of the file.
    Source::of_table(reader, origin, 0, annex)
}
