//! The command's solver tests.
