//! Orders answers: roots by their scores, matches by their relevance, and nodes by their activation.

mod activation;
mod best;
mod relevance;

pub(super) use activation::Activations;
pub(super) use best::{BestRoots, Root, Tree, UNREACHED};
pub(super) use relevance::Term;
