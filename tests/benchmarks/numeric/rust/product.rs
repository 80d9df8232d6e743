//! product.scm, as one would write it in Rust.

type Matrix = Vec<Vec<f64>>;

fn matrix(size: usize, element: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| element(i, j)).collect()).collect()
}

fn by_rows(a: &Matrix, b: &Matrix, size: usize) -> Matrix {
    let mut c = matrix(size, |_, _| 0.0);
    for (row, factors) in c.iter_mut().zip(a) {
        for (factor, other) in factors.iter().zip(b) {
            row.iter_mut().zip(other).for_each(|(x, y)| *x += factor * y);
        }
    }
    c
}

fn by_dots(a: &Matrix, b: &Matrix, size: usize) -> Matrix {
    matrix(size, |i, j| a[i].iter().zip(b).map(|(x, row)| x * row[j]).sum())
}

fn run(size: usize) -> f64 {
    let a = matrix(size, |i, j| (i + j + 1) as f64 / (size * size) as f64);
    let b = (0..4)
        .fold(a.clone(), |b, _| by_dots(&a, &by_rows(&a, &by_rows(&a, &b, size), size), size));
    (1e9 * b[3][5]).floor()
}

fn main() {
    let size = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    println!("{}", run(size));
}
