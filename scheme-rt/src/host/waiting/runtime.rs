//! The runtime that a program's Rust libraries need around them, as tokio's futures do.

use std::sync::OnceLock;

static ENTER: OnceLock<fn()> = OnceLock::new();

/// Generated code calls this before `main`.
pub fn set_runtime(enter: fn()) {
    ENTER.get_or_init(|| enter);
}

/// For a thread that has no host, which would have chosen its own.
pub(in crate::host) fn enter_runtime() {
    ENTER.get().into_iter().for_each(|enter| enter());
}
