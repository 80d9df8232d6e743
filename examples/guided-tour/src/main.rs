//! A tour of the host API. Try `cargo run` in this directory.

use scheme_rt::{Context, Error, ErrorKind, Object, Procedure, Result, Serde, Value};
use std::collections::BTreeMap;
use std::time::Duration;

fn main() -> Result<()> {
    let mut cx = Context::new();
    values(&mut cx)?;
    procedures(&mut cx)?;
    host_data(&mut cx)?;
    errors(&mut cx)?;
    untrusted_scripts()
}

fn values(cx: &mut Context) -> Result<()> {
    // Rust data is copied in, and the type that is asked for says how to copy the result out.
    cx.define("stock", BTreeMap::from([("apples", 3), ("pears", 0)]))?;
    let apples: u32 = cx.eval(r#"(hashtable-ref stock "apples" 0)"#)?;
    let (quotient, remainder): (u8, u8) = cx.eval("(floor/ 17 5)")?;
    println!("{apples} apples; 17 = 5 * {quotient} + {remainder}");

    // A handle leaves the value where it is.
    let list: Value = cx.eval(r#"'(1/2 "half" #\h)"#)?;
    println!("{list:?}");

    #[derive(serde::Deserialize)]
    struct Server {
        host: String,
        port: u16,
    }
    let Serde(Server { host, port }) =
        cx.eval(r#"`((host . "localhost") (port . ,(* 80 101)))"#)?;
    println!("{host}:{port}");
    Ok(())
}

fn procedures(cx: &mut Context) -> Result<()> {
    // Each side calls the other.
    cx.define_procedure("twice", |f: Procedure, x: Value| f.call::<Value>(f.call::<Value>(x)?))?;
    let fourth_power: Procedure = cx.eval("(lambda (x) (twice square x))")?;
    println!("3^4 = {}", fourth_power.call::<i64>(3)?);

    // In a scope, a closure may borrow.
    let mut log = Vec::new();
    cx.scope(|cx, scope| {
        cx.define("log", scope.procedure_mut(|line: String| log.push(line)))?;
        cx.eval::<()>(r#"(log "started") (log "stopped")"#)
    })?;
    println!("{log:?}");
    Ok(())
}

fn host_data(cx: &mut Context) -> Result<()> {
    struct Turtle {
        distance: f64,
    }
    struct Moves(u32);

    // Scheme holds an object without seeing inside it. State belongs to the whole context.
    cx.set_state(Moves(0));
    cx.define_procedure("make-turtle", || Object::new(Turtle { distance: 0.0 }))?;
    cx.define_procedure("forward!", |cx: &mut Context, turtle: Object<Turtle>, by: f64| {
        cx.state::<Moves>()?.borrow_mut()?.0 += 1;
        turtle.borrow_mut()?.distance += by;
        Ok(turtle)
    })?;
    let turtle: Object<Turtle> = cx.eval("(fold-left forward! (make-turtle) '(1 2.5))")?;
    println!("{} in {} moves", turtle.borrow()?.distance, cx.state::<Moves>()?.borrow()?.0);
    Ok(())
}

fn errors(cx: &mut Context) -> Result<()> {
    // An `Err` is a condition to Scheme, and a condition an `Err` to Rust.
    cx.define_procedure("parse", |text: String| text.parse::<i64>().map_err(Error::new))?;
    let caught: String =
        cx.eval(r#"(guard (e ((error? e) (condition-message e))) (parse "x"))"#)?;
    println!("caught: {caught}");

    let script = "(define (first-of xs) (+ (car xs) 0))\n(display (first-of 5))";
    if let Err(error) = cx.eval_named::<()>("script.scm", script) {
        println!("{error}");
    }
    Ok(())
}

fn untrusted_scripts() -> Result<()> {
    let mut cx = Context::builder()
        .libraries(["(scheme base)", "(scheme write)"])
        .heap_limit(16 << 20)
        .capture_output()
        .build();
    cx.eval::<()>(r#"(display "harmless")"#)?;
    println!("the script wrote {:?}", cx.take_output());

    let outcome = |cx: &mut Context, script| cx.eval::<()>(script).map_err(|error| error.kind());
    assert_eq!(outcome(&mut cx, "(import (scheme file))"), Err(ErrorKind::Syntax));
    assert_eq!(outcome(&mut cx, "(let deeper () (+ 1 (deeper)))"), Err(ErrorKind::Limit));
    cx.set_time_limit(Some(Duration::from_millis(100)));
    assert_eq!(outcome(&mut cx, "(let forever () (forever))"), Err(ErrorKind::TimedOut));
    cx.set_time_limit(None);
    println!("and the context still works: {}", cx.eval::<i64>("(+ 1 2)")?);
    Ok(())
}
