//! The laws of wear: decay, drift and hazard.
