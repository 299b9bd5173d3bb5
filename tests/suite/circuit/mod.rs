//! The command's circuit tests.
