//! What a binding for another language needs, so that every option and every summary has one definition.
//!
//! Keyword arguments are parsed by the commands' own flags, and summaries are the commands' JSON.

mod files;
mod frames;
mod keywords;
pub mod options;
pub mod summaries;

pub use files::FileCommand;
pub use frames::Frame;
pub use keywords::{Keyword, KeywordError};
