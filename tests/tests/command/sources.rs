//! Source files as people save them.

use crate::{ENGINES, Folder, HELLO, assert_mentions};
use scheme_tests::Finish;

const CLEAN: &str = "(import (rnrs))\n; note\n(write (string->list \"é\nb\"))\n";

#[test]
fn the_way_a_file_was_saved_does_not_matter() {
    let utf16 = |order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(order).collect()
    };
    let (before, after) = CLEAN.split_once("note").unwrap();
    let variants = [
        format!("\u{feff}{CLEAN}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace("; note", "\u{c}").into(),
        format!("#!/usr/bin/env scm2rs\n{CLEAN}").into(),
        format!("#!r6rs\n{CLEAN}").into(),
        format!("#!fold-case\n{}", CLEAN.replace("write", "WRITE")).into(),
        CLEAN.trim_end().into(),
        [before.as_bytes(), b"caf\xe9", after.as_bytes()].concat(),
    ];
    let folder = Folder::with(&[]);
    for (number, bytes) in variants.iter().enumerate() {
        folder.write("saved.scm", bytes);
        let output = folder.scm2rs("run --interpret saved.scm").finish().output();
        assert_eq!(output, r"(#\é #\newline #\b)", "variant {number}");
    }
}

#[test]
fn case_is_folded_on_request() {
    let folder = Folder::with(&[("old.scm", "(DISPLAY 'Hello)")]);
    for engine in ENGINES {
        assert_eq!(
            folder.scm2rs(engine).args(["--fold-case", "old.scm"]).finish().output(),
            "hello"
        );
    }
}

#[test]
fn any_file_name_works() {
    let name = "dïr \"*/\\/1 fn main 漢.scm";
    let folder = Folder::with(&[(name, HELLO)]);
    for engine in ENGINES {
        assert_eq!(folder.scm2rs(engine).arg(name).finish().output(), "hello");
    }
}

#[test]
fn bad_bytes_and_curly_quotes_are_named_and_placed() {
    let folder = Folder::with(&[("curly.scm", "(newline)\n(display “hi”)")]);
    folder.write("latin.scm", b"(newline)\n(display \"caf\xe9\")");
    let complaint = |file| folder.scm2rs("check").arg(file).finish().complaint(1);
    assert_mentions(&complaint("curly.scm"), &["curly.scm:2:10", "quot"]);
    assert_mentions(&complaint("latin.scm"), &["latin.scm:2:14", "UTF-8"]);
}

#[test]
fn a_users_own_srfi_hides_only_those_that_scripts_do_not_see() {
    let own = |number| {
        format!("(library (srfi :{number}) (export own) (import (rnrs)) (define own {number}))")
    };
    let folder = Folder::with(&[
        ("srfi/18.sls", &own(18)),
        ("srfi/1.sls", &own(1)),
        ("main.scm", "(import (rnrs) (srfi 18) (only (srfi 1) iota)) (write (cons own (iota 2)))"),
    ]);
    for engine in ENGINES {
        assert_eq!(folder.scm2rs(engine).arg("main.scm").finish().output(), "(18 0 1)");
    }
}
