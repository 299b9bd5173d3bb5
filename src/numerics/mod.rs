//! The few numerical routines that no crate supplies.
