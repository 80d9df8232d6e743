scheme_macro::scheme! {
    (library (broken) (export f) (import (rnrs)) (define (f) (g) (h)))
}

scheme_macro::scheme! {
    (library (spliced) (export x) (import (rnrs)) (define x {1}))
}

fn main() {}
