//! No stream operation keeps the part of a stream that has been passed.

use scheme_rt::{Context, Object};
use std::rc::Rc;

/// Each gives a long stream, most of which comes from `(source)`.
const OPERATIONS: [&str; 20] = [
    "(stream-append (source) stream-null)",
    "(stream-append (stream 1) (source) (stream 2))",
    "(stream-concat (stream (source) stream-null))",
    "(stream-concat (list->stream (list (source) stream-null)))",
    "(stream-concat (stream-map values (stream (source))))",
    "(stream-concat (stream-filter stream? (stream (source))))",
    "(stream-concat (stream-take 1 (stream (source))))",
    "(stream-concat (stream-take-while stream? (stream (source))))",
    "(stream-concat (stream-reverse (stream stream-null (source))))",
    "(stream-concat (stream-append (stream (source))))",
    "(stream-concat (stream-unfolds (lambda (n) (values 0 (list (source)))) 0))",
    "(stream-of x (s in (stream (source))) (x in s))",
    "(stream-drop 1 (source))",
    "(stream-drop-while not (source))",
    "(stream-filter values (source))",
    "(stream-map (lambda (a b) a) (source) (source))",
    "(stream-scan (lambda (a b) b) 0 (source))",
    "(stream-take 1000 (source))",
    "(stream-zip (source) (source))",
    "(stream-match (source) ((_ . rest) rest))",
];

/// Each walks the stream `S`.
const WALKS: [&str; 4] = [
    "(stream-ref S 60)",
    "(stream-length (stream-take 60 S))",
    "(stream-for-each list (stream-take 60 S))",
    "(stream-null? (stream-filter not (stream-take 60 S)))",
];

/// `(source)` makes its elements with `cons`, and at the fiftieth counts those still alive.
fn check(prelude: &str, cons: &str) {
    let (mut cx, witness) = (Context::new(), Rc::new(()));
    let counted = Rc::downgrade(&witness);
    cx.define_procedure("element", move || Object::new(witness.clone())).unwrap();
    let alive = move |cx: &mut Context| {
        cx.collect_garbage();
        counted.strong_count() - 1
    };
    cx.define_procedure("alive", alive).unwrap();
    let source = format!(
        "{prelude} (define kept #f)
         (define (source)
           (let from ((n 0))
             (when (= n 50) (set! kept (alive)))
             (let ((x (element))) ({cons} x (from (+ n 1))))))"
    );
    cx.eval::<()>(&source).unwrap();
    let walks = WALKS.map(|walk| walk.replace('S', "(source)"));
    for text in OPERATIONS.map(|stream| WALKS[0].replace('S', stream)).iter().chain(&walks) {
        let kept: usize = cx.eval(&format!("(set! kept #f) {text} kept")).expect(text);
        assert!(kept < 10, "{text} kept {kept} elements");
    }
}

#[test]
fn the_streams_of_srfi_41_are_safe_for_space() {
    check("(import (srfi 41))", "stream-cons");
}

#[test]
fn the_streams_of_scripts_are_safe_for_space() {
    check("", "cons-stream");
    check("", "stream-cons");
}
