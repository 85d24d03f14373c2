//! Codes numbers in 7-bit groups (LEB128), and texts behind their lengths.

/// Hands over the bytes of a number: seven bits in each, lowest first, and the high bit set on all but the last.
#[inline(always)]
pub(crate) fn encode(mut number: u64, mut push: impl FnMut(u8)) {
    while number >= 0x80 {
        push(number as u8 | 0x80);
        number >>= 7;
    }
    push(number as u8);
}

/// Appends a number.
#[inline]
pub(crate) fn put(bytes: &mut Vec<u8>, number: impl Into<u64>) {
    encode(number.into(), |byte| bytes.push(byte));
}

/// Appends a number as its signed difference from `previous`, and makes it the new `previous`.
#[inline]
pub(crate) fn put_step(bytes: &mut Vec<u8>, previous: &mut u32, number: u32) {
    let step = number.wrapping_sub(*previous) as i32;
    *previous = number;
    put(bytes, ((step << 1) ^ (step >> 31)) as u32);
}

/// Appends a text's length and then its bytes.
pub(crate) fn put_text(bytes: &mut Vec<u8>, text: &[u8]) {
    put(bytes, text.len() as u64);
    bytes.extend_from_slice(text);
}

/// Reads what the `put` functions wrote. Each method gives `None` for malformed bytes.
#[derive(Clone, Copy)]
pub(crate) struct Decoder<'a> {
    rest: &'a [u8],
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Decoder { rest: bytes }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Reads a value that is stored as it is.
    #[inline(always)]
    pub(crate) fn plain<T: bytemuck::Pod>(&mut self) -> Option<T> {
        self.rest.split_off(..size_of::<T>()).map(bytemuck::pod_read_unaligned)
    }

    #[inline(always)]
    pub(crate) fn u64(&mut self) -> Option<u64> {
        // Most numbers have one or two bytes, and which is hard to predict.
        if let [low, high, ..] = *self.rest
            && low & high < 0x80
        {
            let has_two = low >> 7;
            self.rest = &self.rest[1 + usize::from(has_two)..];
            return Some(u64::from(low & 0x7f) | u64::from(high & has_two.wrapping_neg()) << 7);
        }
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.rest.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    #[inline(always)]
    pub(crate) fn u32(&mut self) -> Option<u32> {
        self.u64()?.try_into().ok()
    }

    /// Reads a difference, adds it to `previous` and returns the sum.
    #[inline(always)]
    pub(crate) fn step(&mut self, previous: &mut u32) -> Option<u32> {
        let coded = self.u32()?;
        *previous = previous.wrapping_add((coded >> 1) ^ (coded & 1).wrapping_neg());
        Some(*previous)
    }

    /// Reads a length and then that many bytes.
    pub(crate) fn bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.u64()? as usize;
        self.rest.split_off(..len)
    }

    pub(crate) fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    /// Reads `count` numbers. Each takes a byte, so a false count cannot ask for much memory.
    pub(crate) fn numbers(&mut self, count: usize) -> Option<Vec<u32>> {
        let mut numbers = Vec::with_capacity(count.min(self.rest.len()));
        for _ in 0..count {
            numbers.push(self.u32()?);
        }
        Some(numbers)
    }
}
