//! knapsack.scm, as one would write it in Rust.

const CAPACITY: usize = 20000;

fn pack(best: &mut [i64], weight: usize, worth: i64) {
    for room in (weight..CAPACITY + 1).rev() {
        best[room] = best[room].max(best[room - weight] + worth);
    }
}

fn add_coin(ways: &mut [i64], coin: usize) {
    for sum in coin..CAPACITY + 1 {
        ways[sum] = (ways[sum] + ways[sum - coin]) % 1000000007;
    }
}

fn run(items: usize) -> i64 {
    let (mut best, mut ways) = (vec![0; CAPACITY + 1], vec![0; CAPACITY + 1]);
    ways[0] = 1;
    for i in 0..items {
        pack(&mut best, 10 + i * 37 % 500, (i * 101 % 997) as i64);
        add_coin(&mut ways, 10 + i);
    }
    best[CAPACITY] + ways[CAPACITY]
}

fn main() {
    let size = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    println!("{}", run(size));
}
