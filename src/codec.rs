//! Turns the results of tasks into bytes and back, so that a task need not know where it runs.
//!
//! Arrays of plain data are copied whole: the bytes are read only by the build that wrote them.

use crate::error::{Error, Result};

/// A value that can be written as bytes and read back.
pub(crate) trait Encode: Sized {
    /// Appends the value to `bytes`.
    fn encode(&self, bytes: &mut Vec<u8>);

    /// Takes a value from the front of `bytes`. Returns `None` if they end too soon.
    fn decode(bytes: &mut &[u8]) -> Option<Self>;

    /// Appends several values. Plain data overrides this with one copy.
    fn encode_all(values: &[Self], bytes: &mut Vec<u8>) {
        values.iter().for_each(|value| value.encode(bytes));
    }

    /// Takes `count` values from the front of `bytes`.
    fn decode_all(count: usize, bytes: &mut &[u8]) -> Option<Vec<Self>> {
        (0..count).map(|_| Self::decode(bytes)).collect()
    }
}

/// Implements [`Encode`] for types that are `Pod`.
macro_rules! encode_as_bytes {
    ($($plain:ty),+) => {$(
        impl $crate::codec::Encode for $plain {
            fn encode(&self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(bytemuck::bytes_of(self));
            }

            fn decode(bytes: &mut &[u8]) -> Option<Self> {
                bytes.split_off(..size_of::<Self>()).map(bytemuck::pod_read_unaligned)
            }

            fn encode_all(values: &[Self], bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(bytemuck::cast_slice(values));
            }

            fn decode_all(count: usize, bytes: &mut &[u8]) -> Option<Vec<Self>> {
                bytes.split_off(..count.checked_mul(size_of::<Self>())?).map(bytemuck::pod_collect_to_vec)
            }
        }
    )+};
}

/// Implements [`Encode`] for a struct, field by field. Fields named after `skip` are decoded as their default.
macro_rules! encode_fields {
    ($name:ident { $($field:ident),+ } $(skip $($skipped:ident),+)?) => {
        impl $crate::codec::Encode for $name {
            fn encode(&self, bytes: &mut Vec<u8>) {
                $($crate::codec::Encode::encode(&self.$field, bytes);)+
            }

            fn decode(bytes: &mut &[u8]) -> Option<Self> {
                Some($name { $($field: $crate::codec::Encode::decode(bytes)?,)+ $($($skipped: Default::default(),)+)? })
            }
        }
    };
}

pub(crate) use {encode_as_bytes, encode_fields};

encode_as_bytes!(u8, u32, u64, u128, f32, f64, [u32; 2]);

impl Encode for () {
    fn encode(&self, _: &mut Vec<u8>) {}

    fn decode(_: &mut &[u8]) -> Option<()> {
        Some(())
    }
}

impl<A: Encode, B: Encode> Encode for (A, B) {
    fn encode(&self, bytes: &mut Vec<u8>) {
        self.0.encode(bytes);
        self.1.encode(bytes);
    }

    fn decode(bytes: &mut &[u8]) -> Option<Self> {
        Some((A::decode(bytes)?, B::decode(bytes)?))
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn encode(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).encode(bytes);
        T::encode_all(self, bytes);
    }

    fn decode(bytes: &mut &[u8]) -> Option<Self> {
        T::decode_all(u64::decode(bytes)? as usize, bytes)
    }
}

impl<T: Encode> Encode for Box<[T]> {
    fn encode(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).encode(bytes);
        T::encode_all(self, bytes);
    }

    fn decode(bytes: &mut &[u8]) -> Option<Self> {
        Vec::decode(bytes).map(Vec::into_boxed_slice)
    }
}

/// An error is encoded as its text.
impl<T: Encode> Encode for Result<T> {
    fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.push(self.is_ok().into());
        match self {
            Ok(value) => value.encode(bytes),
            Err(error) => error.to_string().into_bytes().encode(bytes),
        }
    }

    fn decode(bytes: &mut &[u8]) -> Option<Self> {
        if u8::decode(bytes)? == 1 {
            return T::decode(bytes).map(Ok);
        }
        Some(Err(Error::Peer(format!("in another process: {}", String::from_utf8_lossy(&Vec::decode(bytes)?)))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn values_come_back_at_any_alignment_and_never_from_fewer_bytes(value: (u8, Vec<(Vec<u128>, (u32, Vec<u8>))>), cut: prop::sample::Index) {
            let mut bytes = Vec::new();
            value.encode(&mut bytes);
            let mut rest = &bytes[..];
            prop_assert_eq!([Encode::decode(&mut rest), Encode::decode(&mut &bytes[..cut.index(bytes.len())])], [Some(value), None]);
            prop_assert!(rest.is_empty());
        }
    }
}
