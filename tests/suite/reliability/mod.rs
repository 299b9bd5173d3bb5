//! The command's reliability tests.
