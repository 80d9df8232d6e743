//! `Build`, in a process that stands for a build script.

use scheme_transpiler::Build;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

const BUILDS: &str = "TEST_BUILDS";

/// Runs this test again as a package's build script for Windows, with a `Build` for each file.
fn run_script(directory: &Path, test: &str, package: &str, files: &str) {
    let mut script = Command::new(env::current_exe().unwrap());
    script.args(["--exact", test]).current_dir(directory).env(BUILDS, files);
    script.env("OUT_DIR", "out").env("CARGO_PKG_NAME", package);
    for (name, value) in [("ARCH", "aarch64"), ("OS", "windows"), ("ENDIAN", "little")] {
        script.env(format!("CARGO_CFG_TARGET_{name}"), value);
    }
    let output = script.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

fn ran_as_script() -> bool {
    let compile = |file| Build::new().file(file).compile().unwrap();
    env::var(BUILDS).map(|files| files.split(' ').map(str::to_owned).for_each(compile)).is_ok()
}

fn write_library(path: &Path, name: &str, body: &str) {
    let imports = "(import (scheme base) (rnrs syntax-case))";
    let text = format!("(define-library ({name}) {imports} (export x) (begin {body}))");
    fs::write(path, text).unwrap();
}

#[test]
fn features_are_the_targets() {
    if ran_as_script() {
        return;
    }
    let directory = tempfile::tempdir().unwrap();
    let body = r#"(define-syntax listed
                    (lambda (form) (if (memq 'aarch64 (features)) "LISTS-ARM" "LISTS-OTHER")))
                  (define x (cons (listed) (cond-expand (unix "FOR-UNIX") (windows "FOR-WINDOWS"))))"#;
    write_library(&directory.path().join("a.sld"), "a", body);
    run_script(directory.path(), "features_are_the_targets", "user", "a.sld");
    let code = fs::read_to_string(directory.path().join("out/scheme/a.rs")).unwrap();
    let words = ["LISTS-ARM", "FOR-WINDOWS", "LISTS-OTHER", "FOR-UNIX"];
    assert_eq!(words.map(|word| code.contains(word)), [true, true, false, false]);
}

#[test]
fn only_stale_modules_are_removed() {
    if ran_as_script() {
        return;
    }
    let directory = tempfile::tempdir().unwrap();
    let path = |name: &str| directory.path().join(name);
    let modules_after = |package, files| {
        run_script(directory.path(), "only_stale_modules_are_removed", package, files);
        let entries = fs::read_dir(path("out/scheme")).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names.filter(|name| name.ends_with(".rs")).collect();
        names.sort();
        names.join(" ").replace(".rs", "")
    };
    for (file, name) in [("a.sld", "price"), ("b.sld", "b"), ("c.sld", "c"), ("d.sld", "d")] {
        write_library(&path(file), name, "(define x 1)");
    }
    assert_eq!(modules_after("user", "a.sld b.sld c.sld"), "a b c price");
    assert_eq!(modules_after("other", "d.sld"), "a b c d price");

    write_library(&path("a.sld"), "cost", "(define x 2)");
    fs::write(path("out/scheme/mine.rs"), "").unwrap();
    fs::write(path("out/scheme/c.rs"), "// edited").unwrap();
    assert_eq!(modules_after("user", "a.sld b.sld"), "a b c cost d mine");
    assert_eq!(modules_after("user", "b.sld"), "b c d mine");
}
