//! Calls `stats.sld`, which `build.rs` compiles. Try `cargo run` in this directory.
#![forbid(unsafe_code)]

scheme_rt::include_module!(stats);

fn main() -> Result<(), scheme_rt::Error> {
    let mut cx = scheme_rt::Context::new();
    let sum: i64 = stats::sum_squares(&mut cx, vec![1_i64, 2, 3])?;
    println!("sum of squares: {sum}");

    let mean: f64 = stats::mean(&mut cx, [1, 2])?;
    let (least, greatest): (i32, i32) = stats::min_plus_max(&mut cx, [4, -1, 9])?;
    println!("mean: {mean}, range: {least} to {greatest}");

    if let Err(error) = stats::mean::<f64>(&mut cx, Vec::<f64>::new()) {
        println!("{error}");
    }
    Ok(())
}
