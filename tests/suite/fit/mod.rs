//! The command's fit tests.
