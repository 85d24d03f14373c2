//! Orders answers: roots by their scores and the costs of their matches, and nodes by their activation.

mod activation;
mod best;
mod term;

pub(super) use activation::Activations;
pub(super) use best::{BestRoots, Root, Tree, UNREACHED};
pub(super) use term::{CostScale, Term};
