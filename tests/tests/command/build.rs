//! `scm2rs build` and `scm2rs emit`.

use crate::{Folder, HELLO, assert_mentions};
use scheme_tests::Finish;
use std::fs::File;
use std::os::unix::fs::symlink;
use std::process::Command;

#[test]
fn an_executable_stands_alone() {
    let folder = Folder::with(&[("hello.scm", HELLO)]);
    folder.scm2rs("build hello.scm").finish().output();
    folder.scm2rs("build hello.scm -o").arg("new dir/héllo").finish().output();
    std::fs::remove_file(folder.path("hello.scm")).unwrap();
    for name in ["hello", "new dir/héllo"] {
        assert_eq!(Command::new(folder.path(name)).env_clear().finish().output(), "hello");
    }
    assert!(folder.path("hello").metadata().unwrap().len() < 1_000_000);
}

#[test]
fn no_source_is_overwritten() {
    let library = "(library (a) (export) (import))";
    let program = "(import (rnrs) (a))";
    let folder = Folder::with(&[("main.scm", program), ("script", HELLO), ("a.sls", library)]);
    symlink("main.scm", folder.path("link")).unwrap();
    for arguments in ["main.scm -o ./main.scm", "main.scm -o link", "main.scm -o a.sls", "script"] {
        let complaint = folder.scm2rs(&format!("build {arguments}")).finish().complaint(1);
        assert_mentions(&complaint, &["is a source file"]);
    }
    assert_eq!(["main.scm", "script", "a.sls"].map(|n| folder.read(n)), [program, HELLO, library]);
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let folder = Folder::with(&[("hello.scm", HELLO), ("full/file", "")]);
    let complaint = |output| folder.scm2rs("build hello.scm -o").arg(output).finish().complaint(1);
    assert_mentions(&complaint("full"), &["`full` is a directory"]);
    assert_mentions(&complaint("full/file/x"), &["cannot write `full/file/x`"]);
}

#[test]
fn a_failed_build_keeps_the_old_executable() {
    let folder = Folder::with(&[("bad.scm", "(import (rnrs)) (oops"), ("bad", "old")]);
    folder.scm2rs("build bad.scm").finish().complaint(1);
    assert_eq!(folder.read("bad"), "old");
}

const COUNTER: &str = "(import (rnrs))
(define (count-leaves tree)
  (if (pair? tree) (+ (count-leaves (car tree)) (count-leaves (cdr tree))) 1))
(display (count-leaves (command-line)))";

#[test]
fn emitted_rust_is_readable_and_repeatable_and_needs_no_toolchain() {
    let folder = Folder::with(&[("count.scm", COUNTER)]);
    let emit = || folder.scm2rs("emit count.scm").env("PATH", "").finish().output();
    assert_mentions(&emit(), &["fn main()", "count_leaves", "count.scm:2"]);
    assert_eq!(emit(), emit());
}

#[test]
fn every_stage_can_be_printed() {
    let folder = Folder::with(&[("count.scm", COUNTER)]);
    let complaint = folder.scm2rs("emit --stage none count.scm").finish().complaint(2);
    let (_, listed) = complaint.split_once("possible values: ").unwrap();
    for stage in listed.split_once(']').unwrap().0.split(", ") {
        let text = folder.scm2rs(&format!("emit --stage {stage} count.scm")).finish().output();
        assert_mentions(&text, &["count-leaves"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn emitting_to_a_full_disk_is_an_error() {
    let folder = Folder::with(&[("hello.scm", HELLO)]);
    let full = File::options().write(true).open("/dev/full").unwrap();
    let output = folder.scm2rs("emit hello.scm").stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["No space left"]);
}
