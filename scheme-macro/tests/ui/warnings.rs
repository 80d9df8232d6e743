#![deny(deprecated)]
use scheme_macro::scheme;

scheme! {
    (define-library (wrong) (import (scheme base)) (export f) (begin (define (f) (cons 1))))
}

fn main() {
    let _: scheme_rt::Result<i64> = scheme! { (car 5) };
    let _: scheme_rt::Result<i64> = scheme!("(vector-ref '(1) 0)");
    let _: scheme_rt::Result<Vec<i64>> = scheme!((list -1));
    #[allow(deprecated)]
    let _: scheme_rt::Result<i64> = scheme! { (cdr 5) };
}
