//! A Rust file that Scheme imports as `(tools)`.

pub struct Counter {
    pub count: i64,
}

impl Counter {
    pub fn add(&mut self, amount: i64) -> i64 {
        self.count += amount;
        self.count
    }
}

pub fn initials(name: &str) -> String {
    name.split(' ').filter_map(|word| word.chars().next()).collect()
}
