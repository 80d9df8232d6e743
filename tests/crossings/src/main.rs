//! Run by `cargo bench-scheme --only crossings`.

mod crossings;
mod native;

use scheme_macro::scheme;
use scheme_rt::Context;
use std::hint::black_box;
use std::time::{Duration, Instant};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// The time for each of `count` steps, in the fastest of several runs that all give `expected`.
fn nanoseconds(count: i64, expected: i64, mut run: impl FnMut() -> Outcome<i64>) -> Outcome<f64> {
    let mut best = Duration::MAX;
    for _ in 0..7 {
        let start = Instant::now();
        assert_eq!(run()?, expected);
        best = best.min(start.elapsed());
    }
    Ok(best.as_secs_f64() * 1e9 / count as f64)
}

fn direct_calls() -> Outcome<()> {
    let count = black_box(20_000_000);
    let integers = nanoseconds(count, (0..count).fold(0, native::mix), || {
        Ok(scheme! {
            (import (native))
            (let ([count {count}]) (do ([i 0 (+ i 1)] [total 0 (mix total i)]) ((= i count) total)))
        }?)
    })?;
    let floats = nanoseconds(count, count - 2, || {
        Ok(scheme! {
            (import (native))
            (let ([count {count}])
              (do ([i 0 (+ i 1)] [found 0 (if (> (larger (inexact i) 0.5) 1.5) (+ found 1) found)])
                  ((= i count) found)))
        }?)
    })?;
    let method = nanoseconds(count, count * (count - 1) / 2, || {
        Ok(scheme! {
            (import (native))
            (let ([count {count}] [account (make-account 0)])
              (do ([i 0 (+ i 1)]) ((= i count) (account-balance account)) (account-deposit! account i)))
        }?)
    })?;
    println!("| a Rust library's function on integers, with its loop | {integers:.1} ns |");
    println!("| the same on floats | {floats:.1} ns |");
    println!("| a method of an object | {method:.1} ns |");
    Ok(())
}

/// A number from Linux's account of this process.
fn status(field: &str) -> Outcome<u64> {
    let text = std::fs::read_to_string("/proc/self/status")?;
    let rest = text.lines().find_map(|line| line.strip_prefix(field)).ok_or("no such field")?;
    Ok(rest.trim().trim_end_matches(" kB").parse()?)
}

fn sandbox() -> Outcome<(Context, i64)> {
    let limited = Context::builder().heap_limit(16 << 20).time_limit(Duration::from_secs(1));
    let mut cx = limited.libraries(["(scheme base)"]).build();
    let sum = cx.eval("(let ((x 20)) (+ x 22))")?;
    Ok((cx, sum))
}

fn sandboxes() -> Outcome<()> {
    let (threads, kilobytes) = (status("Threads:")?, status("VmRSS:")?);
    let kept = (0..1000).map(|_| sandbox()).collect::<Outcome<Vec<_>>>()?;
    let (threads, megabytes) =
        (status("Threads:")? - threads, (status("VmRSS:")? - kilobytes) / 1000);
    println!("| 1,000 sandboxes with time limits | {megabytes} MB, {threads} thread |");
    drop(kept);
    let time = nanoseconds(500, 500 * 42, || (0..500).map(|_| Ok(sandbox()?.1)).sum())?;
    println!("| making one, running a line and dropping it | {:.0} µs |", time / 1000.0);
    Ok(())
}

fn on_a_small_stack() -> Outcome<()> {
    let measure = || -> Outcome<f64> {
        let mut cx = Context::new();
        let add: scheme_rt::Procedure = cx.eval("(lambda (a b) (+ a b))")?;
        nanoseconds(100_000, 100_000, || Ok((0..100_000).try_fold(0, |sum, _| add.call((sum, 1)))?))
    };
    let thread = std::thread::Builder::new().stack_size(48 << 10);
    let time = thread.spawn(move || measure().map_err(|it| it.to_string()))?.join();
    println!("| a call from a nearly full stack | {:.0} ns |", time.expect("no panic")?);
    Ok(())
}

fn main() -> Outcome<()> {
    println!("| Cost | Measured |\n| --- | --: |");
    sandboxes()?;
    on_a_small_stack()?;
    direct_calls()?;
    println!();
    crossings::print()
}
