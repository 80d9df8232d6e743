//! Scheme written inside Rust source. Try `cargo run` in this directory.

use scheme_macro::scheme;
use scheme_rt::{BigInt, Context};

scheme! {
    /// Counting with integers of any size.
    (define-library (counting)
      (import (scheme base))
      (export choose)
      (begin
        /// The number of ways to pick `k` things out of `n`.
        (define (choose n k)
          (if (zero? k) 1 (/ (* n (choose (- n 1) (- k 1))) k)))))
}

fn main() -> Result<(), scheme_rt::Error> {
    // Recursion is as deep as memory allows.
    let n = 1_000_000_i64;
    let depth: i64 =
        scheme! { (let count-down ([i {n}]) (if (zero? i) 0 (+ 1 (count-down (- i 1))))) }?;
    println!("depth: {depth}");

    // The string form is for what Rust's lexer refuses.
    let words: Vec<String> = scheme!(r#"(map symbol->string `(a ,@'(b->c set-x!)))"#)?;
    println!("words: {words:?}");

    // A closure may borrow, and a continuation leaves the loop early.
    let mut examined = 0;
    let is_long = |word: String| {
        examined += 1;
        word.len() > 1
    };
    let first: Option<String> = scheme! {
        (call/cc (lambda (return)
                   (for-each (lambda (word) (when ({is_long} word) (return word))) {&words})
                   #f))
    }?;
    println!("first long word: {first:?}, after {examined}");

    // A library is a module, whose functions take the context.
    let ways: BigInt = counting::choose(&mut Context::new(), 100, 50)?;
    println!("100 choose 50: {ways}");
    Ok(())
}
