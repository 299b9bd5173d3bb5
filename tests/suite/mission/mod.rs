//! The command's mission tests.
