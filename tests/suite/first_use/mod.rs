//! The command's first_use tests.
