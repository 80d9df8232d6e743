//! edits.scm, as one would write it in Rust.

fn text(size: usize, seed: usize) -> Vec<char> {
    (0..size).rev().map(|i| char::from(97 + (i * (i + seed) % 7) as u8)).collect()
}

fn distance(table: &mut [Vec<usize>], a: &[char], b: &[char]) -> usize {
    (0..=b.len()).for_each(|j| table[0][j] = j);
    for i in 1..a.len() + 1 {
        let (above, below) = table.split_at_mut(i);
        let (above, row) = (&above[i - 1], &mut below[0]);
        row[0] = i;
        for j in 1..b.len() + 1 {
            let cost = usize::from(a[i - 1] != b[j - 1]);
            row[j] = (above[j - 1] + cost).min(above[j] + 1).min(row[j - 1] + 1);
        }
    }
    table[a.len()][b.len()]
}

fn run(rounds: usize) -> usize {
    let mut table = vec![vec![0; 801]; 801];
    (0..rounds).map(|round| distance(&mut table, &text(800, round), &text(800, round + 3))).sum()
}

fn main() {
    let size = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    println!("{}", run(size));
}
