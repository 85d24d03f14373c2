//! Turns a file or a pipe into text, and that into blocks, lines, numbers and ids. It knows no format.

pub(super) mod blocks;
mod compression;
mod decoding;
pub(super) mod foreign;
pub(super) mod json;
mod limits;
mod lines;
mod numbers;
mod origin;
mod source;
mod streams;

pub(super) use blocks::{Block, Cutting, End};
pub(super) use compression::{ending_of, plain_name};
pub(super) use limits::{
    MAX_NESTING, MAX_RECORD_BYTES, MAX_ROW_BYTES, check_id, check_text, declared_nodes, node_count, number_id,
};
pub(super) use lines::{
    Fault, count_lines, data_lines, for_each_line, has_comment_mark, is_preamble, is_prose, lines, whole_lines_len,
    words,
};
pub(super) use numbers::{
    AS_LINKS, LeadingId, is_numeric, leading_id, numbered_node, parse_count, parse_counts, parse_real, parse_weight,
};
pub(super) use origin::{EMPTY, Origin, Reader};
pub(super) use source::{Annex, Source};
pub(super) use streams::{Pipe, SharedBytes};
