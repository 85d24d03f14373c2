//! The kernels that move single nodes: local moving, and Leiden's refinement.

mod best_move;
mod exact_weights;
pub(crate) mod leiden;
pub(crate) mod local_moving;
mod order;
mod view;
