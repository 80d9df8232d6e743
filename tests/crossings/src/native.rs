//! The Rust library whose calls are timed. Nothing is inlined, so each figure holds a real call.

#[inline(never)]
pub fn mix(total: i64, number: i64) -> i64 {
    total ^ number
}

#[inline(never)]
pub fn larger(left: f64, right: f64) -> f64 {
    if left > right { left } else { right }
}

pub struct Account {
    pub balance: i64,
}

impl Account {
    #[inline(never)]
    pub fn deposit(&mut self, amount: i64) {
        self.balance += amount;
    }
}
