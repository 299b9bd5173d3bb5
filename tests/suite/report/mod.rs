//! The command's report tests.
