//! mandelbrot.scm, as one would write it in Rust.

const COLUMNS: u32 = 1000;

fn escape_time(real: f64, imaginary: f64) -> u64 {
    let (mut x, mut y, mut steps) = (0.0, 0.0, 0);
    while steps < 200 && x * x + y * y <= 4.0 {
        (x, y) = (x * x - y * y + real, 2.0 * x * y + imaginary);
        steps += 1;
    }
    steps
}

fn main() {
    let rows: u32 = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    let mut total = 0;
    for row in 0..rows {
        let imaginary = 2.0 * f64::from(row) / f64::from(rows) - 1.0;
        for column in 0..COLUMNS {
            total += escape_time(3.0 * f64::from(column) / f64::from(COLUMNS) - 2.0, imaginary);
        }
    }
    println!("{total}");
}
