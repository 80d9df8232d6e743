//! The macros in use, and with them the host API on compiled code.
#![forbid(unsafe_code)]

mod expressions;
mod libraries;
mod linking;
mod rust_files;
mod tools;

#[test]
#[ignore = "builds the compiler again; .ci/run runs it"]
fn each_mistake_is_an_error_on_its_token() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
