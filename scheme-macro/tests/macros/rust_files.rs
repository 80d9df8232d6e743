//! The crate's own modules as libraries.

use crate::tools::Counter;
use scheme_macro::scheme;
use scheme_rt::{Context, ErrorKind, Object, Result};

scheme! {
    (define-library (counting-up)
      (import (scheme base) (tools))
      (export add-all!)
      (begin (define (add-all! counter items) (for-each (lambda (n) (counter-add! counter n)) items))))
}

#[test]
fn rust_and_scheme_see_the_same_types() -> Result<()> {
    let mut cx = Context::builder().stress().build();
    let made: Object<Counter> = scheme! { cx, (import (tools)) (make-counter 5) }?;
    counting_up::add_all::<()>(&mut cx, made.clone(), [1, 2])?;
    assert_eq!(made.borrow()?.count, 8);
    let mut own = Counter { count: 0 };
    cx.scope(|cx, scope| counting_up::add_all::<()>(cx, scope.lend(&mut own), [3, 4]))?;
    assert_eq!(own.count, 7);
    Ok(())
}

#[test]
fn eval_imports_a_linked_file_if_the_sandbox_lists_it() -> Result<()> {
    let text = r#"(import (tools)) (initials "Revised Report")"#;
    assert_eq!(Context::new().eval::<String>(text)?, "RR");
    let sandbox = |name: &str| Context::builder().libraries(["(scheme base)", name]).build();
    assert_eq!(sandbox("(tools)").eval::<String>(text)?, "RR");
    assert_eq!(sandbox("(counting-up)").run(text).unwrap_err().kind(), ErrorKind::Syntax);
    let error = Context::new().run("(import (tools)) (initials)").unwrap_err();
    assert!(error.message().contains("`initials`"), "{error}");
    Ok(())
}
