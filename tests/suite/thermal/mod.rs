//! The command's thermal tests.
