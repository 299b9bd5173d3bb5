//! Reading users' files: decoding, tables and TOML documents.

pub(crate) mod document;
pub(crate) mod table;
pub(crate) mod text;
