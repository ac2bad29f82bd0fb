//! The `subsolve` command.

fn main() {}
