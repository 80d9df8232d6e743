//! The `scm2rs` command.

fn main() {}
