//! How the runtime and programs are compiled. Every flag is part of the cache's keys.

/// Cargo's release profile for the runtime and its dependencies.
pub const RUNTIME_PROFILE: &[&str] = &[
    "opt-level=3",
    "panic='abort'",
    "codegen-units=4",
    "lto=false",
    "debug=false",
    "debug-assertions=false",
    "overflow-checks=false",
    "incremental=false",
];

/// Given to rustc for the runtime. Cargo learns from warnings what a flag such as
/// `+crt-static` rules out, so they must not be silenced.
pub const RUNTIME: &[&str] = &["--cap-lints=warn"];

/// Given to rustc for programs, with the optimisation level.
pub const PROGRAM: &[&str] = &[
    "--edition=2024",
    "--cap-lints=allow",
    "-Cpanic=abort",
    "-Cembed-bitcode=no",
    "-Cdebug-assertions=off",
    // Fixed addresses make calls and constants cheaper, and start-up needs no relocation.
    #[cfg(target_os = "linux")]
    "-Crelocation-model=static",
];

pub const EXECUTABLE: &[&str] = &["-Cstrip=symbols", "-Ccodegen-units=4"];

/// With one unit, LLVM makes no second pass to inline across them.
pub const PART: &[&str] = &["--crate-type=rlib", "-Ccodegen-units=1"];

/// Given to rustc for an executable that holds Rust libraries, and for a dynamic library that does.
pub const WITH_RUST: &[&str] = &[
    "-Cstrip=symbols",
    #[cfg(target_os = "linux")]
    "-Crelocation-model=static",
];
pub const LOADABLE: &[&str] = &["-Cstrip=symbols"];

pub fn all<'a>() -> impl Iterator<Item = &'a str> {
    [PROGRAM, EXECUTABLE, PART].into_iter().flatten().copied()
}

/// rustc recurses over nested expressions, which generated code has more of than people write.
pub const RUSTC_STACK_BYTES: usize = 512 << 20;
