//! The TOML files, turned into the objects that solve them.

pub(crate) mod thermal;
