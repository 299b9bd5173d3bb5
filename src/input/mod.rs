//! Reading users' files: decoding, tables and TOML documents.

pub(crate) mod document;
mod encoding;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod vocabulary;
