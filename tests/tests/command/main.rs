//! The `scm2rs` command, from the outside.

mod build;
mod cache;
mod diagnostics;
mod installed;
mod large;
mod loading;
mod run;
mod sources;

use scheme_tests::{ENGINES, Folder, assert_mentions};

const HELLO: &str = "(import (rnrs))\n(display \"hello\")\n";
