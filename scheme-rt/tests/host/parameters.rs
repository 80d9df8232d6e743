//! What closures may take and return.

use crate::{assert_fails, context, eval};
use scheme_rt::ErrorKind::{Conversion, External, Misuse};
use scheme_rt::{Context, Error, Generator, Object, Procedure, Result, Value};
use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::path::Path;

#[derive(Default, Debug)]
struct Stack(Vec<i64>);

#[derive(Debug)]
struct Empty;

impl fmt::Display for Empty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the stack is empty")
    }
}

impl Stack {
    fn push(&mut self, item: i64) {
        self.0.push(item);
    }

    fn pop(&mut self) -> Result<i64, Empty> {
        self.0.pop().ok_or(Empty)
    }

    fn items(&self) -> &[i64] {
        &self.0
    }

    fn append(&mut self, other: &Stack) {
        self.0.extend(&other.0);
    }
}

fn with_stacks() -> Result<Context> {
    let mut cx = context();
    cx.define_procedure("stack", || Object::new(Stack::default()))?;
    cx.define_procedure("push!", Stack::push)?;
    cx.define_procedure("pop!", Stack::pop)?;
    cx.define_procedure("items", Stack::items)?;
    cx.define_procedure("append!", Stack::append)?;
    Ok(cx)
}

#[test]
fn closures_borrow_text_and_slices() -> Result<()> {
    let mut cx = context();
    cx.define_procedure("trim", str::trim)?;
    cx.define_procedure("size", |text: &str, more: Option<&str>| {
        text.len() + more.map_or(0, str::len)
    })?;
    cx.define_procedure("sum", |items: &[f64]| items.iter().sum::<f64>())?;
    cx.define_procedure("absolute?", Path::is_absolute)?;
    let text =
        r#"(values (trim " é ") (size "é") (size "a" "bc") (sum '#(1 1/2)) (absolute? "a"))"#;
    assert_eq!(cx.eval::<(String, u8, u8, f64, bool)>(text)?, ("é".into(), 2, 3, 1.5, false));
    assert_fails(cx.run("(size 'a)"), Conversion, "size: not a string: a");
    Ok(())
}

#[test]
fn methods_are_passed_by_path() -> Result<()> {
    let mut cx = with_stacks()?;
    let text = "(define s (stack)) (push! s 1) (push! s 2) (write s) (cons (pop! s) (items s))";
    assert_eq!(cx.eval::<Vec<i64>>(text)?.first(), Some(&2));
    assert_eq!(cx.take_output(), "#<Stack>");
    assert_fails(cx.run("(pop! (stack))"), External, "the stack is empty");
    assert_fails(cx.run("(pop! 5)"), Conversion, "pop!: not a Rust Stack: 5");
    assert_fails(cx.run("(append! s s)"), Misuse, "borrowed");
    assert_eq!(cx.eval::<Vec<i64>>("(push! s 3) (items s)")?, [1, 3]);
    Ok(())
}

#[test]
fn any_error_type_becomes_a_condition() -> Result<()> {
    let mut cx = context();
    cx.define_procedure("parse", |text: &str| text.parse::<u8>())?;
    cx.define_procedure("refuse", || Err::<(), _>("no"))?;
    let caught = r#"(guard (e ((error-object? e) (error-object-message e))) (parse "300"))"#;
    assert_eq!(cx.eval::<String>(caught)?, "number too large to fit in target type");
    assert_fails(cx.run("(refuse)"), External, "no");
    Ok(())
}

/// Closures that name no error type have always meant the host's.
#[test]
fn the_error_type_is_still_inferred() -> Result<()> {
    let mut cx = context();
    cx.define_procedure("one", || Ok(1))?;
    cx.define_procedure("twice", |f: Procedure| Ok(2 * f.call::<i64>(())?))?;
    cx.define_procedure("positive", |n: i64| {
        if n > 0 {
            return Ok(n);
        }
        Err(Error::new("not positive"))
    })?;
    cx.define_procedure("inner", |cx: &mut Context, text: String| {
        let value: Value = cx.eval(&text)?;
        Ok((value, 1))
    })?;
    assert_eq!(cx.eval::<(i64, i64)>(r#"(inner "(positive (twice one))")"#)?, (2, 1));
    Ok(())
}

#[test]
fn a_lent_value_is_changed_in_place_and_then_out_of_reach() -> Result<()> {
    let (mut cx, mut stack) = (with_stacks()?, Stack::default());
    let kept = cx.scope(|cx, scope| {
        let lent = scope.lend(&mut stack);
        cx.define("lent", lent.clone())?;
        cx.run("(push! lent 7)").map(|()| lent)
    })?;
    assert_eq!(stack.0, [7]);
    assert_fails(cx.run("(items lent)"), Misuse, "scope");
    assert!(kept.borrow().is_err());
    Ok(())
}

#[test]
fn sets_are_lists() {
    let mut cx = context();
    cx.define("set", BTreeSet::from([3, 1])).unwrap();
    assert!(eval::<bool>(&mut cx, "(equal? set '(1 3))"));
    assert_eq!(eval::<HashSet<char>>(&mut cx, r"'#(#\a #\b #\a)"), HashSet::from(['a', 'b']));
}

#[test]
fn generators_and_iterators_are_each_other() -> Result<()> {
    let mut cx = context();
    cx.define("pairs", Generator::wrap("ab".chars().enumerate()))?;
    cx.run("(write (pairs)) (write (pairs)) (write (eof-object? (pairs))) (write (pairs))")?;
    assert_eq!(cx.take_output(), r"(0 #\a)(1 #\b)#t#<eof>");
    let text = "(let ((n 3)) (lambda () (set! n (- n 1)) (quotient 2 n)))";
    let mut quotients: Generator<i64> = cx.eval(text)?;
    assert_eq!(quotients.by_ref().take(2).collect::<Result<Vec<_>>>()?, [1, 2]);
    assert!(quotients.next().is_some_and(|item| item.is_err()) && quotients.next().is_none());
    Ok(())
}
