//! elimination.scm, as one would write it in Rust.

type Matrix = Vec<Vec<f64>>;

fn matrix(size: usize, element: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| element(i, j)).collect()).collect()
}

fn factor(a: &mut Matrix) {
    for k in 0..a.len() {
        let (done, rest) = a.split_at_mut(k + 1);
        let pivot = &done[k];
        for row in rest {
            let ratio = row[k] / pivot[k];
            row[k] = ratio;
            row[k + 1..].iter_mut().zip(&pivot[k + 1..]).for_each(|(x, y)| *x -= ratio * y);
        }
    }
}

fn run(size: usize) -> f64 {
    let mut a = matrix(size, |i, j| if i == j { 2.0 } else { 1.0 / (i + j + j + 1) as f64 });
    factor(&mut a);
    (1e6 * (0..size).map(|i| a[i][i]).sum::<f64>()).floor()
}

fn main() {
    let size = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    println!("{}", run(size));
}
