//! hashing.scm, as one would write it in Rust.

fn hash(seed: u64, bytes: &[u8]) -> u64 {
    bytes.iter().fold(seed, |h, &byte| (h ^ u64::from(byte)).wrapping_mul(1099511628211))
}

fn run(rounds: usize) -> u64 {
    let bytes: Vec<u8> = (0..100000_u64).map(|i| (i * i % 251) as u8).collect();
    (0..rounds).fold(14695981039346656037, |h, _| hash(h, &bytes))
}

fn main() {
    let size = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    println!("{}", run(size));
}
