//! The command's explore tests.
