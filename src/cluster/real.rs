//! A real number that can be hashed, as every part of a plan must.

use std::hash::{Hash, Hasher};

/// It is hashed by its bits.
#[derive(Clone, Copy)]
pub(crate) struct Real(pub(crate) f64);

impl Hash for Real {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.to_bits().hash(hasher);
    }
}
