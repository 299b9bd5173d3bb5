//! The command's life tests.
