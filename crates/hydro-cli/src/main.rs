//! The `hydro` command.

fn main() {}
