//! How compile errors reach people and editors.

use crate::{Folder, HELLO, assert_mentions};
use scheme_tests::Finish;
use serde_json::{Value, json};

const TWO_MISTAKES: &str = "(import (rnrs))\n(display (lenght '()))\n(let ((x)) x)\n";

#[test]
fn every_command_shows_all_errors_with_their_lines() {
    let folder = Folder::with(&[("bad.scm", TWO_MISTAKES)]);
    for command in ["check", "emit", "build", "run", "run --interpret", "crate -o out"] {
        let finished = folder.scm2rs(&format!("{command} bad.scm")).finish();
        assert_eq!(finished.stdout, "");
        let first = ["bad.scm:2:11", "2 | (display (lenght '()))", "^^^^^^", "length"];
        let complaint = finished.complaint(1);
        assert_mentions(&complaint, &first);
        assert_mentions(&complaint, &["bad.scm:3:"]);
    }
}

#[test]
fn json_has_a_line_for_each_diagnostic() {
    let folder = Folder::with(&[("bad.scm", TWO_MISTAKES)]);
    let complaint = folder.scm2rs("check --message-format json bad.scm").finish().complaint(1);
    let all: Vec<Value> = complaint.lines().map(|l| serde_json::from_str(l).unwrap()).collect();
    assert_eq!(all.len(), 2);
    let unbound = all.iter().find(|each| each["span"]["line"] == 2).unwrap();
    let span = json!({"file": "bad.scm", "line": 2, "column": 11, "end_line": 2, "end_column": 17});
    assert_eq!((&unbound["severity"], &unbound["span"]), (&json!("error"), &span));
    assert_mentions(unbound["rendered"].as_str().unwrap(), &["lenght", "^^^^^^"]);
}

#[test]
fn check_accepts_programs_and_libraries_without_rustc() {
    let library = "(define-library (a) (export x) (import (scheme base)) (begin (define x 1)))";
    let folder = Folder::with(&[("hello.scm", HELLO), ("a.sld", library)]);
    for file in ["hello.scm", "a.sld"] {
        let finished = folder.scm2rs("check").arg(file).env("RUSTC", "absent").finish();
        assert_eq!(finished.complaint(0), "");
    }
    folder.write("a.sld", library.replace("x 1", "x y"));
    assert_mentions(&folder.scm2rs("check a.sld").finish().complaint(1), &["a.sld:1:"]);
}

#[test]
fn a_call_that_must_fail_is_a_warning() {
    let folder = Folder::with(&[("w.scm", "(import (rnrs))\n(define (f) (car 1 2))\n")]);
    assert_mentions(&folder.scm2rs("check w.scm").finish().complaint(0), &["warning", "w.scm:2:"]);
    assert_eq!(folder.scm2rs("check --quiet w.scm").finish().complaint(0), "");
}

#[test]
fn missing_files_and_libraries_are_named() {
    let folder = Folder::with(&[("main.scm", "(import (no such))")]);
    assert_mentions(&folder.scm2rs("run absent.scm").finish().complaint(1), &["absent.scm"]);
    let complaint = folder.scm2rs("check -L vendor main.scm").finish().complaint(1);
    assert_mentions(&complaint, &["(no such)", "vendor"]);
}

#[test]
fn the_expanders_limits_are_adjustable() {
    let nested = format!("{}1{}", "(list ".repeat(100), ")".repeat(100));
    let counting = "(define-syntax m (syntax-rules () ((_) 0) ((_ x y ...) (m y ...))))";
    let counting = format!("{counting} (m {})", "x ".repeat(100));
    let folder = Folder::with(&[("nesting.scm", &nested), ("macro.scm", &counting)]);
    for limit in ["nesting", "macro"] {
        folder.scm2rs(&format!("check {limit}.scm")).finish().output();
        let refusal = folder.scm2rs(&format!("check --{limit}-limit 50 {limit}.scm")).finish();
        assert_mentions(&refusal.complaint(1), &["50", &format!("{limit}.scm:1:")]);
    }
}

#[test]
fn source_nested_a_million_deep_gets_a_short_refusal() {
    let folder = Folder::with(&[("deep.scm", &("(".repeat(1_000_000) + &")".repeat(1_000_000)))]);
    let complaint = folder.scm2rs("check deep.scm").finish().complaint(1);
    assert!(complaint.len() < 2000, "{} bytes", complaint.len());
    assert_mentions(&complaint, &["deep.scm:1:"]);
}
