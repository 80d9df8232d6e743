//! dice.scm, as one would write it in Rust.

fn next(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9E3779B97F4A7C15);
    let z = (*state ^ *state >> 30).wrapping_mul(0xBF58476D1CE4E5B9);
    let z = (z ^ z >> 27).wrapping_mul(0x94D049BB133111EB);
    z ^ z >> 31
}

fn run(rolls: usize) -> u64 {
    let (mut state, mut counts) = (1, vec![0; 20]);
    for _ in 0..rolls {
        counts[(next(&mut state) % 20) as usize] += 1;
    }
    counts[7]
}

fn main() {
    let size = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    println!("{}", run(size));
}
