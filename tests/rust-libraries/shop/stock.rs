//! Structs and enums.

use scheme_rt::{FromScheme, IntoScheme, Procedure};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Size {
    Small,
    ExtraLarge,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub name: String,
    pub price: u32,
    pub size: Size,
}

/// It cannot be cloned, so a parameter of this type takes it away.
#[derive(Default)]
pub struct Cart {
    pub owner: Option<String>,
    items: Vec<Item>,
}

#[derive(IntoScheme, FromScheme)]
pub struct Receipt {
    pub count: usize,
    pub total: u32,
}

pub enum Discount {
    None,
    Percent(u8),
    Voucher { code: String, amount: u32 },
}

impl Cart {
    pub const LIMIT: usize = 2;

    pub fn new() -> Cart {
        Cart::default()
    }

    pub fn of(items: Vec<Item>) -> Self {
        Cart { owner: None, items }
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn add(&mut self, item: &Item) -> Result<(), String> {
        if self.items.len() == Cart::LIMIT {
            return Err(format!("no room for {}", item.name));
        }
        self.items.push(item.clone());
        Ok(())
    }

    pub fn clear(&mut self) -> &mut Self {
        self.items.clear();
        self
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    pub fn take_from(&mut self, other: &mut Cart) {
        self.items.append(&mut other.items);
    }

    pub fn for_each(&self, visit: Procedure) -> scheme_rt::Result<()> {
        self.items.iter().try_for_each(|item| visit.call(item.name.as_str()))
    }

    pub fn check_out(self, discount: Option<&Discount>) -> Receipt {
        let full: u32 = self.items.iter().map(|item| item.price).sum();
        let total = match discount.unwrap_or(&Discount::None) {
            Discount::None => full,
            Discount::Percent(percent) => full - full * u32::from(*percent) / 100,
            Discount::Voucher { amount, .. } => full.saturating_sub(*amount),
        };
        Receipt { count: self.items.len(), total }
    }
}

pub fn mean(receipt: &Receipt) -> f64 {
    crate::util::codes::scale(receipt.total.into(), 1.0 / receipt.count as f32)
}
