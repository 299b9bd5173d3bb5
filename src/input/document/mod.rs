//! TOML files, checked against a schema.
