//! The `lampwear` command.

fn main() {}
