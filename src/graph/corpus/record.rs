//! What is known of one node besides its edges: its id, its type, its text, and the columns that the text came from.

use crate::error::{Error, Result, excerpt};
use crate::storage::Spill;
use crate::storage::leb128::Decoder;

/// What stands between the values in the text of a database's row.
pub(crate) const FIELD_SEPARATOR: &str = " | ";
/// The size of a record's header, which has the lengths of its three parts and the number of its type.
const HEADER_BYTES: usize = size_of::<[u32; 4]>();

/// A column of a database's table.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct ColumnOfType {
    /// The type of the table's rows.
    pub(crate) type_number: u32,
    pub(crate) name: String,
    /// Whether it is part of the primary key.
    pub(crate) is_key: bool,
    /// The type of the rows that it refers to, or 0.
    pub(crate) refers_to: u32,
}

/// One value of a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct FieldValue<'a> {
    /// The column's index among those of all tables. `None` for the whole text of a node that has no columns.
    pub(crate) column: Option<u32>,
    pub(crate) value: &'a str,
    /// A number is no part of the node's text.
    pub(crate) is_number: bool,
}

/// The id, the text and the type of one node.
#[derive(Clone, Copy, Default)]
pub(crate) struct NodeRecord<'a> {
    pub(crate) id: &'a [u8],
    pub(crate) text: &'a [u8],
    /// For each value, twice its column plus 1 for a number. Then the number as a text, or its length in `text`.
    pub(crate) layout: &'a [u8],
    pub(crate) type_number: u32,
}

impl<'a> NodeRecord<'a> {
    /// Sets the text and the layout of a row with these values, none of which may be empty.
    #[cfg(feature = "sqlite")]
    pub(crate) fn lay_out(fields: impl Iterator<Item = FieldValue<'a>>, text: &mut Vec<u8>, layout: &mut Vec<u8>) {
        use crate::storage::leb128::{put, put_text};

        text.clear();
        layout.clear();
        for FieldValue { column, value, is_number } in fields {
            put(layout, u64::from(column.unwrap_or(0)) << 1 | u64::from(is_number));
            if is_number {
                put_text(layout, value.as_bytes());
                continue;
            }
            put(layout, value.len() as u64);
            if !text.is_empty() {
                text.extend_from_slice(FIELD_SEPARATOR.as_bytes());
            }
            text.extend_from_slice(value.as_bytes());
        }
    }

    /// Reads the record that starts at byte `start`.
    pub(crate) fn read(bytes: &'a [u8], start: usize) -> Self {
        let [id_len, text_len, layout_len, type_number] =
            bytemuck::pod_read_unaligned::<[u32; 4]>(&bytes[start..][..HEADER_BYTES]);
        let (id, rest) = bytes[start + HEADER_BYTES..].split_at(id_len as usize);
        let (text, rest) = rest.split_at(text_len as usize);
        NodeRecord { id, text, layout: &rest[..layout_len as usize], type_number }
    }

    /// Appends the record to `spill`.
    pub(crate) fn write(&self, spill: &mut Spill) -> Result<()> {
        let Ok(text_len) = u32::try_from(self.text.len()) else {
            return Err(Error::Impossible(format!("the text of {} is longer than 4 GiB", excerpt(self.id))));
        };
        let header = [self.id.len() as u32, text_len, self.layout.len() as u32, self.type_number];
        [bytemuck::bytes_of(&header), self.id, self.text, self.layout].iter().try_for_each(|part| spill.append(part))
    }

    /// Iterates over all records, each with the byte at which it starts.
    pub(crate) fn all_in(bytes: &'a [u8]) -> impl Iterator<Item = (usize, Self)> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let start = (next < bytes.len()).then_some(next)?;
            let record = NodeRecord::read(bytes, start);
            next += HEADER_BYTES + record.id.len() + record.text.len() + record.layout.len();
            Some((start, record))
        })
    }

    /// Iterates over the values, in the order of their columns. It ends early at a fault in the layout.
    pub(crate) fn fields(&self) -> impl Iterator<Item = FieldValue<'a>> + use<'a> {
        let mut rest = str::from_utf8(self.text).unwrap_or_default();
        let whole = FieldValue { column: None, value: rest, is_number: false };
        let mut layout = Decoder::new(self.layout);
        let by_columns = std::iter::from_fn(move || {
            let code = layout.u32()?;
            let column = Some(code >> 1);
            if code & 1 == 1 {
                return Some(FieldValue { column, value: layout.text()?, is_number: true });
            }
            let (value, further) = rest.split_at_checked(layout.u32()? as usize)?;
            rest = further.strip_prefix(FIELD_SEPARATOR).unwrap_or(further);
            Some(FieldValue { column, value, is_number: false })
        });
        (self.layout.is_empty() && !self.text.is_empty()).then_some(whole).into_iter().chain(by_columns)
    }
}
