//! heat.scm, as one would write it in Rust.

const SIDE: usize = 100;

fn plate() -> Vec<f64> {
    (0..SIDE * SIDE).map(|index| if index < SIDE { 100.0 + index as f64 } else { 20.0 }).collect()
}

fn diffuse(from: &[f64], to: &mut [f64]) {
    for row in 1..SIDE - 1 {
        for column in 1..SIDE - 1 {
            let index = row * SIDE + column;
            let around =
                from[index - 1] + from[index + 1] + from[index - SIDE] + from[index + SIDE];
            to[index] = from[index] + 0.2 * (around - 4.0 * from[index]);
        }
    }
}

fn main() {
    let steps: u64 = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    let (mut from, mut to) = (plate(), plate());
    for _ in 0..steps {
        diffuse(&from, &mut to);
        std::mem::swap(&mut from, &mut to);
    }
    println!("{:.0}", from.iter().sum::<f64>());
}
