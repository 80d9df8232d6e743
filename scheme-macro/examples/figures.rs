//! Measures what embedding costs: `cargo run --release -p scheme-macro --example figures`.

use scheme_macro::scheme;
use scheme_rt::{Context, Procedure};
use std::error::Error;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

scheme! {
    (define-library (arithmetic) (import (scheme base)) (export add) (begin (define (add a b) (+ a b))))
}

const ROUNDS: usize = 7;

type Measured = Result<Duration, Box<dyn Error>>;

/// The time of one `step`, in the fastest of several rounds of `count`.
fn time<T, E: Into<Box<dyn Error>>>(
    count: u32,
    mut step: impl FnMut(u32) -> Result<T, E>,
) -> Measured {
    let mut best = Duration::MAX;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        for index in 0..count {
            black_box(step(black_box(index)).map_err(Into::into)?);
        }
        best = best.min(start.elapsed() / count);
    }
    Ok(best)
}

/// How long `cargo build` takes after an edit to `expression`, whose `#N` changes each time.
fn rebuild(directory: &Path, expression: &str) -> Measured {
    let mut edit = 0;
    time(1, |_| -> Result<(), Box<dyn Error>> {
        edit += 1;
        let expression = expression.replace("#N", &edit.to_string());
        let main = format!(
            "fn main() {{ let n: scheme_rt::Result<i64> = {expression}; println!(\"{{n:?}}\"); }}"
        );
        fs::write(directory.join("src/main.rs"), main)?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--target-dir", "target"]).current_dir(directory);
        if cargo.status()?.success() { Ok(()) } else { Err("the build failed".into()) }
    })
}

/// A crate with cargo's default profiles, kept beside this executable so that it is built once.
fn added_rebuild_time() -> Measured {
    let directory = env::current_exe()?.with_file_name("figures-crate");
    let macros = Path::new(env!("CARGO_MANIFEST_DIR"));
    let runtime = macros.with_file_name("scheme-rt");
    fs::create_dir_all(directory.join("src"))?;
    let manifest = format!(
        "[package]\nname = \"rebuilt\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n\
         scheme-macro.path = {macros:?}\nscheme-rt.path = {runtime:?}\n"
    );
    fs::write(directory.join("Cargo.toml"), manifest)?;
    let without = rebuild(&directory, "scheme_rt::Context::new().value(#N).and_then(|n| n.get())")?;
    let small =
        "scheme_macro::scheme! { (let count ([i #N]) (if (zero? i) 0 (+ 1 (count (- i 1))))) }";
    Ok(rebuild(&directory, small)?.saturating_sub(without))
}

fn main() -> Result<(), Box<dyn Error>> {
    let creation = time(200, |_| Ok::<_, scheme_rt::Error>(Context::new()))?;
    println!("Context::new and drop: {:.1} µs", creation.as_secs_f64() * 1e6);

    let mut cx = Context::new();
    let call = time(1_000_000, |n| arithmetic::add::<i64>(&mut cx, n, 1))?;
    println!("call through a generated function: {} ns", call.as_nanos());
    let add: Procedure = scheme! { cx, (lambda (a b) (+ a b)) }?;
    let call = time(1_000_000, |n| add.call::<i64>((n, 1)))?;
    println!("call through Procedure::call: {} ns", call.as_nanos());
    let call = time(1_000_000, |n| -> scheme_rt::Result<i64> {
        scheme! { (+ {n} 1) }
    })?;
    println!("scheme! in a loop: {} ns", call.as_nanos());

    println!("rebuild time added by a small scheme!: {:.3} s", added_rebuild_time()?.as_secs_f64());
    Ok(())
}
