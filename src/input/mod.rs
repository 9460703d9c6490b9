//! Users' files as they come: encodings, settings, tables and archives.

pub(crate) mod limits;
pub(crate) mod settings;
mod text;

pub(crate) use text::{decode, read_bytes, read_text};
