//! A library is one instance in a context, for every module and for `eval`.

use scheme_macro::{include_scheme, scheme};
use scheme_rt::{Context, Result, Value};

include_scheme!("../scheme/hooks.sld");
include_scheme!("../scheme/app.sld");
include_scheme!("../scheme/counter.sld");
include_scheme!("../scheme/tally.sld");
include_scheme!("../scheme/bumper.sld");
include_scheme!("../scheme/open.scm");
include_scheme!("../scheme/v1/shape.sls" as v1);
include_scheme!("../scheme/v2/shape.sls" as v2);

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/scheme");

#[test]
fn modules_agree_on_procedures_and_literals() -> Result<()> {
    for is_hooks_first in [true, false] {
        let cx = &mut Context::builder().stress().build();
        assert!(if is_hooks_first { hooks::is_default_hook(cx)? } else { app::check(cx)? });
        assert!(app::check::<bool>(cx)? && hooks::is_default_hook::<bool>(cx)?);
        assert_eq!(app::quiet::<i64>(cx)?, 0);
        let marker: Value = app::finish(cx)?;
        assert!(hooks::is_end_marker::<bool>(cx, marker)?);
    }
    Ok(())
}

#[test]
fn a_standard_procedure_is_one_object() -> Result<()> {
    let cx = &mut Context::new();
    let (first, second): (Value, Value) = (cx.eval("map")?, tally::mapper(cx)?);
    assert!(scheme! { cx, (and (eq? {first} map) (eq? {second} map)) }?);
    Ok(())
}

#[test]
fn an_included_file_tells_two_libraries_apart() -> Result<()> {
    let cx = &mut Context::builder().library_path(format!("{FOLDER}/v2")).build();
    let small: Value = v1::make(cx)?;
    assert!(v2::poke::<()>(cx, &small, 5).is_err());
    cx.define("small", &small)?;
    assert!(cx.eval::<()>("(import (shape)) (poke! small 5)").is_err());
    let large: Value = cx.eval("(make)")?;
    v2::poke::<()>(cx, large, 5)?;

    let error = Context::new().eval::<()>("(import (shape))").unwrap_err();
    assert!(error.message().contains("several different compiled libraries are named (shape)"));
    Ok(())
}

#[test]
fn eval_imports_a_compiled_library_with_its_macros() -> Result<()> {
    for mut cx in [Context::new(), Context::builder().library_path(FOLDER).stress().build()] {
        assert_eq!(cx.eval::<i64>("(import (counter)) (next!)")?, 1);
        assert_eq!(counter::next::<i64>(&mut cx)?, 2);
        assert_eq!(tally::total::<i64>(&mut cx)?, 0);
        assert_eq!(cx.eval::<i64>("(import (tally)) (bump!) (twice 21)")?, 42);
        bumper::bump_twice::<()>(&mut cx)?;
        assert_eq!(tally::total::<i64>(&mut cx)?, 3);
    }
    Ok(())
}

#[test]
fn a_sandbox_reaches_only_the_compiled_libraries_that_it_lists() -> Result<()> {
    let cx = &mut Context::builder().libraries(["(scheme base)", "(tally)"]).build();
    assert_eq!(counter::next::<i64>(cx)?, 1);
    assert!(cx.eval::<()>("(import (counter))").is_err());
    let forgery = concat!(include_str!("../scheme/counter.sld"), "(import (counter)) (next!)");
    assert_eq!(cx.eval::<i64>(forgery)?, 1);
    assert_eq!(counter::next::<i64>(cx)?, 2);
    assert_eq!(cx.eval::<i64>("(import (tally)) (bump!) (total)")?, 1);

    assert!(open::run::<()>(cx).is_err());
    assert!(cx.eval::<Value>("delete-file").is_err());
    Ok(())
}

#[test]
fn a_script_that_evaluates_shares_the_interaction_environment() -> Result<()> {
    let cx = &mut Context::new();
    open::run::<()>(cx)?;
    assert_eq!(cx.eval::<Value>("visible")?.to_string(), "script");
    Ok(())
}
